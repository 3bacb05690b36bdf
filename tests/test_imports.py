"""Imports run one way: app -> components -> core, and within core from the exploration down to arrays."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
FORBIDDEN = {
    "steermap.core": ("steermap.app", "steermap.components", "dash", "flask", "plotly"),
    "steermap.components": ("steermap.app", "flask"),
    "steermap.core.projection": tuple(
        f"steermap.core.{name}" for name in ("learners", "collection", "exploration")
    ),
    "steermap.core.learners": tuple(
        f"steermap.core.{name}" for name in ("exploration", "workspace", "explain")
    ),
}


def module_name(path):
    return ".".join(["steermap", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(".__init__")


MODULES = {
    module_name(path): path
    for folder in ("app", "components", "core")
    for path in (ROOT / folder).rglob("*.py")
}


def imports_of(path):
    """All that a file imports when it runs, inside functions too."""
    package, pending = (
        module_name(path.with_name("__init__.py")),
        [ast.parse(path.read_text(encoding="utf-8"))],
    )
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{a.name}" if f"{base}.{a.name}" in MODULES else base for a in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            pending += ast.iter_child_nodes(node)


GRAPH = {name: set(imports_of(path)) for name, path in MODULES.items()}


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_does_not_reach_up(layer):
    members = [name for name in GRAPH if name.startswith(layer) and name != "steermap.core._released.columns"]
    assert members
    assert not [(name, used) for name in members for used in GRAPH[name] if used.startswith(FORBIDDEN[layer])]


def test_there_are_no_cycles():
    assert set(TopologicalSorter(GRAPH).static_order()) >= set(MODULES)
