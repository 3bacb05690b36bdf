"""Keeps every name of a released version working. Nothing else in the source needs this file."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

ROOT = "steermap."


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
}
NAMES: dict[
    str, dict[str, str]
] = {  # by today's module: each old name, and the module and name that it has now
    "core.explain.texts": {
        name: f"core.explain.keywords:{name}" for name in ("distinguishing_terms", "MAX_COUNTED", "DWELLING")
    },
    "core.sources.reading": {
        "Origin": "core.options:Origin",
        "MAX_ITEMS": "core.limits:MAX_ITEMS",
        "check_count": "core.limits:check_count",
    },
    "core.sources.files": {"TABLE_ROW": "core.sources.formats:TABLE_ROW"},
    "core.sources.tabular.sheets": {"SAMPLE_COLUMNS": "core.sources.tabular.headers:SAMPLE_COLUMNS"},
}


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        short = name.removeprefix(ROOT) if name.startswith(ROOT) else ""
        if short in MODULES:
            return ModuleSpec(name, _Alias(ROOT + MODULES[short]))
        spec: Any = PathFinder.find_spec(name, path) if short in NAMES else None
        if spec:
            spec.loader.create_module = lambda spec: _module_with_old_names(spec.name, NAMES[short])
        return spec


class _Alias(Loader):
    """The old name gives the very same module."""

    def __init__(self, new: str) -> None:
        self._new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._new)


def _module_with_old_names(module_name: str, names: dict[str, str]) -> ModuleType:
    module = ModuleType(module_name)

    def look_up(name: str) -> object:
        if name not in names:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return resolve_name(ROOT + names[name])

    vars(module)["__getattr__"] = look_up
    return module


sys.meta_path.insert(0, _Finder())
