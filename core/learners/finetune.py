"""Train the network so that its distances are those that the user drew (Lin et al. 2024, section 3.3.1)."""

from .protocol import Outcome, Task
from .tuning import tune
from .tuning.losses import inverse_mds
from .tuning.rounds import arrangements


def learn(task: Task) -> Outcome:
    wanted, sampled = arrangements(task)
    return tune(task, wanted, sampled, inverse_mds)
