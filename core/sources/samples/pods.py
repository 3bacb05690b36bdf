"""A harvest of drawn pods in which ripeness, seed count and spots vary independently."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from ...pictures import as_jpeg
from .pod_drawing import draw_pod
from .pod_shape import Pod

COPIES = 6  # of each combination of traits


def pod_descriptions(seed: int = 0) -> list[Pod]:
    """Every combination of traits equally often, shuffled so that a file's number gives nothing away."""
    random = np.random.default_rng(seed)
    traits = list(product((False, True), (2, 3, 4), (False, True))) * COPIES
    shuffled = [traits[row] for row in random.permutation(len(traits))]
    return [
        Pod(
            file=f"pod-{number:02}.jpg",
            golden=golden,
            seeds=seeds,
            spotted=spotted,
            tilt=random.uniform(26, 62),
            curve=random.uniform(0.2, 0.7),
            size=random.uniform(0.92, 1.0),
            hue=random.uniform(),
            grain=int(random.integers(2**32)),
        )
        for number, (golden, seeds, spotted) in enumerate(shuffled, start=1)
    ]


def pod_traits(pods: list[Pod]) -> pd.DataFrame:
    """One row for each pod, as the sample's metadata."""
    return pd.DataFrame(
        {
            "file": pod.file,
            "ripeness": "golden" if pod.golden else "green",
            "seeds": f"{pod.seeds} seeds",
            "spots": "spotted" if pod.spotted else "clean",
        }
        for pod in pods
    )


def write_pods(folder: Path) -> None:
    """Makes `folder`, with a JPEG for each pod and `traits.csv`."""
    folder.mkdir()
    pods = pod_descriptions()
    for pod in pods:
        (folder / pod.file).write_bytes(as_jpeg(draw_pod(pod).image))
    pod_traits(pods).to_csv(folder / "traits.csv", index=False)
