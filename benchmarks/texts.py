"""Embedding texts, beside plain sentence-transformers: python benchmarks/texts.py DATA [PART ...]

`speed`: each side has a process of its own and all the cores, and Steermap an empty cache. The peer would
drop the end of a long text, so it is handed the text's passages, cut before its clock starts.
`english`, `german`: accuracy on the lab suite's texts, beside the same passages in full precision.
`long`: one text of a million characters, and the longest wait between two chances to cancel.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from memory import in_new_process, peak_gigabytes

from steermap.core import Collection, Exploration, open_collection
from steermap.core.encoders import hardware, texts
from steermap.core.encoders.cache import FeatureCache
from steermap.core.encoders.texts import DEFAULT_MODEL, MULTILINGUAL_MODEL, TextEncoder
from steermap.core.evaluation.analyst import analyst_moves
from steermap.core.evaluation.simulation import measured
from steermap.core.threads import cores

BANK, MEDICAL, GERMAN = (f"lab/{name}.csv" for name in ("bank-queries", "medical-abstracts", "german-news"))
TIMED = {DEFAULT_MODEL: {BANK: 560, MEDICAL: 120}, MULTILINGUAL_MODEL: {BANK: 560, GERMAN: 25}}  # texts
LONG = 1_000_000  # characters

Timer = Callable[[list[str]], float]


def plain(model: str) -> Timer:
    import torch

    torch.set_num_threads(cores())
    loaded = texts._load(model, "cpu")

    def seconds(some: list[str]) -> float:
        passages = [passage for text in some for passage in texts._passages(loaded, text)]
        started = time.perf_counter()
        loaded.encode(passages, normalize_embeddings=True)
        return time.perf_counter() - started

    return seconds


def steermap(model: str) -> Timer:
    hardware.use_device("cpu")

    def seconds(some: list[str]) -> float:
        with tempfile.TemporaryDirectory() as folder:
            started = time.perf_counter()
            TextEncoder.named(model, FeatureCache(Path(folder))).embed(some)
            return time.perf_counter() - started

    return seconds


def timed(side: Callable[[str], Timer], model: str, data: Path) -> pd.DataFrame:
    started = time.perf_counter()
    seconds = side(model)
    seconds(["A first text loads what is left to load."])
    start_up, rates = time.perf_counter() - started, {}
    for source, count in TIMED[model].items():
        some = pd.read_csv(data / source)["text"].drop_duplicates()[:count].tolist()
        rates[source] = len(some) / min(seconds(some) for _ in range(2))
    return pd.DataFrame({"texts/s": rates, "start-up, s": start_up, "peak GB": peak_gigabytes()})


def speed(data: Path) -> None:
    for model in TIMED:
        texts._folder(model)  # any download is not timed
        theirs, ours = (in_new_process(timed, side, model, data) for side in (plain, steermap))
        table = pd.concat({"plain": theirs, "Steermap": ours}, axis=1)
        table["Steermap", "ratio"] = ours["texts/s"] / theirs["texts/s"]
        print(f"{model}, {cores()} cores", table.round(1).to_string(), sep="\n", end="\n\n", flush=True)


def accuracy(collection: Collection, labels: pd.Series, seed: int) -> float:
    """As in `lab_suite.py`: five items a class are dropped on a circle, and the others are scored."""
    exploration, moves = Exploration(collection), analyst_moves(labels, 5, np.random.default_rng(seed))
    exploration.teach(moves, "auto", groups=labels[list(moves)].to_dict())
    return measured(exploration.layout, labels, moves)["accuracy_unmoved"]


def quality(data: Path, labelled: dict[str, str], stride: int = 1) -> None:
    rows = {}
    for source, label in labelled.items():
        with tempfile.TemporaryDirectory() as workspace:
            table = pd.read_csv(data / source)[::stride]
            ours = open_collection(table, text_column="text", workspace=workspace)
        model = texts._load(ours.model, "cpu")
        passages = [texts._passages(model, ours.texts[item]) for item in ours.ids]
        vectors = model.encode([passage for each in passages for passage in each], normalize_embeddings=True)
        sums = np.add.reduceat(vectors, np.cumsum([0, *map(len, passages[:-1])]))
        full = replace(ours, values=sums / np.linalg.norm(sums, axis=1, keepdims=True))
        labels, cosines = ours.metadata[label].astype(str), np.vecdot(ours.values, full.values)
        rows[source] = {
            name: np.mean([accuracy(collection, labels, seed) for seed in range(1000, 1010)])
            for name, collection in (("full precision", full), ("Steermap", ours))
        } | {"mean cosine": cosines.mean(), "least cosine": cosines.min()}
    table = pd.DataFrame(rows).T
    table.loc["mean"] = table.mean()
    print(table.round(4).to_string(), end="\n\n", flush=True)


def english(data: Path) -> None:
    quality(data, {BANK: "label", MEDICAL: "label", "news.csv": "category"})


def german(data: Path) -> None:
    quality(data, {GERMAN: "label"}, stride=2)  # every other article: full precision is slow


def timed_long(model: str, data: Path) -> str:
    text = " ".join(pd.read_csv(data / GERMAN)["text"])[:LONG]
    with tempfile.TemporaryDirectory() as folder:
        encoder = TextEncoder.named(model, FeatureCache(Path(folder)))
        encoder.embed([])
        times = [time.perf_counter()]
        encoder.embed([text], lambda *_: times.append(time.perf_counter()))
    return (
        f"{model}: {len(text):,} characters in {times[-1] - times[0]:.1f} s and {peak_gigabytes():.1f} GB; "
        f"at most {np.diff(times).max():.2f} s between reports"
    )


def long(data: Path) -> None:
    for model in TIMED:
        print(in_new_process(timed_long, model, data), flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (speed, english, german, long)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with lab/ and news.csv")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; by default, speed")
    arguments = parser.parse_args()
    for name in arguments.parts or ["speed"]:
        parts[name](arguments.data)


if __name__ == "__main__":
    main()
