"""A vision transformer as a frozen trunk and a tail: its tokens as a grid, and its last block to tune.

A picture's features are the means of its patch tokens at two depths, each patch counting as much as the last
block attends to it. The late tokens say what it shows, and the early ones keep its colours and textures.
"""

import copy
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.overrides import TorchFunctionMode

from .views import pooling

# The trunk pools its patches to a grid of this side, which makes it small to keep and quick to tune.
CELLS = 6
EARLY_GAIN = 3.0  # DINOv2's early tokens vary a third as much between pictures as its last, on six data sets
FINAL_NORMS = ("norm", "layernorm", "post_layernorm")


class Block(nn.Module):
    """Tokens to tokens, whatever its library's way of calling it."""

    def __init__(self, layer: nn.Module, *masks: None) -> None:
        super().__init__()
        self.layer, self.masks = layer, masks

    def forward(self, tokens: Tensor) -> Tensor:
        output = self.layer(tokens, *self.masks)
        return output[0] if isinstance(output, tuple) else output

    def attention(self, tokens: Tensor, prefix: int) -> Tensor:
        """(pictures, patches, 1): the class token's attention to each patch, or else every token's."""
        with _Recorder() as recorder:
            self(tokens)
        if recorder.seen is None:
            return torch.ones_like(tokens[:, prefix:, :1]) / (tokens.shape[1] - prefix)
        queries, keys = recorder.seen
        queries = queries[:, :, :1] if prefix else queries
        scores = queries @ keys[:, :, prefix:].transpose(2, 3) / int(keys.shape[3]) ** 0.5
        return scores.softmax(3).mean(dim=(1, 2))[..., None]


class _Recorder(TorchFunctionMode):
    """Keeps the queries and keys that this thread hands to torch's attention."""

    seen: tuple[Tensor, Tensor] | None = None

    def __torch_function__(self, function: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        if function is functional.scaled_dot_product_attention and len(args) > 1:
            self.seen = args[0], args[1]
        return function(*args, **kwargs or {})


class TokenTrunk(nn.Module):
    """Pictures -> (pictures, tokens, channels).

    The tokens are the class tokens, the late cells, the early cells, and one that lists the attention to each
    cell. That is frozen too, or a few steps of tuning would let it wander off to the background.
    """

    def __init__(self, stem: nn.Module, blocks: list[Block], norm: nn.Module, side: int, prefix: int) -> None:
        super().__init__()
        self.stem, self.blocks, self.norm = stem, nn.ModuleList(blocks), norm
        self.side, self.prefix, self.last = side, prefix, blocks[-1]
        self.cells = nn.Buffer(pooling(side, min(CELLS, side)))

    def forward(self, inputs: Tensor) -> Tensor:
        return self.see(inputs)[0]

    def see(self, inputs: Tensor) -> tuple[Tensor, list[Tensor], Tensor]:
        """Also the patch tokens after each quarter of the blocks, and the attention to each patch.

        The last block is run only for its attention, so the last quarter ends before it.
        """
        states = [tokens_of(self.stem, inputs)]
        for block in self.blocks[:-1]:
            states.append(block(states[-1]))
        attention = self.last.attention(states[-1], self.prefix)
        depths = [min(max(part * len(states) // 4, 1), len(states) - 1) for part in range(1, 5)]
        grids = [self.norm(states[depth][:, self.prefix :]) for depth in depths]
        shares = self.cells * attention.transpose(1, 2) + 1e-12
        held = shares.sum(2, keepdim=True)
        first, late = states[-1][:, : self.prefix], states[-1][:, self.prefix :]
        cells = [shares / held @ late, shares / held @ grids[0]]
        listed = (held / held.sum(1, keepdim=True)).transpose(1, 2)
        last = torch.cat([listed, torch.zeros_like(late[:, :1, int(listed.shape[2]) :])], dim=2)
        return torch.cat([first, *cells, last], dim=1), grids, attention


class TokenTail(nn.Module):
    """The trunk's tokens -> (pictures, channels + 1, cells, cells). The last channel is the attention."""

    def __init__(self, trunk: TokenTrunk, width: int) -> None:
        super().__init__()
        self.block, self.norm, self.prefix = trunk.last, trunk.norm, trunk.prefix
        self.side = min(CELLS, trunk.side)
        self.early_gain = nn.Parameter(torch.ones(width), requires_grad=False)

    def forward(self, trunks: Tensor) -> Tensor:
        return self.see(trunks)[0]

    def see(self, trunks: Tensor) -> tuple[Tensor, Tensor]:
        """Also the class token, or where there is none the mean token."""
        count = self.side**2
        late, early, attention = trunks.split([self.prefix + count, count, 1], dim=1)
        late, attention = self.norm(self.block(late)), attention[:, :, :count].transpose(1, 2)
        cells = torch.cat([late[:, self.prefix :], EARLY_GAIN * self.early_gain * early, attention], dim=2)
        grid = cells.transpose(1, 2).reshape(len(trunks), -1, self.side, self.side)
        return grid, late[:, 0] if self.prefix else late.mean(dim=1)


def attended(grid: Tensor) -> Tensor:
    """A `TokenTail`'s output -> (pictures, channels): the features."""
    return (grid[:, :-1] * grid[:, -1:]).sum(dim=(2, 3))


def tokens_of(module: nn.Module, inputs: Tensor) -> Tensor:
    """What a model of timm or of transformers makes of pictures, before any pooling."""
    run: Callable[[Tensor], Any] = getattr(module, "forward_features", module)
    output = run(inputs)
    return getattr(output, "last_hidden_state", output)


def cut_into_tokens(module: nn.Module, probe: Tensor) -> tuple[TokenTrunk, TokenTail] | None:
    """None unless it is a stem, a row of blocks and a norm, which together give what it gives for `probe`."""
    rows = {
        name: part for name, part in module.named_modules() if type(part) in (nn.ModuleList, nn.Sequential)
    }
    if not rows:
        return None
    row = max(rows, key=lambda name: sum(each.numel() for each in rows[name].parameters()))
    norm_name = next((name for name in FINAL_NORMS if hasattr(module, name)), "")
    norm = getattr(module, norm_name, nn.Identity())
    # The stem is the model itself with no blocks and no norm, so that it embeds in its own way.
    stem = copy.deepcopy(module, {id(rows[row]): type(rows[row])(), id(norm): nn.Identity()})
    for masks in ((), (None,)):
        with suppress(Exception):  # a model of another build can fail in any way
            blocks = [Block(layer, *masks) for layer in rows[row].children()]
            expected, final = tokens_of(module, probe), nn.Sequential(*blocks)(tokens_of(stem, probe))
            if final.ndim == 3 and any(torch.allclose(t, expected, atol=1e-3) for t in (final, norm(final))):
                side = int(final.shape[1] ** 0.5)
                trunk = TokenTrunk(stem, blocks, norm, side, prefix=final.shape[1] - side**2)
                return trunk.eval(), TokenTail(trunk, final.shape[2]).eval()
    return None
