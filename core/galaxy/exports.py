"""A galaxy as tables."""

import numpy as np
import pandas as pd

from .coembedding.layout import CoEmbedding, Placed
from .coembedding.naming import Cluster
from .coembedding.preprocessing import Embeddings
from .queries.search import Answer


def layout(embeddings: Embeddings, coembedding: CoEmbedding, clusters: list[Cluster]) -> pd.DataFrame:
    """See `Galaxy.layout`. The unit square becomes [-1, 1], as on the map."""
    parents, names = (
        np.array([*coembedding.stars.names, ""]),
        {cluster.number: cluster.name for cluster in clusters},
    )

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
        table("image", embeddings.collection.ids, coembedding.pictures),
        table("word", coembedding.stars.names, coembedding.words),
    ]
    return pd.concat([each for each in tables if len(each)], ignore_index=True)


def keywords(embeddings: Embeddings, coembedding: CoEmbedding) -> pd.DataFrame:
    """Columns word, id, similarity (missing for a picture moved there) and whether it is the constructor."""
    ids, constructors = embeddings.collection.ids, coembedding.pictures.constructors
    rows = []
    for star, (name, binding) in enumerate(
        zip(coembedding.stars.names, coembedding.stars.bindings, strict=True)
    ):
        simi = dict.fromkeys(np.flatnonzero(constructors == star), np.nan)
        simi |= dict(zip(binding.rows, binding.simi.round(3), strict=True))
        rows += [(name, ids[row], value, constructors[row] == star) for row, value in simi.items()]
    return pd.DataFrame(rows, columns=["word", "id", "similarity", "constructor"])


def captions(embeddings: Embeddings) -> pd.DataFrame:
    """See `Galaxy.captions`."""
    rows = [
        (each.caption or each.generated, bool(each.generated), "; ".join(each.labels), "; ".join(each.words))
        for each in embeddings.descriptions
    ]
    index = pd.Index(embeddings.collection.ids, name="id")
    return pd.DataFrame(rows, index, ["caption", "generated", "labels", "keywords"])


def scores(embeddings: Embeddings, answer: Answer) -> pd.Series:
    """Every picture's score by id, the best first."""
    index = pd.Index([embeddings.collection.ids[row] for row in answer.rows], name="id")
    return pd.Series(answer.scores, index, name="score")
