"""Train the network so that its distances are those that the user drew (Lin et al. 2024, section 3.3.1)."""

from .protocol import Lesson, Outcome
from .tuning import tune
from .tuning.losses import inverse_mds
from .tuning.rounds import arrangements


def learn(lesson: Lesson) -> Outcome:
    wanted, sampled = arrangements(lesson)
    return tune(lesson, wanted, sampled, inverse_mds)
