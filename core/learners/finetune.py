"""Train the network so that its distances are those that the user drew (Lin et al. 2024, section 3.3.1)."""

from .protocol import Lesson, Outcome
from .tuning import tune
from .tuning.goals import arrangements
from .tuning.losses import inverse_mds


def learn(lesson: Lesson) -> Outcome:
    wanted, sampled = arrangements(lesson)
    return tune(lesson, wanted, sampled, inverse_mds)
