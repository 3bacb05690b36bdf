"""Labels, counts, charts and the report, as files."""

import mimetypes

from flask import Blueprint, Response, request

from ...components.results.charts import Question
from ...core._design import Design
from ...core.review.filters import conditions_from
from .._long_filters import from_address
from ..services import Services
from ..takeaway import content_of, of_the_others
from .exports import streamed


def blueprint(services: Services) -> Blueprint:
    results, workspace = Blueprint("results", __name__), services.workspace

    @results.get("/results/<key>/<file>")
    def take_away(key: str, file: str) -> Response:
        asked, name = request.args, workspace.entry(key).name
        exploration = workspace.exploration(key, step=asked.get("step", type=int))
        found = exploration.results(conditions_from(from_address(workspace, asked.get("filter"))))
        by, first, second, also, replicate, block = (
            asked.get(name) or None for name in ("by", "first", "second", "also", "replicate", "block")
        )
        question = Question(found, by, first, second, also, Design(replicate, block), asked.get("across"))
        others = of_the_others(exploration, question) if file in ("report.html", "labels.xlsx") else []
        pieces = content_of(file, name, question, is_dark=asked.get("theme") == "dark", others=others)
        kind = "image/svg+xml" if file.endswith(".svg") else mimetypes.guess_type(file)[0]
        return streamed(pieces, kind or "application/octet-stream", f"{name}-{file}")

    return results
