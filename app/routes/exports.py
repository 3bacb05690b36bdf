"""Results as files that a spreadsheet opens safely, and a whole exploration as one file."""

import io
from collections.abc import Callable, Iterator
from itertools import chain

import pandas as pd
from flask import Blueprint, Response, request, send_file

from ...core import Exploration, InputError
from ...core.sources import as_csv
from ...core.workspace.uploads import EXPLORATION_SUFFIX
from ..services import Services
from .fields import field

TABLES: dict[str, Callable[[Exploration], pd.DataFrame]] = {
    "layout": Exploration.export,
    "groups": lambda exploration: exploration.groups,
    "words": lambda exploration: exploration.keywords(20),
    "weights": lambda exploration: exploration.weights.to_frame(),
}


def blueprint(services: Services) -> Blueprint:
    exports, workspace = Blueprint("exports", __name__, url_prefix="/export/<key>"), services.workspace

    def at_step(key: str) -> Exploration:
        return workspace.exploration(key, step=request.args.get("step", type=int))

    @exports.get(f"/<any({', '.join(TABLES)}):name>.csv")
    def table(key: str, name: str) -> Response:
        return csv_file(TABLES[name](at_step(key)), f"{workspace.entry(key).name}-{name}")

    @exports.get("/given.csv")
    def given(key: str) -> Response:
        """It needs no source, so it works for a map that cannot be opened."""
        entry = workspace.entry(key)
        return csv_file(workspace.registry.labels(entry.key), f"{entry.name}-labels")

    @exports.get("/label-log.csv")
    def label_log(key: str) -> Response:
        return csv_file(workspace.exploration(key).label_log, f"{workspace.entry(key).name}-label-log")

    @exports.post("/lassoed.csv")
    def lassoed(key: str) -> Response:
        """With all that is known of each item, for whatever is done with them next."""
        exploration = at_step(key)
        collection = exploration.collection
        rows = collection.rows(map(str, field("ids", list)))
        placed, known = exploration.export().iloc[rows], collection.metadata.iloc[rows]
        if "title" in known:
            placed = placed.drop(columns="title", errors="ignore")
        frame = pd.concat([placed, known], axis="columns")
        return csv_file(frame.rename_axis("id"), f"{workspace.entry(key).name}-lassoed")

    @exports.get("/runs.csv")
    def runs(key: str) -> Response:
        result = services.jobs.board.job(request.args.get("job", "")).result
        if not isinstance(result, dict) or result.get("key") != key:
            raise InputError("These runs are no longer kept. Run the simulation again.")
        return csv_file(pd.DataFrame(result["runs"]), f"{workspace.entry(key).name}-runs")

    @exports.get(f"/exploration{EXPLORATION_SUFFIX}")
    def whole(key: str) -> Response:
        from ...core.workspace.exporting import exported

        return streamed(
            exported(workspace, key), "application/zip", workspace.entry(key).name + EXPLORATION_SUFFIX
        )

    return exports


def csv_file(frame: pd.DataFrame, name: str) -> Response:
    content = as_csv(frame).encode("utf-8-sig")  # the mark tells Excel that it is UTF-8
    return _download(content, "text/csv", f"{name}.csv")


def streamed(pieces: Iterator[bytes], kind: str, name: str) -> Response:
    first = next(pieces)  # any refusal comes now, while it can still be the answer
    response = _download(b"", kind, name)
    response.response = chain([first], pieces)
    del response.headers["Content-Length"]
    return response


def _download(content: bytes, kind: str, name: str) -> Response:
    name = " ".join(name.split())
    return send_file(io.BytesIO(content), kind, as_attachment=True, download_name=name, conditional=False)
