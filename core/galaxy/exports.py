"""A galaxy as tables."""

import numpy as np
import pandas as pd

from .chart import Chart, Placed
from .queries import Answer
from .regions import Region
from .survey import Survey


def layout(survey: Survey, chart: Chart, regions: list[Region]) -> pd.DataFrame:
    """See `Galaxy.layout`. The unit square becomes [-1, 1], as on the map."""
    parents, names = np.array([*chart.stars.names, ""]), {region.number: region.name for region in regions}

    def table(kind: str, ids: list[str], placed: Placed) -> pd.DataFrame:
        x, y = (2 * placed.points - 1).T
        galaxies = [names.get(number, "") for number in placed.galaxies]
        return pd.DataFrame(
            {
                "kind": kind,
                "id": ids,
                "x": x,
                "y": y,
                "parent": parents[placed.constructors],
                "galaxy": galaxies,
            }
        )

    tables = [
        table("image", survey.collection.ids, chart.pictures),
        table("word", chart.stars.names, chart.words),
    ]
    return pd.concat([each for each in tables if len(each)], ignore_index=True)


def keywords(survey: Survey, chart: Chart) -> pd.DataFrame:
    """Columns word, id, similarity (missing for a picture moved there) and whether it is the constructor."""
    ids, constructors = survey.collection.ids, chart.pictures.constructors
    rows = []
    for star, (name, binding) in enumerate(zip(chart.stars.names, chart.stars.bindings, strict=True)):
        simi = dict.fromkeys(np.flatnonzero(constructors == star), np.nan)
        simi |= dict(zip(binding.rows, binding.simi.round(3), strict=True))
        rows += [(name, ids[row], value, constructors[row] == star) for row, value in simi.items()]
    return pd.DataFrame(rows, columns=["word", "id", "similarity", "constructor"])


def captions(survey: Survey) -> pd.DataFrame:
    """See `Galaxy.captions`."""
    rows = [
        (each.caption or each.generated, bool(each.generated), "; ".join(each.labels), "; ".join(each.words))
        for each in survey.descriptions
    ]
    index = pd.Index(survey.collection.ids, name="id")
    return pd.DataFrame(rows, index, ["caption", "generated", "labels", "keywords"])


def scores(survey: Survey, answer: Answer) -> pd.Series:
    """Every picture's score by id, the best first."""
    index = pd.Index([survey.collection.ids[row] for row in answer.rows], name="id")
    return pd.Series(answer.scores, index, name="score")
