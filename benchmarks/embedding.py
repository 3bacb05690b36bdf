"""Embedding a folder of photos, beside a plain transformers loop: python benchmarks/embedding.py FOLDER

Every run has a process of its own, all the cores, and a cache that holds no picture. The clock covers
everything from the list of files to the features, and for Steermap also digests, thumbnails and the cache.
Starting up (imports, loading the network, exporting it once) is timed apart.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from memory import in_new_process, peak_gigabytes
from PIL import Image

from steermap.core import open_collection
from steermap.core.encoders import hardware
from steermap.core.encoders.backbones import DINOV2, DINOV2_MODEL, Backbone
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.encoding import namespace
from steermap.core.encoders.runners import runner_for
from steermap.core.pictures import SUFFIXES
from steermap.core.threads import cores

BATCH = 32
BACKBONE = Backbone.named(DINOV2)

Work = Callable[[], object]


@dataclass(frozen=True)
class Run:
    start_up: float
    seconds: float
    cpu_seconds: float
    megabytes: float


def plain_loop(photos: Path, workspace: Path) -> Work:
    """What the model's page suggests, in batches and at the same size."""
    import torch
    from transformers import AutoImageProcessor, AutoModel

    torch.set_num_threads(cores())
    folder, size = DINOV2_MODEL.fetch(), {"height": BACKBONE.side, "width": BACKBONE.side}
    network = AutoModel.from_pretrained(folder).eval()
    prepare = AutoImageProcessor.from_pretrained(folder, size=size, do_center_crop=False)

    @torch.inference_mode()
    def work() -> None:
        paths = sorted(photos.iterdir())
        for start in range(0, len(paths), BATCH):
            images = [Image.open(path).convert("RGB") for path in paths[start : start + BATCH]]
            network(**prepare(images, return_tensors="pt"))

    return work


def steermap(photos: Path, workspace: Path) -> Work:
    hardware.use_device("cpu")
    runner_for(BACKBONE, FeatureCache(workspace / "cache"), len(list(photos.iterdir())))
    return lambda: open_collection(photos, backbone=DINOV2, workspace=workspace)


def measured(start_up: Callable[[Path, Path], Work], photos: Path, workspace: Path) -> Run:
    started = time.perf_counter()
    work = start_up(photos, workspace)
    ready, cpu = time.perf_counter(), time.process_time()
    work()
    seconds, cpu_seconds = time.perf_counter() - ready, time.process_time() - cpu
    return Run(ready - started, seconds, cpu_seconds, 1000 * peak_gigabytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=1000, help="photos in each run (default: 1000)")
    arguments = parser.parse_args()
    paths = sorted(path for path in arguments.folder.rglob("*") if path.suffix.lower() in SUFFIXES)
    paths = paths[: arguments.count]
    if len(paths) < 2:
        parser.error(f"{arguments.folder} holds too few photos")

    with tempfile.TemporaryDirectory() as scratch:
        photos, first, later = (Path(scratch, name) for name in ("photos", "first", "later"))
        photos.mkdir()
        for number, path in enumerate(paths):
            shutil.copy(path, photos / f"{number:07}{path.suffix}")
        plain = in_new_process(measured, plain_loop, photos, first)
        runs = {
            "plain loop": plain,
            "Steermap, first ever": in_new_process(measured, steermap, photos, first),
        }
        # Of the first run's cache, only the exported network is carried over.
        models = namespace("onnx", BACKBONE.key)
        FeatureCache(later / "cache").put({models: FeatureCache(first / "cache").get(models, ["model"])})
        runs["Steermap, later"] = in_new_process(measured, steermap, photos, later)
        reopened = in_new_process(measured, steermap, photos, later)

    print(f"{len(paths):,} photos, {cores()} cores\n")
    print("| Run | Photos/s | Ratio | CPU ms a photo | Start-up, s | Ratio with start-up | Peak MB |")
    print("|---|---|---|---|---|---|---|")
    for name, run in runs.items():
        overall = (plain.start_up + plain.seconds) / (run.start_up + run.seconds)
        print(
            f"| {name} | {len(paths) / run.seconds:.1f} | {plain.seconds / run.seconds:.1f} "
            f"| {1000 * run.cpu_seconds / len(paths):.1f} | {run.start_up:.1f} | {overall:.1f} "
            f"| {run.megabytes:.0f} |"
        )
    print(f"\nReopening the cached folder: {reopened.seconds:.2f} s")


if __name__ == "__main__":
    main()
