"""BERT's weights -> an ONNX model, in 8-bit integers or in full. Nothing here imports torch.

In 8 bits, activations are scaled token by token, so a passage's vector depends on no other in its batch.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import NodeProto, TensorProto, helper, numpy_helper

INPUT = "embeddings"
OPSET, IR_VERSION, FUSED = 17, 8, "com.microsoft"
# Without VNNI a processor adds two products in 16 bits, and 2 * 255 * 64 is the most that those can hold.
LARGEST_WEIGHT = 63
STEP, ZERO = np.float32(1 / 127), np.uint8(128)  # of activations between -1 and 1
TINY = np.float32(1e-12)

Tensors = Mapping[str, NDArray[np.float32]]


def bert_graph(weights: Tensors, config: Mapping[str, Any], is_quantised: bool) -> bytes:
    """From (passages, tokens, width) summed embeddings, with no padding, to the mean of the last layer."""
    graph = _Graph(weights, config, is_quantised)
    tokens = graph.normalised(INPUT, "embeddings")
    for layer in range(config["num_hidden_layers"]):
        tokens = graph.attention(tokens, f"encoder.layer.{layer}.attention")
        tokens = graph.feed_forward(tokens, f"encoder.layer.{layer}")
    mean, width = graph.node("ReduceMean", tokens, axes=[1], keepdims=0), config["hidden_size"]
    inputs = [helper.make_tensor_value_info(INPUT, TensorProto.FLOAT, ["passages", "tokens", width])]
    outputs = [helper.make_tensor_value_info(mean, TensorProto.FLOAT, ["passages", width])]
    return helper.make_model(
        helper.make_graph(graph.nodes, "bert", inputs, outputs, graph.constants),
        opset_imports=[helper.make_opsetid("", OPSET), helper.make_opsetid(FUSED, 1)],
        ir_version=IR_VERSION,
    ).SerializeToString()


class _Graph:
    """Each method appends nodes, and returns the name of their result."""

    def __init__(self, weights: Tensors, config: Mapping[str, Any], is_quantised: bool) -> None:
        self.weights, self.config, self.is_quantised = weights, config, is_quantised
        self.nodes: list[NodeProto] = []
        self.constants: list[TensorProto] = []

    def attention(self, tokens: str, name: str) -> str:
        parts = [f"{name}.self.{part}" for part in ("query", "key", "value")]
        self.nodes.append(helper.make_node("Split", [self.product(tokens, *parts)], parts, axis=2))
        bias = np.concatenate([self.weights[f"{part}.bias"] for part in parts])
        heads = self.config["num_attention_heads"]
        attended = self.node("MultiHeadAttention", *parts, bias, domain=FUSED, num_heads=heads)
        return self.residual(attended, tokens, f"{name}.output")

    def feed_forward(self, tokens: str, name: str) -> str:
        dense = f"{name}.intermediate.dense"
        wide = self.node("BiasGelu", self.product(tokens, dense), self.weights[f"{dense}.bias"], domain=FUSED)
        return self.residual(wide, tokens, f"{name}.output")

    def residual(self, branch: str, trunk: str, name: str) -> str:
        """In plain operators, which take half the time of the fused SkipLayerNormalization."""
        dense = self.node("Add", self.product(branch, f"{name}.dense"), self.weights[f"{name}.dense.bias"])
        return self.normalised(self.node("Add", dense, trunk), name)

    def normalised(self, tokens: str, name: str) -> str:
        scale, shift = (self.weights[f"{name}.LayerNorm.{part}"] for part in ("weight", "bias"))
        return self.node("LayerNormalization", tokens, scale, shift, epsilon=self.config["layer_norm_eps"])

    def product(self, tokens: str, *layers: str) -> str:
        """`tokens` times the weights of `layers` side by side, without their biases."""
        weight = np.concatenate([self.weights[f"{layer}.weight"] for layer in layers])
        if not self.is_quantised:
            return self.node("MatMul", tokens, weight.T)
        scale = np.maximum(np.abs(weight).max(axis=1), TINY) / LARGEST_WEIGHT
        rounded = np.round(weight / scale[:, None]).astype(np.int8).T
        largest = self.node("Max", self.node("ReduceMax", self.node("Abs", tokens), axes=[-1]), TINY)
        levels = self.node("QuantizeLinear", self.node("Div", tokens, largest), STEP, ZERO)
        product = self.node("MatMulIntegerToFloat", levels, rounded, STEP, scale, ZERO, domain=FUSED)
        return self.node("Mul", product, largest)

    def node(self, operator: str, *inputs: str | np.ndarray | np.generic, **attributes: Any) -> str:
        names = [each if isinstance(each, str) else self.constant(each) for each in inputs]
        self.nodes.append(helper.make_node(operator, names, [f"{operator}{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def constant(self, value: np.ndarray | np.generic) -> str:
        self.constants.append(numpy_helper.from_array(np.asarray(value), f"constant{len(self.constants)}"))
        return self.constants[-1].name
