import numpy as np
import pandas as pd
import pytest

from steermap.core import Exploration, open_collection

SPOTS = {"a": (-1, -1), "b": (1, -1), "c": (0, 1)}


def remark(centres, learner):
    names = [f"{pile}{number}" for pile in SPOTS for number in range(10)]
    values = np.random.default_rng(0).normal([centres[name[0]] for name in names], 0.05)
    exploration = Exploration(open_collection(pd.DataFrame(values, columns=["u", "v"]).assign(name=names)))
    return exploration.teach({name: SPOTS[name[0]] for name in names[::2]}, learner).remark


def test_piles_that_fall_together_are_named_with_a_remedy_that_parts_them():
    twins = SPOTS | {"b": SPOTS["a"]}
    said = remark(twins, "weights")
    assert said.startswith("Two of your piles were not told apart: those with “a0” and “b0”.")
    assert "more examples" in said and "“Remember my groups”" in said
    assert "told apart" not in remark(twins, "contrastive")


@pytest.mark.parametrize("learner", ["weights", "contrastive"])
def test_a_good_round_raises_no_alarm(learner):
    assert "told apart" not in remark(SPOTS, learner)
