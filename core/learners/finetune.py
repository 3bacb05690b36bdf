"""Train the network so that its distances are those that the user drew (Lin et al. 2024, section 3.3.1)."""

from .goals import arrangements
from .losses import inverse_mds
from .protocol import Lesson, Outcome
from .tuning import tune


def learn(lesson: Lesson) -> Outcome:
    wanted, sampled = arrangements(lesson)
    return tune(lesson, wanted, sampled, inverse_mds)
