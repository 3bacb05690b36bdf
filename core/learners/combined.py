"""Train the network for piles and for the distances between them at once (Lin et al. 2024, section 6)."""

from .protocol import Lesson, Outcome
from .tuning import tune
from .tuning.losses import both
from .tuning.rounds import arrangements


def learn(lesson: Lesson) -> Outcome:
    wanted, sampled = arrangements(lesson)
    return tune(lesson, wanted, sampled, both)
