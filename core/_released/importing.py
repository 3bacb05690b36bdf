"""An import hook adds the old names to each module as it is loaded, so that no module has to mention them."""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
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


def now(name: str) -> Any:
    """Import and return what "module:name" stands for, where the module is given without `steermap.`."""
    return resolve_name(ROOT + name)


@dataclass(frozen=True, eq=False, repr=False)
class OldNames(MetaPathFinder):
    """This finder of modules applies the tables of `core/renamed.py`, which says what each one holds."""

    modules: dict[str, str]
    names: dict[str, dict[str, str | Callable[[], object]]]
    members: dict[str, dict[str, str]]
    properties: dict[str, dict[str, Callable[[Any], object]]]
    methods: dict[str, dict[str, str]]

    def install(self, caller: str) -> None:
        """Add old names to every module that is imported from now on, and to the module named `caller`."""
        sys.meta_path.insert(0, self)
        self._add_to(sys.modules[caller])

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Return how to load a module that has moved or has old names, and None for any other."""
        if not name.startswith(ROOT):
            return None
        short = name.removeprefix(ROOT)
        if short in self.modules:
            return ModuleSpec(name, _Alias(ROOT + self.modules[short]))
        has_old_classes = any(cls.startswith(f"{short}:") for cls in (*self.properties, *self.methods))
        if not (short in self.names or self._members_in(short) or has_old_classes):
            return None
        spec: Any = PathFinder.find_spec(name, path)
        if spec:
            spec.loader.exec_module = partial(self._load, spec.loader.exec_module)
        return spec

    def _members_in(self, module: str) -> dict[str, str]:
        holding = (names for place, names in self.members.items() if f"{module}.".startswith(f"{place}."))
        return {old: new for names in holding for old, new in names.items()}

    def _load(self, load: Callable[[ModuleType], None], module: ModuleType) -> None:
        load(module)
        self._add_to(module)

    def _add_to(self, module: ModuleType) -> None:
        short = module.__name__.removeprefix(ROOT)
        names, members = self.names.get(short, {}), self._members_in(short)

        def look_up(name: str) -> object:
            if name not in names:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            new = names[name]
            return new() if callable(new) else now(new) if ":" in new else getattr(module, new)

        for name, value in list(vars(module).items()):
            if name.startswith("_") or getattr(value, "__module__", None) != module.__name__:
                continue
            if inspect.isfunction(value):
                setattr(module, name, _with_old_arguments(value, members))
            elif inspect.isclass(value):
                _add_old_members(value, members)
                for old, getter in self.properties.get(f"{short}:{name}", {}).items():
                    setattr(value, old, property(getter))
                for old, function in self.methods.get(f"{short}:{name}", {}).items():
                    today = getattr(value, old, None)
                    setattr(value, old, _with_old_form(today, function) if today else _OldMethod(function))
        vars(module)["__getattr__"] = look_up


class _Alias(Loader):
    """This loader gives the very same module under its old name."""

    def __init__(self, new: str) -> None:
        self._new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._new)


class _OldMethod:
    """This descriptor makes a method of the function "module:name", which it imports on first use."""

    def __init__(self, function: str) -> None:
        self._function = function

    def __get__(self, instance: object, owner: type) -> Any:
        return now(self._function).__get__(instance, owner)


class _OldMember:
    """This descriptor reads and writes an attribute or a method under its old name."""

    def __init__(self, new: str) -> None:
        self._new = new

    def __get__(self, instance: object, owner: type) -> Any:
        return getattr(owner, self._new, self) if instance is None else getattr(instance, self._new)

    def __set__(self, instance: object, value: object) -> None:
        setattr(instance, self._new, value)


def _add_old_members(cls: type, members: dict[str, str]) -> None:
    methods = {name: value for name, value in vars(cls).items() if inspect.isfunction(value)}
    # What a method assigns to `self` is found only among the names in its code.
    known = {*vars(cls), *(name for method in methods.values() for name in method.__code__.co_names)}
    known.update(getattr(cls, "__dataclass_fields__", ()))
    for name, value in list(vars(cls).items()):
        if name in methods:
            setattr(cls, name, _with_old_arguments(value, members))
        elif isinstance(value, classmethod | staticmethod):
            setattr(cls, name, type(value)(_with_old_arguments(value.__func__, members)))
    for old, new in members.items():
        if new in known:
            setattr(cls, old, _OldMember(new))


def _with_old_form(method: Callable[..., Any], old_form: str) -> Callable[..., Any]:
    """Return the method, leaving to the function named `old_form` the calls that fit that function alone."""

    @wraps(method)
    def call(*arguments: Any, **keywords: Any) -> Any:
        is_old = not _fits(method, arguments, keywords) and _fits(now(old_form), arguments, keywords)
        return (now(old_form) if is_old else method)(*arguments, **keywords)

    vars(call)["old_form"] = old_form
    return call


def _fits(function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]) -> bool:
    try:
        inspect.signature(function).bind(*arguments, **keywords)
    except TypeError:
        return False
    return True


def _with_old_arguments(function: Callable[..., Any], members: dict[str, str]) -> Callable[..., Any]:
    """Return the function, also taking old keywords. Its `old_arguments` gives today's name for each."""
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
    vars(call).update(__signature__=signature.replace(parameters=parameters), old_arguments=renamed)
    return call
