"""The labelled data sets on which learners are measured. docs/evaluation.md says where each comes from."""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans

from steermap.core import Collection, open_collection
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.history import Moves


@dataclass(frozen=True)
class Task:
    name: str
    source: str  # below the data folder
    label: str
    moves_per_class: int  # for the tables

    def open(self, data: Path, backbone: str = "dinov2") -> Collection:
        is_pictures = (data / self.source).is_dir()
        return open_collection(data / self.source, backbone=backbone if is_pictures else None)


EDAMAME = Task("edamame: stage", "edamame", "folder", 5)
ANIMALS = Task("animals: species", "animals", "folder", 5)
EYES = Task("faces: eyes", "faces", "eyes", 5)
POSE = Task("faces: pose", "faces", "pose", 10)
NEWS = Task("news: topic", "news.csv", "category", 10)
TASKS = (EDAMAME, ANIMALS, EYES, POSE, NEWS)


def drags_by_likeness(photos: Collection, seed: int) -> Moves:
    """For timing on photos with no labels: five into each of three piles of similar ones."""
    labels = pd.Series(KMeans(3, random_state=0).fit_predict(photos.features[:1000]), photos.ids[:1000])
    return analyst_moves(labels, 5, np.random.default_rng(seed))


def parser(description: str | None, repeats: int) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument("data", type=Path, help="the folder with edamame/, animals/, faces/ and news.csv")
    options.add_argument("--repeats", type=int, default=repeats)
    options.add_argument("--seed", type=int, default=1000, help="far from those used to choose the defaults")
    return options
