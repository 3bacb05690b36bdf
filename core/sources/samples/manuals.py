"""Short real documents on five subjects: the prose of the installed SciPy's reference manual."""

import importlib
import inspect
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ...errors import InputError
from .docstrings import sentences_of, summary_of

SUBJECTS = {
    "scipy.ndimage": "image processing",
    "scipy.linalg": "linear algebra",
    "scipy.optimize": "optimisation",
    "scipy.signal": "signal processing",
    "scipy.stats": "statistics",
}
PAGES_PER_SUBJECT = 24
MIN_WORDS, MAX_WORDS = 20, 90
BOILERPLATE_USES = 5  # a sentence that so many pages share says nothing about any of them
MAX_OVERLAP = 0.5  # of two pages' words; sibling functions often share most of their text


@dataclass(frozen=True)
class Page:
    id: str
    title: str
    text: str
    subject: str

    @cached_property
    def words(self) -> set[str]:
        return set(re.findall(r"\w+", self.text.lower()))


def write_manuals(file: Path) -> None:
    """A CSV file with one `Page` a row."""
    pages = [page for module in SUBJECTS for page in _chosen(_pages_of(module))]
    if not pages:
        raise InputError(
            f"{file.name} is made from SciPy's docstrings, and this Python has dropped them. "
            "Start it without -OO or PYTHONOPTIMIZE."
        )
    pd.DataFrame(sorted(pages, key=lambda page: page.title)).to_csv(file, index=False)


def _pages_of(module_name: str) -> list[Page]:
    """A page for each public function that has a summary and enough to say after it."""
    module = importlib.import_module(module_name)
    members = {name: getattr(module, name) for name in sorted(module.__all__)}
    docstrings = {
        name: inspect.getdoc(each) or "" for name, each in members.items() if inspect.isfunction(each)
    }
    sentences = {name: sentences_of(docstring) for name, docstring in docstrings.items()}
    uses = Counter(sentence for each in sentences.values() for sentence in each)
    pages = []
    for name, docstring in docstrings.items():
        title = summary_of(docstring)
        text = _opening([sentence for sentence in sentences[name] if uses[sentence] < BOILERPLATE_USES])
        if title and len(text.split()) >= MIN_WORDS:
            pages.append(Page(f"{module_name}.{name}", title, text, SUBJECTS[module_name]))
    return pages


def _opening(sentences: list[str]) -> str:
    """As many whole sentences as fit."""
    words: list[str] = []
    for sentence in sentences:
        if len(words) + len(sentence.split()) > MAX_WORDS:
            break
        words += sentence.split()
    return " ".join(words)


def _chosen(pages: list[Page]) -> list[Page]:
    """The pages with the richest vocabulary, passing over any that nearly repeats a chosen one."""
    chosen: list[Page] = []
    for page in sorted(pages, key=lambda page: -len(page.words)):
        if len(chosen) < PAGES_PER_SUBJECT and not any(_repeats(page, other) for other in chosen):
            chosen.append(page)
    return chosen


def _repeats(page: Page, other: Page) -> bool:
    ours, theirs = page.words, other.words
    return page.title == other.title or len(ours & theirs) > MAX_OVERLAP * len(ours | theirs)
