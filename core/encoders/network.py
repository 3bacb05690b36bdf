"""A pretrained image network, cut into a frozen trunk and the tail that fine-tuning trains."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from inspect import signature

import torch
from PIL import Image
from torch import Tensor, nn
from torchvision.transforms.v2 import functional as transforms

from ..arrays import Floats, Tensors
from ..errors import InputError
from . import hardware
from .backbones import Backbone
from .encoding import INPUT_SIDE
from .pretrained import pretrained
from .stages import channels_first, cut_into_stages, grids_of, pooled, through_stages
from .tokens import TokenTail, TokenTrunk, attended, cut_into_tokens
from .views import Grids

__all__ = ["Network", "best_device", "load_network", "pooled"]


@dataclass(frozen=True)
class Network:
    """Shared between threads and explorations, so it is never changed: tuning works on `tail_with`.

    Whoever runs it, or works with the tensors that it gives, holds `hardware.device_lock`.
    """

    trunk: nn.Module
    tail: nn.Module  # ends in the last feature map, which `pool` turns into features
    mean: list[float]  # of each colour in its training pictures, from 0 to 1
    std: list[float]
    device: torch.device
    side: int = INPUT_SIDE  # of the squares that it is given, in pixels

    @property
    def has_tokens(self) -> bool:
        return isinstance(self.tail, TokenTail)

    @property
    def is_opaque(self) -> bool:
        """Whether it could not be cut, and so gives features but can be neither explained nor tuned."""
        return isinstance(self.tail, nn.Identity)

    def pool(self, feature_map: Tensor) -> Tensor:
        """The tail's output -> (pictures, features)."""
        return attended(feature_map) if self.has_tokens else pooled(feature_map)

    def see(self, inputs: Tensor, *, half: bool = False) -> tuple[Tensor, Tensor, Grids]:
        """In one pass: the trunk's outputs, the features, and the grids of which views are made."""
        with torch.autocast(inputs.device.type, torch.float16, enabled=half):
            if isinstance(self.trunk, TokenTrunk):
                trunks, shallow, attention = self.trunk.see(inputs)
            else:
                trunks, shallow = through_stages(self.trunk, inputs)
        # Rounded before the tail, as the cached copy is, so that an untuned tail reproduces the features.
        trunks = trunks.half()
        if isinstance(self.tail, TokenTail):
            last, summary = self.tail.see(trunks.float())
            return trunks, attended(last), Grids(shallow, attention.float(), summary)
        last = self.tail(trunks.float())
        return trunks, pooled(last), grids_of(shallow or [last], last)

    def inputs(self, images: Sequence[Image.Image]) -> Tensor:
        """Whole images, squeezed to the input size rather than cropped, so that no part goes unseen."""
        squeezed = [image.resize((self.side, self.side), Image.Resampling.BICUBIC) for image in images]
        batch = torch.stack([transforms.pil_to_tensor(image) for image in squeezed]).to(self.device)
        batch = transforms.normalize(batch / 255, self.mean, self.std)
        return batch.contiguous(memory_format=torch.channels_last)

    def tail_inputs(self, trunks: Floats) -> Tensor:
        """Cached outputs of the trunk, as the tail takes them."""
        layout = torch.channels_last if trunks.ndim == 4 else torch.contiguous_format
        return torch.from_numpy(trunks).to(self.device, torch.float32, memory_format=layout)

    def tail_with(self, tuned: Tensors | None) -> nn.Module:
        """A private copy of the tail, holding the `tuned` parameters where there are any."""
        with hardware.device_lock():
            tail = copy.deepcopy(self.tail)
            state = {name: torch.tensor(value) for name, value in (tuned or {}).items()}
            strangers = tail.load_state_dict(state, strict=False).unexpected_keys
        if strangers:
            raise InputError(
                "This step's fine-tuned layers do not fit the network as it is now installed. Go back to a "
                "step before the fine-tuning, or Reset."
            )
        return tail


class _Summary(nn.Module):
    """A whole model as a trunk, whose feature map has one place."""

    def __init__(self, module: nn.Module) -> None:
        super().__init__()
        self.module = module
        if callable(reset := getattr(module, "reset_classifier", None)):
            reset(0)
        for name in ("fc", "heads") if not reset else ():
            setattr(module, name, nn.Identity())

    def forward(self, inputs: Tensor) -> Tensor:
        output = self.module(inputs)
        output = getattr(output, "last_hidden_state", output)
        if output.ndim > 2:
            output = channels_first(output).mean(dim=(2, 3)) if output.ndim == 4 else output.mean(dim=1)
        return output[:, :, None, None]


def best_device() -> torch.device:
    return torch.device(hardware.device())


def load_network(backbone: Backbone) -> Network:
    """On the device in use, and loaded once."""
    return _network_on(best_device(), backbone)


@lru_cache(maxsize=3)
def _network_on(device: torch.device, backbone: Backbone) -> Network:
    whole = pretrained(backbone)
    module = whole.module.eval().requires_grad_(False)
    if backbone.side and "interpolate_pos_encoding" in signature(module.forward).parameters:
        module.forward = partial(module.forward, interpolate_pos_encoding=True)
    probe = torch.linspace(-1, 1, 3 * whole.side**2).reshape(1, 3, whole.side, whole.side)
    parts = cut_into_stages(module, probe) or cut_into_tokens(module, probe)
    trunk, tail = parts or (nn.Sequential(_Summary(module)).eval(), nn.Identity())
    try:
        tail(trunk(probe))
    except Exception as error:  # each model has its own way to refuse
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        raise InputError(
            f"{backbone.name} cannot look at pictures of {whole.side} pixels ({cause}). Choose another size "
            "or another backbone."
        ) from error
    with hardware.device_lock():
        for part in (trunk, tail):
            part.to(device, memory_format=torch.channels_last)  # type: ignore[call-overload]
    return Network(trunk, tail, list(whole.mean), list(whole.std), device, whole.side)
