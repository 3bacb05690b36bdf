"""The Galaxies tab: what the collection holds, and where its words came from."""

from dash import html
from dash.development.base_component import Component

from ...core.galaxy import Galaxy
from ...core.galaxy.coembedding.naming import Cluster
from ...core.wording import counted
from ..links import Links
from ..widgets import attributes, command, icon, section
from .parts import chip, chips
from .sky import colour_of

SAMPLES = 3


def overview(galaxy: Galaxy, links: Links) -> list[Component]:
    totals = f"{counted(len(galaxy.collection), 'picture')} and {counted(len(galaxy.words), 'word')}"
    parts = [
        section(
            totals,
            html.Div([_cluster(cluster, links) for cluster in galaxy.clusters], className="regions"),
            note=" ".join(galaxy.notes),
        )
    ]
    if galaxy.choices.hidden:
        restore = [
            chip(icon("eye"), word, **command("add_word", word=word)) for word in galaxy.choices.hidden
        ]
        parts.append(section("Hidden words", chips(restore), note="Click one to bring it back."))
    return parts


def _cluster(cluster: Cluster, links: Links) -> Component:
    title = [html.B(cluster.name), html.Span(f"{len(cluster.rows):,}", className="note")]
    samples = [
        html.Img(src=links.thumbnail(links.collection.ids[row]), alt="") for row in cluster.rows[:SAMPLES]
    ]
    return html.Button(
        [
            html.Span(className="swatch", style={"background": colour_of(cluster.number)}),
            html.Span([html.Span(title), html.Small(", ".join(cluster.words) or "Arranged by their looks")]),
            *samples,
        ],
        className="region",
        **attributes(data_region=cluster.number),
    )
