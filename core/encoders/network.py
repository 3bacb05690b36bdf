"""A pretrained convolutional network, cut into a frozen trunk and the tail that fine-tuning trains."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile

import torch
from PIL import Image
from torch import nn
from torchvision.transforms.v2 import functional as transforms

from ..arrays import Floats, Tensors
from ..errors import InputError
from . import hardware
from .backbones import Backbone
from .looking import INPUT_SIDE
from .pretrained import load_pretrained

IMAGENET = {"mean": (0.485, 0.456, 0.406), "std": (0.229, 0.224, 0.225)}
HEAD_NAMES = ("avgpool", "global_pool", "head", "classifier", "fc")


@dataclass(frozen=True)
class Network:
    """Shared between threads and explorations, so it is never changed: tuning works on `tail_with`."""

    trunk: nn.Sequential
    tail: nn.Sequential  # ends in the last feature map, which `pooled` turns into features
    mean: list[float]  # of each colour in its training pictures, from 0 to 1
    std: list[float]
    device: torch.device

    def inputs(self, images: Sequence[Image.Image]) -> torch.Tensor:
        """Whole images, squeezed to the input size rather than cropped, so that no part goes unseen."""
        squeezed = [image.resize((INPUT_SIDE, INPUT_SIDE), Image.Resampling.BICUBIC) for image in images]
        batch = torch.stack([transforms.pil_to_tensor(image) for image in squeezed]).to(self.device)
        batch = transforms.normalize(batch / 255, self.mean, self.std)
        return batch.contiguous(memory_format=torch.channels_last)

    def tail_inputs(self, trunks: Floats) -> torch.Tensor:
        """Cached outputs of the trunk, (pictures, channels, height, width), as the tail takes them."""
        return torch.from_numpy(trunks).to(self.device, torch.float32, memory_format=torch.channels_last)

    def tail_with(self, tuned: Tensors | None) -> nn.Sequential:
        """A private copy of the tail, holding the `tuned` parameters where there are any."""
        tail = copy.deepcopy(self.tail)
        tail.load_state_dict(
            {name: torch.tensor(value) for name, value in (tuned or {}).items()}, strict=False
        )
        return tail


def pooled(feature_map: torch.Tensor) -> torch.Tensor:
    """(pictures, channels, height, width) -> (pictures, channels): the features.

    Each channel's mean goes under a smooth square root, so that one strong response cannot rule a distance.
    """
    means = feature_map.mean(dim=(2, 3))
    return means / (means.abs() + 1e-3).sqrt()


def best_device() -> torch.device:
    return torch.device(hardware.device())


def load_network(backbone: Backbone) -> Network:
    """On the device in use, and loaded once. Raises `InputError` for one that cannot be cut in two."""
    return _network_on(best_device(), backbone)


@lru_cache(maxsize=3)
def _network_on(device: torch.device, backbone: Backbone) -> Network:
    module = load_pretrained(backbone).eval().requires_grad_(False)
    stages = _stages(module)
    blocks = [index for index, stage in enumerate(stages) if _convolutions(stage) > 1]
    if not _is_whole_network(nn.Sequential(*stages), module):
        raise InputError(
            f"{backbone.name} is not a plain chain of convolutional stages, which saliency and fine-tuning "
            "need. Choose a network such as resnet18, efficientnet_b0 or convnext_tiny."
        )
    # The tail begins at the last stage with several convolutions: one alone has too little to learn with.
    cut = (blocks or [index for index, stage in enumerate(stages) if _convolutions(stage)])[-1]
    module.to(device, memory_format=torch.channels_last)  # type: ignore[call-overload]
    colours = getattr(module, "pretrained_cfg", IMAGENET)
    trunk, tail = nn.Sequential(*stages[:cut]).eval(), nn.Sequential(*stages[cut:]).eval()
    return Network(trunk, tail, list(colours["mean"]), list(colours["std"]), device)


def _stages(module: nn.Module) -> list[nn.Module]:
    """The layers before the pooling head, with each top-level sequence opened."""
    body = [
        child for _, child in takewhile(lambda named: named[0] not in HEAD_NAMES, module.named_children())
    ]
    return [stage for child in body for stage in (child if type(child) is nn.Sequential else [child])]


def _convolutions(stage: nn.Module) -> int:
    return sum(isinstance(layer, nn.Conv2d) for layer in stage.modules())


def _is_whole_network(chain: nn.Sequential, module: nn.Module) -> bool:
    """Whether running the stages one after another gives a feature map, and the one that timm gives."""
    probe = torch.linspace(-1, 1, 3 * INPUT_SIDE**2).reshape(1, 3, INPUT_SIDE, INPUT_SIDE)
    try:
        feature_map = chain(probe)
        expected = getattr(module, "forward_features", lambda _: feature_map)(probe)
        is_map = feature_map.ndim == 4 and feature_map.shape[2] == feature_map.shape[3]
        return is_map and _convolutions(chain) > 0 and torch.allclose(feature_map, expected, atol=1e-4)
    except (RuntimeError, TypeError, AttributeError):
        return False
