from steermap.core.names import unique


def test_a_repeat_never_takes_a_name_that_another_item_has():
    assert unique(["a", "a", "a (2)", "a"]) == ["a", "a (3)", "a (2)", "a (4)"]
    assert unique(["a", "a (2)", "b"], taken=["a", "a (3)"]) == ["a (4)", "a (2)", "b"]
