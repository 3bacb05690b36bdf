import numpy as np
import pandas as pd
import pytest

from steermap.core import Exploration, open_collection
from steermap.core.explain.words import round_in_words


@pytest.mark.parametrize(("count", "level"), [(3, -2), (10, 2)])
def test_few_rows_and_a_shared_lack_are_owned_up_to(count, level):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 12)), columns=list("abcdefghijkl"))
    table.loc[: count - 1, ["a", "b", "c"]] = level
    exploration = Exploration(open_collection(table))
    step = exploration.teach(dict.fromkeys(exploration.collection.ids[:count], (0, 0)))
    said = " ".join(round_in_words(exploration.snapshot(), step))
    assert said.startswith(f"What counts most now: {exploration.weights.idxmax()}")
    assert ("other columns may fit too" in said) == (count == 3)
    assert ("have little of" in said) == (level < 0)
