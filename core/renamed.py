"""These tables say what each name of a released version is called today, and so keep it working."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ._released.importing import UNUSED, OldNames
from ._released.importing import now as _now

LITE0 = "core.encoders.backbones:LITE0"


def _now_in(module: str, names: str) -> dict[str, Any]:
    return {name: f"{module}:{name}" for name in names.split()}


def _moved_into(package: str, folders: dict[str, str]) -> dict[str, str]:
    return {
        f"{package}.{name}": f"{package}.{folder}.{name}"
        for folder, names in folders.items()
        for name in names.split()
    }


MODULES = {  # old to new
    **_moved_into(
        "core.sources",
        {
            "builders": "documents images models tables vectors",
            "columns": "illustrations items metadata roles wild_values",
            "literature": "bibtex csl references ris",
            "prose": "document_files",
            "storage": "code_pages decoding folders zips",
            "tabular": "delimited frames grid numbers records sheets table_files workbooks",
        },
    ),
    "core.sources.options": "core.sources.reading",
    **_moved_into(
        "core.galaxy",
        {
            "captioning": "captioner description examples generated hub labels lexicon own_words tokens",
            "coembedding": "binding clusters forest tsne",
            "queries": "negation selections",
        },
    ),
    "core.galaxy.training": "core.galaxy.captioning.training",
    "core.galaxy.chart": "core.galaxy.coembedding.layout",
    "core.galaxy.regions": "core.galaxy.coembedding.naming",
    "core.galaxy.survey": "core.galaxy.coembedding.preprocessing",
    "core.galaxy.systems": "core.galaxy.coembedding.packing",
    "core.learners.grouping.seating": "core.learners.grouping.targets",
    "core.encoders.looking": "core.encoders.encoding",
    "core.workspace.lending": "core.workspace.live",
    "core.workspace.sweeping": "core.workspace.garbage_collection",
    "app.access.doors": "app.access.auth",
    "components.door": "components.login",
    "core.learners.unmoved": "core._released.unmoved",
    **{
        f"core.learners.unmoved.{name}": f"core._released.unmoved.{name}"
        for name in ("followers", "guessing", "prediction", "resemblance", "suggestion")
    },
}
# By today's module: each old name, and what it is now. That is "name" in the same module, "module:name" in
# another, or a function that gives the value.
NAMES: dict[str, dict[str, str | Callable[[], object]]] = {
    "core.explain.texts": {
        name: f"core.explain.keywords:{name}" for name in ("distinguishing_terms", "MAX_COUNTED", "DWELLING")
    },
    "core.sources.reading": {
        "Origin": "core.options:Origin",
        "MAX_ITEMS": "core.limits:MAX_ITEMS",
        "check_count": "core.limits:check_count",
    },
    "core.sources.additions": {
        "SUPERSEDED_NOTES": lambda: ("Filled", "The column", "Not used", "Far beyond")
    },
    "core.sources.columns.wild_values": {
        "drawn_in": "clipped",
        "drawn_in_beside": "clipped_beside",
        "DRAWN_TO": "CLIPPED_TO",
    },
    "core.sources.contents": {
        "ARRAY_SUFFIXES": lambda: {".npy", ".npz"},
        "TABLE_SUFFIXES": lambda: set(_now("core.sources.formats:TABLE").suffixes),
    },
    "core.sources.files": {"TABLE_ROW": "core.sources.formats:TABLE_ROW", "Reader": lambda: Callable},
    "core.encoders.cluster": {"look_on_cluster": "encode_on_cluster"},
    "core.encoders.digests": {"SHELF": "NAMESPACE"},
    "core.encoders.encoding": {
        "Look": "Encoded",
        "look": "encode",
        "look_here": "encode_here",
        "shelf": "namespace",
    },
    "core.encoders.thumbnails": {"SHELF": "NAMESPACE"},
    "core.explain.words": {"lesson_in_words": "round_in_words"},
    "core.learners": {"Lesson": "Task", "Onlooker": "PreviewCallback"},
    "core.learners.protocol": {"Lesson": "Task", "Onlooker": "PreviewCallback"},
    "core.review.merging": _now_in("core._released.merging", "Merged merged"),
    "core.review.estimation": {"LIKENESS": lambda: 1.5},
    "core.viewer": {"Loan": "LiveExploration"},
    "core.workspace.catalogue": _now_in("core.workspace.memory", "OPEN_COLLECTIONS Recipe"),
    "core.workspace.exporting": {"PIECE": "core.takeaway.archive:PIECE"},
    "core.workspace.importing": {"HUB_NAMES": "TRUSTED"},
    "core.workspace.live": {"LentWorkspace": "LiveWorkspace"},
    "components.data_view": {"columns_dialog": "core._released.columns:columns_dialog"},
    "components.login": {"closed_door": "refusal_page"},
    "components.shell": {"MAX_NOTES": "components.reading:MAX_NOTES"},
    "components.ids": {
        name.upper().replace("-", "_"): partial(str, name)
        for name in (
            "columns-open",
            "columns-dialog",
            "columns-apply",
            "name-column",
            "picture-column",
            "feature-columns",
        )
    },
    "app.pages.map.commands": {"choose_columns": "core._released.columns:choose_columns"},
    "core.sources.tabular.sheets": {"SAMPLE_COLUMNS": "core.sources.tabular.headers:SAMPLE_COLUMNS"},
    "core.encoders.export": {"TOLERANCE": lambda: _now("core.encoders.export:TOLERANCES")["float"]},
    "core.encoders.network": {
        "HEAD_NAMES": "core.encoders.stages:HEAD_NAMES",
        "IMAGENET": lambda: {
            key: _now(f"core.encoders.pretrained:IMAGENET_{key.upper()}") for key in ("mean", "std")
        },
    },
    "core.evaluation.demonstration": {"HEAP": "PILE_RADIUS"},
    "core.galaxy.captioning.generated": {
        "SHIPPED_WEIGHTS": lambda: _now("core.galaxy.captioning.generated:SHIPPED")[_now(LITE0)],
        "default_features": lambda: partial(
            _now("core.galaxy.captioning.generated:features_by"), _now(LITE0)
        ),
    },
    "core.galaxy.coembedding.clusters": _now_in(
        "core._released.themes", "THEMES LEAST_THEME_FIT ANCHORING_WORDS LEAST_ANCHOR theme_of"
    ),
    "core.galaxy.coembedding.layout": {
        "Chart": "CoEmbedding",
        "chart": "co_embed",
        "COMPANY_SAY": "COOCCURRENCE_WEIGHT",
    },
    "core.galaxy.coembedding.naming": {
        "Region": "Cluster",
        **_now_in("core._released.themes", "regions RULING_SHARE SECOND_SHARE"),
    },
    "core.galaxy.coembedding.preprocessing": {"Survey": "Embeddings", "survey": "preprocess"},
    "core.galaxy.coembedding.tsne": {
        "SHELF": "NAMESPACE",
        "EARLY_STEPS": lambda: _now("core.projection.neighbours:QUICK")[0],
        "LATE_STEPS": lambda: _now("core.projection.neighbours:QUICK")[1],
        **_now_in("core.projection.neighbours", "STEPS_PER_REPORT MOST_FOR_TREES"),
    },
    "core.galaxy.queries": _now_in(
        "core.galaxy.queries.search",
        "PART UNRELATED MENTIONED DOUBT SHARE_OF_BEST LEAST_SCORE Term Answer as_query answer parsed "
        "word_evidence",
    ),
    "core.learners.contrastive": {
        "MEMBER_SAY": "MEMBER_WEIGHT",
        "OUTSIDERS": "core.guessing.groups:OUTSIDERS",
        "UNNAMED": "core.guessing.groups:MAX_UNMOVED",
    },
    "core.learners.drags.merged": {"ONE_HEAP": "MIN_SEPARATION"},
    "core.learners.drags.piles": {
        "heaps": "clusters_of",
        "HEAP_WIDTH": "CLUSTER_WIDTH",
        "representatives": "core._released.functions:representatives",
    },
    "core.learners.grouping.targets": {
        "seats": "core._released.functions:seats",
        "kept_seats": "pinned_positions",
        "GOLDEN_ANGLE": "core.learners.grouping.discs:GOLDEN_ANGLE",
        **_now_in("core.learners.grouping.places", "ROOM MIN_GAP COVERED places_of"),
        **{
            f"{name}_SAY": f"core.learners.grouping.places:{name}_WEIGHT"
            for name in ("CARRYING", "PLACED", "NAMED")
        },
    },
    "core.learners.tuning.goals": {
        "steadied": "regularised",
        "HELD_SAY": "HELD_WEIGHT",
        "MOVED_SAY": "MOVED_WEIGHT",
        **_now_in("core.learners.tuning.rounds", "SIZEABLE REACH BACKGROUND MAX_GOALS arrangements"),
        **_now_in("core.learners.tuning.replay", "FADING AGREEMENT MIN_OVERLAP"),
        "goals_for": "core._released.goals:goals_for",
    },
    "core.learners.weights": {"FOLLOWER_SAY": "FOLLOWER_WEIGHT", "WITHIN_PILE_SAY": "WITHIN_PILE_WEIGHT"},
    "core.renamed": {
        "ROOT": "core._released.importing:ROOT",
        "choose_columns": "core._released.columns:choose_columns",
        **_now_in("core._released.functions", "representatives seats"),
        **_now_in("core._released.themes", "THEMES LEAST_THEME_FIT ANCHORING_WORDS LEAST_ANCHOR theme_of"),
        **_now_in("core._released.themes", "regions RULING_SHARE SECOND_SHARE"),
    },
}
_GALAXY = {"survey": "embeddings", "chart": "coembedding", "regions": "clusters"}
# By today's module or package: the old and new names of arguments and attributes, in all that it defines.
MEMBERS: dict[str, dict[str, str]] = {
    "app.notebook": {"loan": "live"},
    "components.item_panel": {"lesson_step": "round_step"},
    "core._released.goals": {"kernels": "guess"},
    "core.encoders.cache": {"shelf": "namespace", "shelves": "namespaces"},
    "core.exploration": {"onlooker": "preview"},
    "core.explain.words": {"lesson": "last_round"},
    "core.learners": {"lesson": "task", "onlooker": "preview", "drawn_in": "clipped"},
    "core.sources.samples": {"lesson": "demo_column"},
    "core.timeline": {"last_lesson": "last_round"},
    "core.viewer": {"loan": "live"},
    "core.workspace.live": {"loan": "live", "lent": "live_entry"},
    "core.galaxy.captioning.lexicon": {"said": "occurrences", "meanings": "caption_vectors"},
    "core.galaxy.coembedding.binding": {"said": "occurrences"},
    "core.galaxy.coembedding.clusters": {"senses": "word_features"},
    "core.galaxy.coembedding.layout": _GALAXY,
    "core.galaxy.coembedding.preprocessing": {"senses": "word_features", "themes": UNUSED},
    "core.galaxy.exports": _GALAXY,
    "core.galaxy.galaxy": _GALAXY,
    "core.galaxy.queries.search": _GALAXY,
    "core.learners.grouping.siamese": {"say": "sample_weight", "seats": "targets"},
    "core.learners.tuning.goals": {"say": "sample_weight"},
}
# Attributes that are worked out on demand, by "module:class".
PROPERTIES: dict[str, dict[str, Callable[[Any], object]]] = {
    "core.galaxy.coembedding.preprocessing:Embeddings": {
        "themes": lambda self: (
            self.lexicon.encoder.embed(_now("core._released.themes:THEMES"))
            if self.lexicon.encoder
            else self.lexicon.vectors[:0]
        )
    },
}
# By today's "module:class": methods that are gone, or that take other arguments now. Each has a function with
# the released arguments, `self` first, which gets the calls that fit it and do not fit today's method.
METHODS: dict[str, dict[str, str]] = {
    "core.galaxy.coembedding.preprocessing:Embeddings": {"__init__": "core._released.functions:with_themes"},
}

OldNames(MODULES, NAMES, MEMBERS, PROPERTIES, METHODS).install(__name__)
