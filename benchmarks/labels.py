"""The time, disk and memory that labels take in a saved map: python benchmarks/labels.py

It uses only what every release offers, so running it with an earlier Steermap installed gives that one's
figures. The peer for a label's time is one row written to SQLite with the same promise of durability.
"""

import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
from memory import in_new_process, peak_gigabytes

from steermap.app.factory import create_server
from steermap.core import Workspace
from steermap.core.workspace.exporting import exported
from steermap.core.workspace.sharing import Sharing

KINDS = ["cod", "eel", "ray", "sole", "hake"]
STEPS = 5000
QUEUE = {"order": "next", "group": "", "first": "", "second": "", "filter": "", "passed": [], "count": 72}


def made(folder: Path, items: int, labelled: int) -> tuple[Workspace, str]:
    """Return a workspace, and the key of its map of `items` rows of which the first are `labelled`."""
    random = np.random.default_rng(0)
    kinds = random.integers(len(KINDS), size=items)
    table = pd.DataFrame(random.normal(size=(items, 50)) + 3 * np.eye(len(KINDS), 50)[kinds]).add_prefix("m")
    table.round(3).to_csv(folder / "fish.csv", index=False)
    workspace = Workspace(folder / "workspace")
    exploration = workspace.explore(folder / "fish.csv")
    exploration.set_groups(
        dict(zip(exploration.collection.ids[:labelled], np.take(KINDS, kinds), strict=False))
    )
    return workspace, workspace.entries()[0].key


def stored_bytes(workspace: Workspace) -> int:
    """Return the size of the database's pages and of the blobs."""
    ((pages,),), ((size,),) = (workspace.database.read(f"PRAGMA page_{each}") for each in ("count", "size"))
    return pages * size + sum(path.stat().st_size for path in workspace.blobs.folder.iterdir())


def median_seconds(work: Callable[[int], object], times: int) -> float:
    """Return the median time of `work`, which is given the number of each run."""
    seconds = []
    for run in range(times):
        started = time.perf_counter()
        work(run)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def one_label(labelled: int) -> None:
    """Print what a key in the gallery costs, and how long the next screen then takes."""
    with tempfile.TemporaryDirectory() as folder, closing(sqlite3.connect(Path(folder, "peer"))) as peer:
        workspace, key = made(Path(folder), labelled + 500, labelled)
        client, before = create_server(workspace).wsgi.test_client(), stored_bytes(workspace)
        peer.executescript("PRAGMA journal_mode = WAL; CREATE TABLE labels (item, name)")

        def label(run: int) -> None:
            act = {"action": "label", "labels": {str(labelled + run + 1): KINDS[run % len(KINDS)]}}
            assert client.post(f"/review/{key}/steps", json=act).status_code == 200

        def screen(run: int) -> None:
            label(100 + run)
            assert client.post(f"/review/{key}/queue", json=QUEUE).json["tiles"]

        ours, size = median_seconds(label, 40), (stored_bytes(workspace) - before) / 40
        plain = median_seconds(
            lambda run: peer.executescript(f"INSERT INTO labels VALUES ({run}, 'cod')"), 40
        )
        print(
            f"{labelled:,} labelled: a label takes {1000 * ours:.1f} ms"
            f" (a bare SQLite row {1000 * plain:.1f} ms) and {size / 1000:,.1f} kB;"
            f" with the next screen, {median_seconds(screen, 7):.2f} s"
        )


def export(folder: Path, key: str) -> float:
    """Write the map to a file, and return this process's peak memory in gigabytes."""
    with (folder / "fish.steermap").open("wb") as file:
        file.writelines(exported(Workspace(folder / "workspace"), key))
    return peak_gigabytes()


def bring_back(folder: Path) -> float:
    """Open the file in a new workspace, and return this process's peak memory in gigabytes."""
    assert len(Workspace(folder / "elsewhere").explore(folder / "fish.steermap").steps) > STEPS
    return peak_gigabytes()


def many_steps() -> None:
    """Print what a map of many single labels takes to keep, to copy for a guest, to export and to import."""
    with tempfile.TemporaryDirectory() as name:
        workspace, key = made(folder := Path(name), STEPS, 10)
        exploration, before = workspace.exploration(key), stored_bytes(workspace)
        for step in range(STEPS):
            exploration.set_groups({str(step + 1): KINDS[step % len(KINDS)]})
        kept, sharing = stored_bytes(workspace), Sharing(workspace)
        token = sharing.invite(key)
        for guest in range(20):
            sharing.admit(token, str(guest))
        print(
            f"{STEPS:,} single labels take {(kept - before) / 1e6:.1f} MB, and a guest's copy"
            f" {(stored_bytes(workspace) - kept) / 20e3:,.1f} kB. Exporting peaks at"
            f" {in_new_process(export, folder, key):.2f} GB,"
            f" importing at {in_new_process(bring_back, folder):.2f} GB"
        )


if __name__ == "__main__":
    one_label(1000)
    one_label(100_000)
    many_steps()
