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
    moves_per_class: int = 5  # for the tables

    def open(self, data: Path, backbone: str = "dinov2") -> Collection:
        """No column whose name starts with `label` is a feature."""
        if (path := data / self.source).is_dir():
            return open_collection(path, backbone=backbone)
        table = pd.read_csv(path)
        if "text" in table:
            return open_collection(path, text_column="text")
        numbers = table.select_dtypes("number").columns
        return open_collection(
            path, feature_columns=[name for name in numbers if not name.startswith("label")]
        )


EDAMAME = Task("edamame: stage", "edamame", "folder", 5)
ANIMALS = Task("animals: species", "animals", "folder", 5)
EYES = Task("faces: eyes", "faces", "eyes", 5)
POSE = Task("faces: pose", "faces", "pose", 10)
NEWS = Task("news: topic", "news.csv", "category", 10)
TASKS = (EDAMAME, ANIMALS, EYES, POSE, NEWS)
SUITE = (
    Task("blood cells: type", "lab/blood-cells", "cell"),
    Task("coffee leaves: stress", "lab/coffee-leaves", "stress"),
    Task("butterflies: subspecies", "lab/butterflies", "subspecies"),
    Task("butterflies: side", "lab/butterflies", "view"),
    Task("plankton: kind", "lab/plankton", "folder"),
    Task("brain MRI: tumour", "lab/brain-mri", "folder"),
    Task("handwriting: alphabet", "lab/handwriting", "folder"),
)
ORDERS = (
    Task("coffee leaves: severity", "lab/coffee-leaves", "severity"),
    Task("solar cells: defect", "lab/solar-cells", "defect"),
)
OTHERS = (
    *TASKS,
    Task("solar cells: wafer", "lab/solar-cells", "wafer"),
    Task("German news: section", "lab/german-news.csv", "label"),
    Task("medical abstracts: topic", "lab/medical-abstracts.csv", "label"),
    Task("bank queries: intent", "lab/bank-queries.csv", "label"),
    Task("tumour genes: type", "lab/tumour-genes.csv", "label"),
    Task("mice proteins: class", "lab/mice-protein.csv", "label"),
    Task("ECG: arrhythmia", "lab/ecg-arrhythmia.csv", "label"),
)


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
