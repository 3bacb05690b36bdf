"""Today's code offers all that each release did, by the lists that `released/interface.py` made of them."""

import inspect
import json
from functools import cache
from inspect import Parameter
from pkgutil import resolve_name

import pytest

from .released.interface import HERE, addresses, command_line, member, members_of, parameters_of, released

RELEASES = ("6f8945e", "beb69e8")
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
NAMED = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
COMMAND_LINE, SERVER = ("command", "flag", "argument"), ("route", "page")
members_of = cache(members_of)


def listed(release):
    """Return the kind, name and details of each line of a release's list."""
    lines = (HERE / f"{release}.txt").read_text(encoding="utf-8").splitlines()
    return [(*line.split("\t"), "")[:3] for line in lines]


def report(problems, release):
    if problems:
        advice = 'See "A rename" in docs/architecture.md.'
        pytest.fail("\n".join([f"Programs for {release} would break. {advice}", *problems]), pytrace=False)


def changed_arguments(signature, function, filled=0):
    """Yield each way in which a call that fitted the released `signature` would fail or change meaning."""
    old = parameters_of(eval(f"lambda {signature[1:-1]}: None", {"released": released}))
    today = parameters_of(function, filled)
    renamed = getattr(function.__init__ if inspect.isclass(function) else function, "old_arguments", {})
    by_name = {each.name: each for each in today if each.kind in NAMED}
    by_place = dict(enumerate(each for each in today if each.kind in POSITIONAL))
    kinds, given = {each.kind for each in today}, set()
    for place, was in enumerate(old):
        if was.kind in VARIADIC:
            if was.kind not in kinds:
                yield f"{was} is gone"
            continue
        now = by_name.get(renamed.get(was.name)) or by_name.get(was.name)
        now = by_place.get(place) if was.kind == Parameter.POSITIONAL_ONLY else now
        if now is None:
            if Parameter.VAR_KEYWORD not in kinds or was.kind in POSITIONAL:
                yield f"the argument {was.name} is gone"
            continue
        given.add(now.name)
        if was.kind in POSITIONAL and by_place.get(place) is not now:
            yield f"{was.name} is no longer argument {place + 1}"
        if was.default is was.empty or (was.default is ... and was.name in renamed):
            continue
        if now.default is now.empty:
            yield f"{was.name} has lost its default"
        elif not (was.default is ... or was.default is now.default or was.default == now.default):
            yield f"the default of {was.name} was {was.default!r} and is {now.default!r}"
    for each in today:
        if each.name not in given and each.default is each.empty and each.kind not in VARIADIC:
            yield f"the new argument {each.name} has no default"


def changed_calls(signature, function, filled=0):
    """Return the changes of arguments, or none if a method's old form takes the released calls."""
    old_form = getattr(function.__init__ if inspect.isclass(function) else function, "old_form", None)
    if old_form and not list(changed_arguments(signature, released(old_form), 1)):
        return []
    return list(changed_arguments(signature, function, filled))


def changes(kind, name, details):
    """Yield what has become of one listed name. Raises `ImportError` or `AttributeError` if it is gone."""
    if kind == "module":
        __import__(f"steermap.{name}")
    elif kind == "constant":
        released(name)
    elif kind == "error":
        if not issubclass(released(name), resolve_name(details)):
            yield f"is no longer caught as {details}"
    elif kind in ("function", "class"):
        if not (inspect.isclass if kind == "class" else callable)(released(name)):
            yield f"is no longer a {kind}"
        else:
            yield from changed_calls(details, released(name))
    else:
        owner, _, attribute = name.rpartition(".")
        cls = released(owner)
        now, function, filled = member(cls, attribute)
        if attribute not in members_of(cls) and not hasattr(cls, attribute):
            yield "is gone"
        elif bool(function) != bool(details) or (kind, now) == ("classmethod", "method"):
            yield f"is now a {now}"
        elif function:
            yield from changed_calls(details, function, filled)


def problems_in(lines):
    """Return a sentence for each break. Of a module or a class that is gone, the contents are left out."""
    problems, gone = [], ()
    for kind, name, details in lines:
        if not name.startswith(gone):
            try:
                problems += [f"{kind} {name}: {change}" for change in changes(kind, name, details)]
            except (ImportError, AttributeError) as error:
                problems.append(f"{kind} {name}: cannot be imported ({error})")
                gone += (f"{name}:" if kind == "module" else f"{name}.",)
    return problems


def changed_flag(was, now):
    """Yield each way in which a flag or a positional argument accepts less than it did, or means another."""
    for key in was:
        if key == "choices":
            kept = now[key] is None or (was[key] is not None and set(was[key]) <= set(now[key]))
        else:
            kept = was[key] == now[key] or (key == "required" and not now[key])
        if not kept:
            yield f"{key} was {was[key]!r} and is {now[key]!r}"


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_and_argument_is_kept(release):
    report(problems_in(line for line in listed(release) if line[0] not in COMMAND_LINE + SERVER), release)


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_and_flag_is_kept(release):
    today, problems = command_line(), []
    old = {
        (kind, name): json.loads(details) for kind, name, details in listed(release) if kind in COMMAND_LINE
    }
    for key, was in old.items():
        found = changed_flag(was, today[key]) if key in today else ["is gone"]
        problems += [f"{' '.join(key)}: {change}" for change in found]
    for (kind, name), now in today.items():
        if (kind, name) not in old and now.get("required") and ("command", name.rpartition(" ")[0]) in old:
            problems.append(f"{kind} {name}: is new and required")
    report(problems, release)


@pytest.mark.parametrize("release", RELEASES)
def test_every_route_and_page_is_kept(release, tmp_path):
    old = {(kind, name) for kind, name, _ in listed(release) if kind in SERVER}
    report([f"{kind} {name}: is gone" for kind, name in sorted(old - addresses(tmp_path))], release)


@pytest.mark.parametrize(
    ("today", "expected"),
    [
        (lambda a, b=1, new=0, *, c=None, more=0: None, []),
        (lambda a, b=1: None, ["the argument c is gone"]),
        (lambda a, b=2, *, c=None: None, ["the default of b was 1 and is 2"]),
        (lambda a, b, *, c=None: None, ["b has lost its default"]),
        (lambda a, new=0, b=1, *, c=None: None, ["b is no longer argument 2"]),
        (lambda a, *, b=1, c=None: None, ["b is no longer argument 2"]),
        (lambda a, /, b=1, *, c=None: None, ["the argument a is gone", "the new argument a has no default"]),
        (lambda a, b=1, *, new, c=None: None, ["the new argument new has no default"]),
    ],
)
def test_the_check_sees_changed_arguments(today, expected):
    assert list(changed_arguments("(a, b=1, *, c=None)", today)) == expected


@pytest.mark.parametrize(
    "line",
    [
        ("module", "core.never", ""),
        ("constant", "core.arrays:NEVER", ""),
        ("class", "core:open_collection", "()"),
        ("field", "core:Collection.never", ""),
        ("property", "core:Exploration.teach", ""),
        ("method", "core:Exploration.teach", "(never)"),
        ("error", "core:InputError", "builtins:KeyError"),
    ],
)
def test_the_check_sees_a_name_that_is_gone_or_of_another_kind(line):
    assert problems_in([line])[0].startswith(f"{line[0]} {line[1]}: ")
