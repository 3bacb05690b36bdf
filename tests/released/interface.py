"""List everything public in a release, from that release's own source.

    python tests/released/interface.py COMMIT

reads the commit from git's history and writes `COMMIT.txt` beside this file. Each line is a kind, a name and
any details, parted by tabs. In a signature, `released(NAME)` is a default that has a public name, and `...`
is one that cannot be written down.
"""

import argparse
import ast
import dis
import inspect
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from pkgutil import resolve_name

HERE = Path(__file__).resolve().parent
FOLDERS = ("app", "assets", "components", "core")
PROTOCOLS = {
    f"__{name}__"
    for name in ("bool", "call", "contains", "enter", "exit", "getitem", "iter", "len", "next", "setitem")
}


def released(name):
    """Import and return what "module" or "module:name" stands for."""
    return resolve_name(f"steermap.{name}")


def is_public(name):
    return not any(part.startswith("_") for part in name.split("."))


def names_in(path):
    """Yield the names that a source file defines, and those that a package imports only to offer them."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    pending, used = list(tree.body), {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    while pending:
        node = pending.pop()
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.ImportFrom) and node.level and path.name == "__init__.py":
            yield from {alias.asname or alias.name for alias in node.names} - used
        else:
            pending += ast.iter_child_nodes(node)


def members_of(cls):
    """Return the public methods, properties, fields and attributes that Steermap's code gives a class."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.startswith("steermap."):
            names.update(vars(base), inspect.get_annotations(base))
            for method in filter(inspect.isfunction, vars(base).values()):
                names.update(_assigned_to_self(inspect.unwrap(method)))
    return {name for name in names if is_public(name) or name in PROTOCOLS}


def _assigned_to_self(method):
    loaded = None
    for step in dis.get_instructions(method):
        if step.opname == "STORE_ATTR" and loaded == "self":
            yield step.argval
        if step.opname != "EXTENDED_ARG":  # from Python 3.13, one step can load two variables
            loaded = step.argval[-1] if isinstance(step.argval, tuple) and step.argval else step.argval


def member(cls, name):
    """Return a member's kind and, for a method, its function and how many arguments an object fills in."""
    value, raw = getattr(cls, name, None), inspect.getattr_static(cls, name, None)
    if isinstance(value, property) and isinstance(value.fget, attrgetter):  # an old name in beb69e8
        return member(cls, *value.fget.__reduce__()[1])
    if isinstance(value, property | cached_property):
        return "property", None, 0
    if name in getattr(cls, "__dataclass_fields__", ()):
        return "field", None, 0
    if not inspect.isroutine(value) or not callable(value):
        return "attribute", None, 0
    if inspect.ismethod(value) or isinstance(raw, staticmethod):
        return "classmethod", value, 0
    return "method", value, 1


def parameters_of(function, filled=0):
    """Return the parameters after the first `filled`. A class with a built-in constructor takes any."""
    try:
        return list(inspect.signature(function).parameters.values())[filled:]
    except ValueError:
        return parameters_of(lambda *arguments: None)


def command_line():
    """Return the details of each command, flag and positional argument, by kind and name."""
    found, pending = {}, [("steermap", released("app.cli:_parser")())]
    while pending:
        command, parser = pending.pop()
        found["command", command] = {}
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                pending += [(f"{command} {name}", each) for name, each in action.choices.items()]
                continue
            details = {
                "values": 1 if action.nargs is None else action.nargs,
                "type": getattr(action.type, "__name__", "str"),
                "default": action.default,
                "required": action.required,
                "choices": action.choices and list(action.choices),
                "repeats": isinstance(action, argparse._AppendAction),
            }
            place = sum(kind == "argument" and name.startswith(f"{command} #") for kind, name in found) + 1
            found |= {("flag", f"{command} {flag}"): details for flag in action.option_strings} or {
                ("argument", f"{command} #{place}"): details
            }
    return {key: json.loads(json.dumps(details, default=str)) for key, details in found.items()}


