"""Pixels -> features with torch: on a GPU, for a few pictures, and for a network that cannot be exported."""

from threading import Lock

import torch
from torch import nn

from ..arrays import Floats
from .batches import Batch
from .encoding import Pixels, Precision, Seen
from .hardware import device_lock
from .network import Network
from .views import views_of

CPU_BATCH = 4  # larger batches are slower on a CPU: their activations do not fit its caches
GPU_BATCH = 64


class Whole(nn.Module):
    """From bytes of shape (pictures, height, width, 3) to the `trunk`'s outputs, `features` and the views."""

    def __init__(self, network: Network, *, half: bool = False) -> None:
        super().__init__()
        self.network, self.trunk, self.tail, self.in_half = network, network.trunk, network.tail, half
        with device_lock():
            self.mean = nn.Buffer(torch.tensor(network.mean, device=network.device).view(3, 1, 1))
            self.std = nn.Buffer(torch.tensor(network.std, device=network.device).view(3, 1, 1))

    def forward(self, pixels: torch.Tensor) -> dict[str, torch.Tensor]:
        inputs = (pixels.permute(0, 3, 1, 2).float() / 255 - self.mean) / self.std
        trunks, features, grids = self.network.see(inputs, half=self.in_half)
        return {"trunk": trunks, "features": features, **views_of(grids)}


class EagerRunner:
    """A `Runner`. On a GPU it takes large batches and runs the trunk in half precision."""

    precision: Precision = "float"

    def __init__(self, network: Network, *, on_gpu: bool) -> None:
        self.side = network.side
        self.chunk = GPU_BATCH if on_gpu else CPU_BATCH
        self._batch = Batch(self.chunk)
        self._whole = Whole(network, half=on_gpu)
        self._device = network.device
        self._turn = Lock()  # one batch fills the device; the other threads decode meanwhile

    def __call__(self, pixels: Pixels) -> Seen:
        def work(size: int) -> Seen:
            batches = torch.from_numpy(pixels).split(size)
            return Seen.joined([self._run(batch.to(self._device)) for batch in batches])

        with self._turn, device_lock(), torch.inference_mode():
            return self._batch.run(work)

    def _run(self, pixels: torch.Tensor) -> dict[str, Floats]:
        outputs = self._whole(pixels)
        if self._whole.in_half and not all(each.isfinite().all() for each in outputs.values()):
            self._whole.in_half = False  # some networks overflow half precision
            outputs = self._whole(pixels)
        return {name: each.cpu().numpy() for name, each in outputs.items()}
