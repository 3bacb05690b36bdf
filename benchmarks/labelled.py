"""The labelled data sets on which learners are measured. docs/evaluation.md says where each comes from."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from steermap.core import Collection, open_collection


@dataclass(frozen=True)
class Task:
    name: str
    source: str  # below the data folder
    label: str
    moves_per_class: int  # for the tables

    def open(self, data: Path) -> Collection:
        return open_collection(data / self.source)


EDAMAME = Task("edamame: stage", "edamame", "folder", 5)
ANIMALS = Task("animals: species", "animals", "folder", 5)
EYES = Task("faces: eyes", "faces", "eyes", 5)
POSE = Task("faces: pose", "faces", "pose", 10)
NEWS = Task("news: topic", "news.csv", "category", 10)
TASKS = (EDAMAME, ANIMALS, EYES, POSE, NEWS)


def parser(description: str | None, repeats: int) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument("data", type=Path, help="the folder with edamame/, animals/, faces/ and news.csv")
    options.add_argument("--repeats", type=int, default=repeats)
    options.add_argument("--seed", type=int, default=1000, help="far from those used to choose the defaults")
    return options