def addresses(folder):
    """Return each route of a server on the workspace `folder`, once for each method, and each page."""
    server = released("app.factory:create_server")(released("core:Workspace")(folder))
    routes = {
        ("route", f"{method} {path}")
        for rule in server.wsgi.url_map.iter_rules()
        for path in _paths(rule.rule)
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if not rule.rule.startswith("/_")  # Dash's own
    }
    return routes | {("page", name) for name in released("app.pages:PAGES")}


def _paths(rule):
    """Spell out a route's choices of words, and drop its variables' names, which no client sees."""
    if choice := re.search(r"<any\((.*?)\):\w+>", rule):
        words = (word.strip(" '\"") for word in choice[1].split(","))
        return [path for word in words for path in _paths(rule.replace(choice[0], word))]
    return [re.sub(r":?\w+>", ">", rule)]


class _Text(str):
    __repr__ = str.__str__


def _signature(function, public, filled=0):
    def written(default):
        if default is inspect.Parameter.empty:
            return default
        with suppress(ValueError, SyntaxError):
            if not isinstance(default, set) and ast.literal_eval(repr(default)) == default:
                return default
        name = next((name for name, value in public.items() if value is default), None)
        return _Text(f"released({name!r})" if name else "...")

    parameters = parameters_of(function, filled)
    return str(
        inspect.Signature([p.replace(annotation=p.empty, default=written(p.default)) for p in parameters])
    )


def _modules(package):
    """Return the public names of each public module, with the old names that the release itself kept."""
    found = {}
    for path in package.glob("*/**/*.py"):
        name = ".".join(path.relative_to(package).with_suffix("").parts).removesuffix(".__init__")
        if is_public(name):
            module = released(name)
            assert Path(module.__file__) == path, f"{name} was imported from {module.__file__}"
            found[name] = {*(set(names_in(path)) & set(vars(module))), *getattr(module, "__all__", ())}
    if "core.renamed" in found:
        for name, old in released("core.renamed:NAMES").items():
            found[name].update(old)
        found |= {old: set() for old in released("core.renamed:MODULES")}  # an earlier list has their names
    return {name: sorted(filter(is_public, names)) for name, names in sorted(found.items())}


def _lines(package):
    modules = _modules(package)
    public = {
        f"{module}:{name}": released(f"{module}:{name}") for module in modules for name in modules[module]
    }
    for module, names in modules.items():
        yield "module", module
        for name in (f"{module}:{name}" for name in names):
            value = public[name]
            if inspect.isclass(value) and value.__module__.startswith("steermap."):
                yield "class", name, _signature(value, public)
                yield from _class_lines(name, value, public)
            elif inspect.isfunction(inspect.unwrap(value)):
                yield "function", name, _signature(value, public)
            else:
                yield "constant", name
    for key, details in sorted(command_line().items()):
        yield *key, json.dumps(details)
    yield from sorted(addresses(package.parent / "workspace"))


def _class_lines(name, cls, public):
    for base in cls.__mro__[1:]:
        if issubclass(base, Exception) and is_public(base.__name__):  # what `except` catches it by
            yield "error", name, f"{base.__module__}:{base.__name__}"
    for each in sorted(members_of(cls)):
        kind, function, filled = member(cls, each)
        yield kind, f"{name}.{each}", *([_signature(function, public, filled)] if function else [])


def write_list(commit):
    """Unpack the commit, and list it in a process that imports the release in place of today's code."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=HERE.parents[1])
    with tempfile.TemporaryDirectory() as temporary, zipfile.ZipFile(io.BytesIO(archive)) as files:
        folder = Path(temporary).resolve()
        package = folder / "steermap"
        files.extractall(package, [name for name in files.namelist() if name.split("/")[0] in FOLDERS])
        top = "steermap/__init__.py"
        (folder / top).write_bytes(files.read(top) if top in files.namelist() else b"")
        environment = os.environ | {"PYTHONPATH": str(folder), "STEERMAP_HOME": str(folder / "home")}
        subprocess.run(
            [sys.executable, __file__, commit, "--imported"], cwd=folder, env=environment, check=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--imported", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.imported:
        lines = _lines(Path(import_module("steermap").__file__).parent)
        text = "".join("\t".join(line) + "\n" for line in lines)
        (HERE / f"{options.commit}.txt").write_text(text, encoding="utf-8")
    else:
        write_list(options.commit)
