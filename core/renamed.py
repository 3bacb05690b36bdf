"""Keeps every name of a released version working. Nothing else in the source needs this file."""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

ROOT = "steermap."
UNUSED = "self"  # in place of a new name: an argument of a method that is accepted and left aside
LITE0 = "core.encoders.backbones:LITE0"


def _now(name: str) -> Any:
    return resolve_name(ROOT + name)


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
    "core.viewer": {"Loan": "LiveExploration"},
    "core.workspace.catalogue": _now_in("core.workspace.memory", "OPEN_COLLECTIONS Recipe"),
    "core.workspace.exporting": {"PIECE": "core.takeaway.archive:PIECE"},
    "core.workspace.importing": {"HUB_NAMES": "TRUSTED"},
    "core.workspace.live": {"LentWorkspace": "LiveWorkspace"},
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
    "app.pages.map.commands": {"choose_columns": "core.renamed:choose_columns"},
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
        "core.renamed", "THEMES LEAST_THEME_FIT ANCHORING_WORDS LEAST_ANCHOR theme_of"
    ),
    "core.galaxy.coembedding.layout": {
        "Chart": "CoEmbedding",
        "chart": "co_embed",
        "COMPANY_SAY": "COOCCURRENCE_WEIGHT",
    },
    "core.galaxy.coembedding.naming": {
        "Region": "Cluster",
        **_now_in("core.renamed", "regions RULING_SHARE SECOND_SHARE"),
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
        "representatives": "core.renamed:representatives",
    },
    "core.learners.grouping.targets": {
        "seats": "core.renamed:seats",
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
        **_now_in("core.learners.tuning.replay", "FADING AGREEMENT MIN_OVERLAP goals_for"),
    },
    "core.learners.weights": {"FOLLOWER_SAY": "FOLLOWER_WEIGHT", "WITHIN_PILE_SAY": "WITHIN_PILE_WEIGHT"},
}
_GALAXY = {"survey": "embeddings", "chart": "coembedding", "regions": "clusters"}
# By today's module or package: the old and new names of arguments and attributes, in all that it defines.
MEMBERS: dict[str, dict[str, str]] = {
    "app.notebook": {"loan": "live"},
    "components.item_panel": {"lesson_step": "round_step"},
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
            self.lexicon.encoder.embed(THEMES) if self.lexicon.encoder else self.lexicon.vectors[:0]
        )
    },
}

# What the product itself has no use for.

THEMES: tuple[str, ...] = (
    *("animals", "dogs", "birds", "insects", "plants", "food", "people", "children", "clothing", "colours"),
    *("ball sports", "water", "winter", "cycling", "skating"),
    *("vehicles", "music", "city", "buildings", "home"),
    *("nature", "mountains", "playground", "sports", "art", "technology", "tools", "celebration", "sky"),
)
LEAST_THEME_FIT, ANCHORING_WORDS, LEAST_ANCHOR = 0.33, 3, 0.55
RULING_SHARE, SECOND_SHARE = 0.6, 0.35


def theme_of(vectors: Any, weights: Any, themes: Any) -> str | None:
    """The one of `THEMES` that sums up these words, if any does. The weightiest come first."""
    if not len(themes):
        return None
    unit, centre = _now("core.galaxy.captioning.lexicon:unit"), themes.mean(axis=0)
    fits = unit(themes - centre) @ unit(weights @ vectors / weights.sum() - centre)
    fits[(vectors[:ANCHORING_WORDS] @ themes.T).max(axis=0) < LEAST_ANCHOR] = 0
    return THEMES[fits.argmax()] if fits.max() >= LEAST_THEME_FIT else None


def regions(survey: Any, chart: Any) -> Any:
    return _now("core.galaxy.coembedding.naming:named_clusters")(chart)


def representatives(pile_of: Any, total: int, random: Any) -> Any:
    return _now("core.guessing.groups:representatives")(pile_of, total, random)


def choose_columns(asked: Any, names: str, pictures: str, features: list[str]) -> dict[str, str]:
    options = replace(
        asked.entry.options, id_column=names, picture_column=pictures, feature_columns=tuple(features)
    )
    entry = asked.services.workspace.with_columns(asked.entry, options)
    return {"address": _now("components.links:page_link")(asked.services.root, entry.key)}


def seats(lesson: Any, pool: Any, guess: Any, places: Any) -> Any:
    target_positions = _now("core.learners.grouping.targets:target_positions")
    return target_positions(lesson, pool, guess.pile, guess.sureness, places)


# How the tables take effect.


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        short = name.removeprefix(ROOT) if name.startswith(ROOT) else ""
        if short in MODULES:
            return ModuleSpec(name, _Alias(ROOT + MODULES[short]))
        spec: Any = PathFinder.find_spec(name, path) if short in NAMES or _members_in(short) else None
        if spec:
            spec.loader.exec_module = partial(_load_with_old_names, spec.loader.exec_module)
        return spec


class _Alias(Loader):
    """The old name gives the very same module."""

    def __init__(self, new: str) -> None:
        self._new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._new)


def _members_in(module: str) -> dict[str, str]:
    holding = (names for place, names in MEMBERS.items() if f"{module}.".startswith(f"{place}."))
    return {old: new for names in holding for old, new in names.items()}


def _load_with_old_names(load: Callable[[ModuleType], None], module: ModuleType) -> None:
    load(module)
    short = module.__name__.removeprefix(ROOT)
    names, members = NAMES.get(short, {}), _members_in(short)

    def look_up(name: str) -> object:
        if name not in names:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        new = names[name]
        return new() if callable(new) else _now(new) if ":" in new else getattr(module, new)

    for name, value in list(vars(module).items()):
        if name.startswith("_") or getattr(value, "__module__", None) != module.__name__:
            continue
        if inspect.isfunction(value):
            setattr(module, name, _with_old_arguments(value, members))
        elif inspect.isclass(value):
            _add_old_members(value, members, PROPERTIES.get(f"{short}:{name}", {}))
    vars(module)["__getattr__"] = look_up


def _add_old_members(
    cls: type, members: dict[str, str], properties: dict[str, Callable[[Any], object]]
) -> None:
    methods = {name: value for name, value in vars(cls).items() if inspect.isfunction(value)}
    # What a method assigns to `self` is found only among the names in its code.
    known = {*vars(cls), *(name for method in methods.values() for name in method.__code__.co_names)}
    known.update(getattr(cls, "__dataclass_fields__", ()))
    for name, method in methods.items():
        setattr(cls, name, _with_old_arguments(method, members))
    getters: dict[str, Any] = {old: attrgetter(new) for old, new in members.items() if new in known}
    for old, getter in {**getters, **properties}.items():
        setattr(cls, old, property(getter))


def _with_old_arguments(function: Callable[..., Any], members: dict[str, str]) -> Callable[..., Any]:
    signature = inspect.signature(function)
    renamed = {old: new for old, new in members.items() if new in signature.parameters}
    if not renamed:
        return function

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        old = {new: keywords.pop(name) for name, new in renamed.items() if name in keywords}
        old.pop(UNUSED, None)
        return function(*arguments, **keywords | old)

    extra = [inspect.Parameter(old, inspect.Parameter.KEYWORD_ONLY, default=...) for old in renamed]
    parameters = sorted([*signature.parameters.values(), *extra], key=attrgetter("kind"))
    vars(call)["__signature__"] = signature.replace(parameters=parameters)
    return call


sys.meta_path.insert(0, _Finder())
