"""Embedding a folder of photos, beside a plain torchvision loop: python benchmarks/embedding.py FOLDER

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

import numpy as np
from memory import in_new_process, peak_gigabytes

from steermap.core import open_collection
from steermap.core.arrays import Floats
from steermap.core.encoders import hardware
from steermap.core.encoders.backbones import Backbone
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.looking import shelf
from steermap.core.encoders.runners import runner_for
from steermap.core.pictures import SUFFIXES, Picture, subject
from steermap.core.threads import cores

BATCH = 32

Work = Callable[[], Floats]


@dataclass(frozen=True)
class Run:
    features: Floats
    start_up: float
    seconds: float
    cpu_seconds: float
    megabytes: float


def plain_loop(photos: Path, workspace: Path) -> Work:
    """The same decoding, crop, network and pooling, so that the features can be compared."""
    import torch
    from torchvision import transforms

    from steermap.core.encoders.network import pooled
    from steermap.core.encoders.pretrained import load_pretrained

    torch.set_num_threads(cores())
    network = load_pretrained(Backbone.named(None)).eval()
    prepare = transforms.Compose(
        [
            lambda path: subject(Picture(path, "").load(224)),
            transforms.Resize((224, 224), transforms.InterpolationMode.BICUBIC),
            transforms.ToTensor(),
            transforms.Normalize(network.pretrained_cfg["mean"], network.pretrained_cfg["std"]),
        ]
    )

    @torch.inference_mode()
    def work() -> Floats:
        paths, features = sorted(photos.iterdir()), []
        for start in range(0, len(paths), BATCH):
            batch = torch.stack([prepare(path) for path in paths[start : start + BATCH]])
            features.append(pooled(network.forward_features(batch)))
        return torch.cat(features).numpy()

    return work


def steermap(photos: Path, workspace: Path) -> Work:
    hardware.use_device("cpu")
    runner_for(Backbone.named(None), FeatureCache(workspace / "cache"), len(list(photos.iterdir())))
    return lambda: open_collection(photos, workspace=workspace).values


def measured(start_up: Callable[[Path, Path], Work], photos: Path, workspace: Path) -> Run:
    started = time.perf_counter()
    work = start_up(photos, workspace)
    ready, cpu = time.perf_counter(), time.process_time()
    features = work()
    seconds, cpu_seconds = time.perf_counter() - ready, time.process_time() - cpu
    return Run(features, ready - started, seconds, cpu_seconds, 1000 * peak_gigabytes())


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
        models = shelf("onnx", Backbone.named(None).key)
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
    difference = max(np.abs(run.features - plain.features).max() for run in runs.values())
    print(f"\nLargest feature difference: {difference:.1e}, of values up to {plain.features.max():.1f}")
    print(f"Reopening the cached folder: {reopened.seconds:.2f} s")


if __name__ == "__main__":
    main()
