"""Feedback -> a new model. A learner is a module with `learn(task) -> Outcome` and a line in `LEARNERS`.

auto                                                the page's learner, on the model in `core/guessing`
weights, finetune, triplet, combined, contrastive   the papers' learners; read `weights` first
protocol                                            what a learner is given and gives back
tail, head, inference, redraw                       a taught `Model` at work: features, places, the map
drags/                                              what the drops meant
tuning/                                             the round that the three fine-tuning learners share
grouping/                                           groups from drops, and their places on the map
"""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import get_args

from ..collection import Kind
from ..errors import InputError
from ..libraries import load_scipy
from ..threads import one_blas_thread
from ..wording import listed
from .drags.merged import merged_piles
from .protocol import Feedback, Model, Outcome, PreviewCallback, Task

__all__ = [
    "LEARNERS",
    "Feedback",
    "Learner",
    "Model",
    "Outcome",
    "PreviewCallback",
    "Task",
    "learner_for",
    "learners_for",
]


@dataclass(frozen=True)
class Learner:
    """A line in the table of learners: what the page says of one, and the way to its module."""

    name: str  # also its module's
    title: str
    advice: str  # when to choose it
    term: str  # what the literature calls it
    kinds: tuple[Kind, ...] = get_args(Kind)
    uses_groups: bool = False  # whether named groups alone, with no drag, are enough to learn from
    stronger: tuple[str, ...] = ()  # the learners to recommend when it fails to part two piles

    @property
    def needs_layers(self) -> bool:
        """Whether it trains the image network."""
        return self.kinds == ("images",)

    def learn(self, task: Task) -> Outcome:
        load_scipy()
        # Imported late, because most learners need torch and it takes seconds to load.
        module = import_module(f".{self.name}", __name__)
        with one_blas_thread():
            outcome: Outcome = module.learn(task)
        # Pinned items part whatever was learned, so for them only the verdict on the groups can tell.
        shortfall = "" if len(outcome.placed) else self._shortfall(task, outcome)
        return replace(outcome, remark=f"{shortfall} {outcome.remark}".strip())

    def _shortfall(self, task: Task, outcome: Outcome) -> str:
        """Says which piles the new map does not tell apart, if any, and what to try."""
        merged, collection = merged_piles(task, outcome), task.collection
        if not merged:
            return ""
        first, second = (collection.title(collection.ids[rows[0]]) for rows in merged[0])
        usable = [name for name in self.stronger if collection.kind in LEARNERS[name].kinds]
        return (
            f"{'Two' if len(merged) == 1 else 'Several'} of your piles were not told apart"
            f"{':' if len(merged) == 1 else ', such as'} those with “{first}” and “{second}”. "
            "Drag more examples of each"
            + (f", or undo and try “{LEARNERS[usable[0]].title}”." if usable else ".")
        )


LEARNERS = {
    learner.name: learner
    for learner in (
        Learner(
            "weights",
            "Feature weights",
            "Instant, and the easiest to explain.",
            "Inverse WMDS (Han et al. 2023, Wang et al. 2021)",
            stronger=("finetune", "contrastive"),
        ),
        Learner(
            "finetune",
            "Fine-tune: distances",
            "Finds what the network overlooked, and heeds how far apart you put things. Takes a few seconds.",
            "ImageSI with the inverse MDS loss (Lin et al. 2024)",
            kinds=("images",),
            stronger=("contrastive",),
        ),
        Learner(
            "triplet",
            "Fine-tune: groups",
            "Finds what the network overlooked, from piles of two or more. Only who is with whom counts.",
            "ImageSI with the coordinate triplet margin loss (Lin et al. 2024)",
            kinds=("images",),
            stronger=("finetune",),
        ),
        Learner(
            "combined",
            "Fine-tune: both",
            "Fine-tunes for piles and for the distances between them, such as stages in an order.",
            "ImageSI with the inverse MDS and triplet losses added together",
            kinds=("images",),
            stronger=("contrastive",),
        ),
        Learner(
            "contrastive",
            "Remember my groups",
            "Sorts everything into your groups, and keeps them where you put them.",
            "Siamese network with contrastive, classifier and position losses (Belcaid et al. 2022)",
            uses_groups=True,
        ),
        Learner(
            "auto",
            "Automatic",
            "Understands piles, an order or any arrangement, and says how sure it is.",
            "A Gaussian process on several views of each item, chosen by held-out examples",
            uses_groups=True,
        ),
    )
}


def learners_for(kind: Kind) -> list[Learner]:
    """Those that work on this kind of collection, the default first."""
    usable = [learner for learner in LEARNERS.values() if kind in learner.kinds]
    # Re-weighting dense text features makes a map worse, so documents start with groups.
    return sorted(usable, key=lambda learner: not (kind == "documents" and learner.name == "contrastive"))


def learner_for(kind: Kind, name: str | None) -> Learner:
    """The learner called `name`, or with None the default. Raises `InputError` if it does not suit `kind`."""
    usable = learners_for(kind)
    for learner in usable:
        if name in (None, learner.name):
            return learner
    cause = f"The learner {name!r} needs images" if name in LEARNERS else f"No learner is called {name!r}"
    raise InputError(f"{cause}. This collection can use {listed([learner.name for learner in usable])}.")
