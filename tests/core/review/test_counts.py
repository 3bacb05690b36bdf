import numpy as np
import pytest

from steermap.core import InputError
from steermap.core.review.filters import Condition


def check(exploration, truth, count=60):
    exploration.check(truth[exploration.to_check(count)].to_dict())


def holds(counts, truth):
    return truth.value_counts()[counts["group"]].to_numpy().clip(counts["low"], counts["high"]) == (
        truth.value_counts()[counts["group"]].to_numpy()
    )


def test_counts_are_unchecked_guesses_until_a_sample_is_checked(catch, taught):
    exploration, truth = taught(catch())
    before = exploration.counts()
    assert set(before["basis"]) == {"unchecked guesses"} and exploration.results().accuracy is None
    assert (
        before.set_index("group")["estimate"].to_dict()
        == exploration.groups["group"].value_counts().to_dict()
    )
    check(exploration, truth)
    after = exploration.counts()
    assert set(after["basis"]) == {"checked sample"} and after["estimate"].sum() == len(truth)
    assert (after["high"] - after["low"]).max() < (before["high"] - before["low"]).min() / 3


@pytest.mark.parametrize(
    ("settings", "widest"),
    [({"apart": 4}, 0.11), ({"apart": 0}, 0.25), ({"shares": (0.6, 0.37, 0.03)}, 0.16)],
    ids=["a good model", "a useless model", "a rare kind"],
)
def test_the_intervals_hold_the_true_counts(catch, taught, settings, widest):
    held, widths = [], []
    for seed in range(18):  # with fewer, intervals that hold 95% of the time often miss the floor by chance
        exploration, truth = taught(catch(seed=seed, **settings))
        for exploration.seed in range(10):
            check(exploration, truth)
            counts = exploration.counts()
            held.extend(holds(counts, truth))
            widths.extend((counts["high"] - counts["low"]) / len(truth))
            exploration.undo()
    assert np.mean(held) >= 0.92 and np.mean(widths) <= widest


def test_a_check_measures_the_model_and_does_not_teach_it(catch, taught):
    exploration, truth = taught(catch(apart=1.5))
    guesses, sample = exploration.groups, exploration.to_check()
    assert sample == exploration.to_check() and not guesses["given"][sample].any()
    check(exploration, truth)
    assert exploration.groups.equals(guesses) and not set(exploration.to_check()) & set(sample)
    results, right = exploration.results(), (guesses["group"] == truth)[sample].sum()
    assert (results.accuracy.right, results.accuracy.checked) == (right, 60) and right < 60
    assert np.trace(results.confusion()) == right and "untaught" in str(results.accuracy)
    assert exploration.labels["group"][sample].equals(truth[sample].astype(object))


def test_teaching_the_mistakes_that_a_check_found_does_not_flatter_the_model(catch, taught):
    exploration, truth = taught(catch(apart=1))
    check(exploration, truth)
    wrong = exploration.labels.query("source == 'checked' and checked != guessed").index
    exploration.set_groups(truth[wrong].to_dict())
    accuracy = exploration.results().accuracy
    assert accuracy.checked == 60 and accuracy.right < 60 - len(wrong) / 3


def test_items_picked_by_hand_are_counted_but_are_no_sample(catch, taught):
    exploration, truth = taught(catch())
    picked = exploration.to_check(300)[-20:]
    assert "Not drawn at random" in exploration.check(truth[picked].to_dict()).remark
    assert exploration.results().accuracy is None


def test_added_items_are_unchecked_until_they_have_their_share_of_the_sample(catch, taught):
    exploration, truth = taught(catch())
    check(exploration, truth)
    more = catch(200, (0.1, 0.1, 0.8), seed=1, prefix="later")
    added = exploration.add(more)
    assert set(exploration.counts()["basis"]) == {"partly unchecked"}
    assert set(exploration.to_check(25)) <= set(added)
    check(exploration, more.set_index("name")["kind"], 25)
    assert set(exploration.counts()["basis"]) == {"checked sample"}


def test_a_kind_that_only_the_check_finds_is_counted(catch, taught):
    exploration, truth = taught(catch())
    exploration.dissolve_group("ray")
    check(exploration, truth)
    counts = exploration.counts()
    assert "ray" in set(counts["group"]) and holds(counts, truth).all()


def test_counts_by_a_column_a_difference_and_a_filter_agree(catch, taught):
    table = catch()
    exploration, truth = taught(table)
    check(exploration, truth)
    by_site = exploration.counts("site")
    assert by_site.groupby("site")["estimate"].sum().to_dict() == table["site"].value_counts().to_dict()
    gaps = exploration.results().difference("site", "north", "south").set_index("group")
    assert gaps.loc["cod", "low"] > 0 > gaps.loc["eel", "high"]
    north = exploration.results([Condition("column:site", ("north",))]).counts()
    assert list(north["estimate"]) == list(by_site.query("site == 'north'")["estimate"])


def test_when_all_are_labelled_the_counts_are_exact(catch, taught):
    exploration, truth = taught(catch(60))
    exploration.use_column("kind")
    counts = exploration.counts().set_index("group")
    assert counts["low"].to_dict() == counts["high"].to_dict() == truth.value_counts().to_dict()
    assert exploration.to_check() == []


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda each: each.counts("plate"), "no column 'plate'"),
        (lambda each: each.counts("m0"), "different values"),
        (lambda each: each.check({"whale": "cod"}), "whale"),
        (lambda each: each.results().difference("site", "north", "east"), "'east'"),
        (lambda each: each.use_column("m0"), "at most 60 groups"),
    ],
)
def test_bad_questions_are_named(catch, taught, ask, cause):
    exploration, _ = taught(catch(100))
    step = exploration.step.number
    with pytest.raises(InputError, match=cause):
        ask(exploration)
    assert exploration.step.number == step
