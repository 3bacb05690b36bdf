"""The collections of `steermap demo`. Each is written as ordinary files and opened like a user's own."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ...home import drafted
from ...wording import listed
from .manuals import write_manuals
from .pods import write_pods
from .wine import write_wine


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    credit: str  # one sentence for the page: where it comes from
    demo_column: str  # the metadata column that "Show me" teaches
    write: Callable[[Path], None]  # creates the file or folder at the path it is given
    suffix: str = ""  # of the file; a folder has none
    later_columns: tuple[str, ...] = ()  # those that "Show me" teaches next, each as another question

    @property
    def demo_columns(self) -> tuple[str, ...]:
        """All the columns that "Show me" teaches, in turn."""
        return self.demo_column, *self.later_columns


SAMPLES: dict[str, Sample] = {
    sample.name: sample
    for sample in (
        Sample(
            name="pods",
            title="Seed pods",
            credit="These pods are drawn by Steermap's own code, not photographed.",
            demo_column="seeds",
            write=write_pods,
            later_columns=("ripeness",),
        ),
        Sample(
            name="wine",
            title="Italian wines",
            credit="Wines analysed by Forina et al. in Genoa, from the UCI repository through scikit-learn.",
            demo_column="cultivar",
            write=write_wine,
            suffix=".csv",
        ),
        Sample(
            name="manuals",
            title="Pages of a science manual",
            credit="Excerpts from the reference manual of SciPy, written by its developers.",
            demo_column="subject",
            write=write_manuals,
            suffix=".csv",
        ),
    )
}


def sample_named(name: str) -> Sample:
    """An unknown name is an `InputError` that lists the known ones."""
    if name not in SAMPLES:
        raise InputError(f"There is no sample called {name!r}. The samples are {listed(list(SAMPLES))}.")
    return SAMPLES[name]


def sample_source(name: str, workspace: Path) -> Path:
    """The path to give to `open_collection`. The files are written on first use, whole or not at all."""
    sample = sample_named(name)
    source = workspace / "samples" / f"{name}{sample.suffix}"
    try:
        if not source.exists():
            with drafted(source) as draft:
                sample.write(draft)
    except OSError as error:
        raise InputError(
            f"{source} cannot be written: {error.strerror}. Choose another folder with --workspace."
        ) from error
    return source
