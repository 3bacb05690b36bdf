"""Results as files that a spreadsheet opens safely."""

import io

from flask import Blueprint, Response, request, send_file

from ...core.sources import as_csv
from ..services import Services


def blueprint(services: Services) -> Blueprint:
    exports = Blueprint("exports", __name__, url_prefix="/export/<key>")

    @exports.get("/<any(layout, weights):table>.csv")
    def export(key: str, table: str) -> Response:
        exploration = services.workspace.exploration(key, step=request.args.get("step", type=int))
        frame = exploration.export() if table == "layout" else exploration.weights.to_frame()
        content = io.BytesIO(as_csv(frame).encode("utf-8-sig"))  # the mark tells Excel that it is UTF-8
        name = " ".join(services.workspace.entry(key).name.split())
        return send_file(content, "text/csv", as_attachment=True, download_name=f"{name}-{table}.csv")

    return exports
