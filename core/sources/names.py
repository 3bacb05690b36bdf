"""Names of items and of columns."""

import re
from collections import Counter
from collections.abc import Iterable


def unique(names: Iterable[str]) -> list[str]:
    """The first of each name stays as it is; its repeats become `name (2)`, `name (3)`."""
    given = list(names)
    taken, seen, result = set(given), Counter[str](), []
    for name in given:
        seen[name] += 1
        chosen = name
        if seen[name] > 1:
            while (chosen := f"{name} ({seen[name]})") in taken:
                seen[name] += 1
            taken.add(chosen)
        result.append(chosen)
    return result


def words_of(header: str) -> list[str]:
    """`sampleID`, `Sample id` and `sample_id` all give ["sample", "id"]."""
    return re.findall(r"[^\W_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower())
