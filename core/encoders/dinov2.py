"""DINOv2-small (Oquab et al. 2024): its publisher's weights in timm's vision transformer.

Fine-tuned layers are saved by the names of their tensors, which transformers changes from version to version.
"""

from pathlib import Path

import safetensors.torch
import torch
from timm.models import VisionTransformer
from torch import nn
from torch.nn import functional

PATCH = 14  # pixels
RENAMED = {
    "embeddings.patch_embeddings.projection": "patch_embed.proj",
    "embeddings.position_embeddings": "pos_embed",
    "embeddings.": "",
    "encoder.layer": "blocks",
    "attention.output.dense": "attn.proj",
    "layernorm": "norm",
}


def load_dinov2(folder: Path, side: int) -> nn.Module:
    """For squares of `side` pixels, a multiple of `PATCH`."""
    state = {}
    for name, tensor in safetensors.torch.load_file(folder / "model.safetensors").items():
        for theirs, ours in RENAMED.items():
            name = name.replace(theirs, ours)
        state[name] = tensor
    for name in [name for name in state if "attention.attention.query" in name]:
        parts = [state.pop(name.replace("query", part)) for part in ("query", "key", "value")]
        state[name.replace("attention.attention.query", "attn.qkv")] = torch.cat(parts)
    for name in [name for name in state if "layer_scale" in name]:  # one product fewer for each picture
        block, _, which = name.removesuffix(".lambda1").rpartition(".layer_scale")
        linear, gains = f"{block}.{'attn.proj' if which == '1' else 'mlp.fc2'}", state.pop(name)
        state[f"{linear}.weight"] = state[f"{linear}.weight"] * gains[:, None]
        state[f"{linear}.bias"] = state[f"{linear}.bias"] * gains
    del state["mask_token"]

    first, places = state["pos_embed"].tensor_split([1], dim=1)
    grid = places.mT.unflatten(2, (round(places.shape[1] ** 0.5), -1))
    grid = functional.interpolate(grid, side // PATCH, mode="bicubic")
    state["pos_embed"] = torch.cat([first, grid.flatten(2).mT], dim=1)
    module = VisionTransformer(side, PATCH, num_classes=0, embed_dim=384, num_heads=6, weight_init="skip")
    module.load_state_dict(state)
    return module
