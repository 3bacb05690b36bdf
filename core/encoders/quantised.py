"""A timm transformer's blocks in 8-bit integers, as the fused operators of ONNX Runtime. For export only.

Activations are scaled picture by picture, so a picture's features depend on no other's.
"""

from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

# Without VNNI a processor adds two products in 16 bits, and 2 * 255 * 64 is the most that those can hold.
LARGEST_WEIGHT = 63


def quantise(blocks: list[Any]) -> None:
    """Changes DINOv2's `blocks` in place."""
    # The first block's feed-forward layers stay: their few huge activations would cause most of the error.
    for block in blocks[1:]:
        block.mlp.fc1, block.mlp.fc2 = _Linear(block.mlp.fc1), _Linear(block.mlp.fc2)
    for block in blocks:
        block.attn.qkv, block.attn.proj = _Linear(block.attn.qkv), _Linear(block.attn.proj)
    for block in blocks[:-1]:  # the last one's attention is read, and a fused operator would hide it
        block.attn = _Attention(block.attn)


class _Linear(nn.Module):
    def __init__(self, linear: nn.Linear) -> None:
        super().__init__()
        self.scale = nn.Buffer(linear.weight.abs().amax(dim=1).clamp(min=1e-12) / LARGEST_WEIGHT)
        self.weight = nn.Buffer((linear.weight.T / self.scale).round().to(torch.int8).contiguous())
        self.zero = nn.Buffer(torch.zeros_like(self.weight[0]))
        self.bias = linear.bias

    def forward(self, tokens: Tensor) -> Tensor:
        return _Product.apply(tokens, self.weight, self.scale, self.zero, self.bias)


class _Attention(nn.Module):
    def __init__(self, attention: Any) -> None:
        super().__init__()
        self.qkv, self.proj, self.heads = attention.qkv, attention.proj, attention.num_heads

    def forward(self, tokens: Tensor, **_: object) -> Tensor:
        parts = self.qkv(tokens).split(int(tokens.shape[2]), dim=2)
        return self.proj(_MultiHead.apply(*parts, self.heads))


# Tracing runs `forward`, and the export holds the operator that `symbolic` names in its place.


class _Product(torch.autograd.Function):
    @staticmethod
    def forward(_: Any, tokens: Tensor, weight: Tensor, scale: Tensor, zero: Tensor, bias: Tensor) -> Tensor:
        return tokens @ (weight * scale) + bias

    @staticmethod
    def symbolic(graph: Any, tokens: Any, weight: Any, *others: Any) -> Any:
        shape = [*tokens.type().sizes()[:-1], weight.type().sizes()[1]]
        product = graph.op("com.microsoft::DynamicQuantizeMatMul", tokens, weight, *others)
        return product.setType(tokens.type().with_sizes(shape))


class _MultiHead(torch.autograd.Function):
    @staticmethod
    def forward(_: Any, queries: Tensor, keys: Tensor, values: Tensor, heads: int) -> Tensor:
        parts = (each.unflatten(2, (heads, -1)).transpose(1, 2) for each in (queries, keys, values))
        return functional.scaled_dot_product_attention(*parts).transpose(1, 2).flatten(2)

    @staticmethod
    def symbolic(graph: Any, queries: Any, keys: Any, values: Any, heads: int) -> Any:
        fused = graph.op("com.microsoft::MultiHeadAttention", queries, keys, values, num_heads_i=heads)
        return fused.setType(queries.type())
