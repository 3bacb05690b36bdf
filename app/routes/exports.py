"""Results as files that a spreadsheet opens safely."""

import io

import pandas as pd
from flask import Blueprint, Response, request, send_file

from ...core import InputError
from ...core.sources import as_csv
from ..services import Services


def blueprint(services: Services) -> Blueprint:
    exports = Blueprint("exports", __name__, url_prefix="/export/<key>")

    @exports.get("/<any(layout, weights):table>.csv")
    def export(key: str, table: str) -> Response:
        exploration = services.workspace.exploration(key, step=request.args.get("step", type=int))
        frame = exploration.export() if table == "layout" else exploration.weights.to_frame()
        return csv_file(frame, f"{services.workspace.entry(key).name}-{table}")

    @exports.get("/runs.csv")
    def runs(key: str) -> Response:
        result = services.jobs.board.job(request.args.get("job", "")).result
        if not isinstance(result, dict) or result.get("key") != key:
            raise InputError("These runs are no longer kept. Run the simulation again.")
        return csv_file(pd.DataFrame(result["runs"]), f"{services.workspace.entry(key).name}-runs")

    return exports


def csv_file(frame: pd.DataFrame, name: str) -> Response:
    content = io.BytesIO(as_csv(frame).encode("utf-8-sig"))  # the mark tells Excel that it is UTF-8
    return send_file(content, "text/csv", as_attachment=True, download_name=f"{' '.join(name.split())}.csv")
