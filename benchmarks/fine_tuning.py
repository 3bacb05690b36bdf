"""A fine-tuning round on 300 photos beside training the whole network for the same steps."""

import argparse
import copy
import time
from pathlib import Path

import numpy as np
import torch
from labelled import drags_by_likeness
from memory import peak_gigabytes

from steermap.core import Collection, Exploration, open_collection
from steermap.core.learners import PreviewCallback
from steermap.core.learners.tuning.training import BATCH, STEPS
from steermap.core.projection import project


def whole_network_round(photos: Collection) -> float:
    """As many steps on batches as large, through every layer; then features and a map. Decoding is free."""
    assert photos.image_encoder
    network = photos.image_encoder.network
    inputs = network.inputs([photos.pictures[item].load(224) for item in photos.ids])
    whole = copy.deepcopy(torch.nn.Sequential(network.trunk, network.tail)).requires_grad_(True)
    optimiser, wanted = torch.optim.Adam(whole.parameters(), 1e-4), torch.pdist(torch.randn(BATCH, 2))
    started = time.perf_counter()
    for _ in range(STEPS):
        distances = torch.pdist(network.pool(whole(inputs[torch.randperm(len(inputs))[:BATCH]])))
        optimiser.zero_grad()
        (distances / distances.mean() - wanted).square().mean().backward()
        optimiser.step()
    with torch.inference_mode():
        values = torch.cat([network.pool(whole(batch)) for batch in inputs.split(4)]).numpy()
    project(photos.scaled(values), np.full(values.shape[1], 1 / values.shape[1]))
    return time.perf_counter() - started


def peak() -> str:
    return f"peak so far {peak_gigabytes():.1f} GB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", type=Path, help="a folder of a few thousand photos")
    photos = open_collection(parser.parse_args().photos, backbone="dinov2")
    few = photos.subset(photos.ids[:300])
    rounds = [
        Exploration(few, seed).teach(drags_by_likeness(few, seed), "finetune").seconds for seed in range(4)
    ]
    ours = float(np.median(rounds[1:]))  # the first also loads libraries
    print(f"Steermap, 300 photos: {ours:.2f} s, {peak()}", flush=True)

    exploration, moves, shown = Exploration(photos), drags_by_likeness(few, 0), []
    started = time.perf_counter()
    preview = PreviewCallback(photos.ids[:100], lambda _: shown.append(time.perf_counter() - started))
    seconds = exploration.teach(moves, "finetune", preview=preview).seconds
    print(f"Steermap, {len(photos):,} photos: in view {shown[0]:.1f} s, all {seconds:.1f} s, {peak()}")

    theirs = whole_network_round(few)
    print(f"The whole network, 300 photos: {theirs:.1f} s ({theirs / ours:.0f} x), {peak()}")


if __name__ == "__main__":
    main()
