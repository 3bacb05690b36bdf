"""Train the network for piles and for the distances between them at once (Lin et al. 2024, section 6)."""

from .protocol import Outcome, Task
from .tuning import tune
from .tuning.losses import both
from .tuning.rounds import arrangements


def learn(task: Task) -> Outcome:
    wanted, sampled = arrangements(task)
    return tune(task, wanted, sampled, both)
