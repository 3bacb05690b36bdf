"""Programs written against a released version keep working under the old names."""

from importlib import import_module

import pandas as pd
import pytest

from steermap.core import Exploration, open_collection, renamed


@pytest.mark.parametrize("old", renamed.MODULES)
def test_a_moved_module_is_the_same_under_its_old_name(old):
    assert import_module(f"steermap.{old}") is import_module(f"steermap.{renamed.MODULES[old]}")


def test_every_old_name_leads_to_something():
    for module, names in renamed.NAMES.items():
        assert all(getattr(import_module(f"steermap.{module}"), name) is not None for name in names)


def test_old_arguments_and_attributes():
    from steermap.core.learners import Onlooker

    exploration = Exploration(open_collection(pd.DataFrame({"a": [1.5, 4, 2, 9], "b": [3.5, 1, 8, 2]})))
    step = exploration.teach({"1": (0, 0), "2": (0, 0.1), "3": (1, 1)}, onlooker=Onlooker(["1"], print))
    assert exploration.last_lesson == step
