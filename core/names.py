"""Names for items and features."""

from collections import Counter
from collections.abc import Iterable


def unique(names: Iterable[str], *, taken: Iterable[str] = ()) -> list[str]:
    """`names`, in order. A repeat, or one that is `taken`, becomes `name (2)`, `name (3)` and so on."""
    given, used = list(names), set(taken)
    spoken_for, repeats, result = set(given), Counter[str](), []
    for name in given:
        chosen = name
        while chosen in used or (chosen != name and chosen in spoken_for):
            repeats[name] += 1
            chosen = f"{name} ({repeats[name] + 1})"
        used.add(chosen)
        result.append(chosen)
    return result


def numbered_features(count: int) -> list[str]:
    """For the dimensions of an embedding, which have no names of their own."""
    return [f"feature {number}" for number in range(count)]
