"""Pixels -> features with torch: on a GPU, for a few pictures, and for a network that cannot be exported."""

from threading import Lock

import torch
from torch import nn

from ..arrays import Floats
from .batches import Batch
from .looking import Pixels
from .network import Network, pooled

CPU_BATCH = 4  # larger batches are slower on a CPU: their activations do not fit its caches
GPU_BATCH = 64


class Whole(nn.Module):
    """From bytes of shape (pictures, height, width, 3) to the trunk's outputs and the features."""

    def __init__(self, network: Network, *, half: bool = False) -> None:
        super().__init__()
        self.trunk, self.tail, self.in_half = network.trunk, network.tail, half
        self.mean = nn.Buffer(torch.tensor(network.mean, device=network.device).view(3, 1, 1))
        self.std = nn.Buffer(torch.tensor(network.std, device=network.device).view(3, 1, 1))

    def forward(self, pixels: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        inputs = (pixels.permute(0, 3, 1, 2).float() / 255 - self.mean) / self.std
        with torch.autocast(pixels.device.type, torch.float16, enabled=self.in_half):
            # Rounded before the tail, as the cached copy is, so that an untuned tail reproduces the features.
            trunks = self.trunk(inputs).half()
        return trunks, pooled(self.tail(trunks.float()))


class EagerRunner:
    """A `Runner`. On a GPU it takes large batches and runs the trunk in half precision."""

    def __init__(self, network: Network, *, on_gpu: bool) -> None:
        self.chunk = GPU_BATCH if on_gpu else CPU_BATCH
        self._batch = Batch(self.chunk)
        self._whole = Whole(network, half=on_gpu)
        self._device = network.device
        self._turn = Lock()  # one batch fills the device; the other threads decode meanwhile

    def __call__(self, pixels: Pixels) -> tuple[Floats, Floats]:
        def work(size: int) -> tuple[Floats, Floats]:
            batches = torch.from_numpy(pixels).split(size)
            trunks, features = zip(*(self._run(batch.to(self._device)) for batch in batches), strict=True)
            return torch.cat(trunks).numpy(), torch.cat(features).numpy()

        with self._turn, torch.inference_mode():
            return self._batch.run(work)

    def _run(self, pixels: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        trunks, features = self._whole(pixels)
        if self._whole.in_half and not features.isfinite().all():  # some networks overflow half precision
            self._whole.in_half = False
            trunks, features = self._whole(pixels)
        return trunks.cpu(), features.cpu()
