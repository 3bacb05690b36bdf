"""A network that is a chain of stages, such as a ResNet or Swin, as a frozen trunk and a tail to tune."""

from contextlib import suppress
from itertools import takewhile

import torch
from torch import Tensor, nn

from .tokens import tokens_of
from .views import Grids

HEAD_NAMES = ("avgpool", "global_pool", "pooler", "head", "classifier", "fc")


class ChannelsFirst(nn.Module):
    def forward(self, grid: Tensor) -> Tensor:
        return channels_first(grid)


def channels_first(grid: Tensor) -> Tensor:
    """Grids are square, which gives away a network that puts its channels last."""
    return grid if int(grid.shape[2]) == int(grid.shape[3]) else grid.permute(0, 3, 1, 2)


def pooled(feature_map: Tensor) -> Tensor:
    """(pictures, channels, height, width) -> (pictures, channels): the features.

    Each channel's mean goes under a smooth square root, so that one strong response cannot rule a distance.
    """
    means = feature_map.mean(dim=(2, 3))
    return means / (means.abs() + 1e-3).sqrt()


def through_stages(trunk: nn.Module, inputs: Tensor) -> tuple[Tensor, list[Tensor]]:
    """The trunk's output, and the last feature map of each size on the way to it."""
    by_side = {}
    for stage in trunk.children():
        inputs = stage(inputs)
        by_side[int(inputs.shape[2])] = channels_first(inputs)
    return inputs, list(by_side.values())


def grids_of(shallow: list[Tensor], last: Tensor) -> Grids:
    """Three of the `shallow` maps, the deepest, and the `last`. A network with too few repeats one."""
    maps = [*(shallow[max(len(shallow) - back, 0)] for back in (3, 2, 1)), last]
    places = [each.float().flatten(2).transpose(1, 2) for each in maps]
    return Grids(places, None, pooled(last))


def cut_into_stages(module: nn.Module, probe: Tensor) -> tuple[nn.Sequential, nn.Sequential] | None:
    """None unless its stages, run one after another, give the feature map that it gives for `probe`."""
    stages = _stages(module)
    # The tail begins at the last stage with several layers: one alone has too little to learn with.
    cuts = [[index for index, stage in enumerate(stages) if _layers(stage) > least] for least in (1, 0)]
    with suppress(Exception):  # a model of another build can fail in any way
        feature_map = nn.Sequential(*stages)(probe)
        is_torchvision = not hasattr(module, "forward_features") and not hasattr(module, "config")
        if is_torchvision or torch.allclose(feature_map, tokens_of(module, probe), atol=1e-4):
            ending = [] if channels_first(feature_map) is feature_map else [ChannelsFirst()]
            cut = (cuts[0] or cuts[1])[-1]
            return nn.Sequential(*stages[:cut]).eval(), nn.Sequential(*stages[cut:], *ending).eval()
    return None


def _stages(module: nn.Module) -> list[nn.Module]:
    """The layers before the pooling head, with each top-level sequence opened."""
    if hasattr(getattr(module, "encoder", None), "stages"):  # as transformers builds them
        return [next(module.children()), *module.get_submodule("encoder.stages").children()]
    body = [
        child for _, child in takewhile(lambda named: named[0] not in HEAD_NAMES, module.named_children())
    ]
    return [stage for child in body for stage in (child if type(child) is nn.Sequential else [child])]


def _layers(stage: nn.Module) -> int:
    """Its convolutions; or, in a stage that attends, its linear layers."""
    attends = any("attention" in type(layer).__name__.lower() for layer in stage.modules())
    counted = (nn.Conv2d, nn.Linear) if attends else nn.Conv2d
    return sum(isinstance(layer, counted) for layer in stage.modules())
