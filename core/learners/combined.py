"""Train the network for piles and for the distances between them at once (Lin et al. 2024, section 6)."""

from .goals import arrangements
from .losses import both
from .protocol import Lesson, Outcome
from .tuning import tune


def learn(lesson: Lesson) -> Outcome:
    wanted, sampled = arrangements(lesson)
    return tune(lesson, wanted, sampled, both)
