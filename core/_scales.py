"""Groups that are the grades of a scale, such as a severity from 0 to 4."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?")


def number_in(name: str) -> float | None:
    """Return the number that a group's name is, or None if it is anything else."""
    return float(name.replace(",", ".")) if NUMBER.fullmatch(name) else None


def are_numbers(names: Iterable[str]) -> bool:
    """Return whether three or more of the groups' `names` are numbers, as the grades of a scale are."""
    return sum(number_in(name) is not None for name in names) > 2


def grades_of(names: Sequence[str]) -> dict[str, float]:
    """Return each group's grade, from the lowest up.

    If two or more names are numbers, those are the grades, and another group, such as "damaged", has none.
    Otherwise the groups count 0, 1, 2 in the order of `names`.
    """
    numbers = {name: number for name in names if (number := number_in(name)) is not None}
    if len(numbers) > 1 or len(numbers) == len(names):
        return dict(sorted(numbers.items(), key=lambda each: each[1]))
    return {name: float(place) for place, name in enumerate(names)}


def steps_of(scale: Iterable[str], names: Sequence[str]) -> list[float]:
    """Return how many grades above the lowest each of the groups `names` is, or NaN if it has no grade.

    `scale` holds the groups known so far, in order; any other of the `names` follow them. Whole numbers up to
    ten keep their gaps, so that 1 and 4 are not neighbours while nothing has a 2 or a 3 yet. Other grades,
    such as doses, are one step apart.
    """
    grades = grades_of(list(dict.fromkeys([*scale, *names])))
    values = sorted(set(grades.values()))
    steps = {value: float(place) for place, value in enumerate(values)}
    if all(value.is_integer() and abs(value) <= 10 for value in values):
        unit = math.gcd(*(int(value - values[0]) for value in values)) or 1
        steps = {value: (value - values[0]) / unit for value in values}
    return [steps[grades[name]] if name in grades else math.nan for name in names]


def scale_keys(keys: Mapping[str, int]) -> dict[str, int]:
    """Return the groups' number `keys` in the order of their grades. A grade of one digit gets that digit."""
    digits = {name: (int(name) + 9) % 10 for name in keys if re.fullmatch("[0-9]", name)}
    taken, found = set(digits.values()), {}
    spare = iter(key for key in reversed(range(10)) if key not in {*taken, *keys.values()})
    for name in dict.fromkeys([*grades_of(list(keys)), *keys]):
        is_displaced = name not in digits and keys[name] in taken
        found[name] = next(spare, 10 + keys[name]) if is_displaced else digits.get(name, keys[name])
    return found
