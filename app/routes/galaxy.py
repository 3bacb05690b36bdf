"""The galaxy's tables, as files."""

from flask import Blueprint, Response

from ..services import Services
from .exports import csv_file


def blueprint(services: Services) -> Blueprint:
    exports = Blueprint("galaxy", __name__, url_prefix="/export/<key>")

    @exports.get("/<any(galaxy, keywords, captions):table>.csv")
    def export(key: str, table: str) -> Response:
        frame = getattr(services.galaxies.galaxy(key), "layout" if table == "galaxy" else table)
        return csv_file(frame, f"{services.workspace.entry(key).name}-{table}")

    return exports
