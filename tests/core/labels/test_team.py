import copy
import shutil
import zipfile

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from steermap import Exploration, InputError, Workspace, open_collection
from steermap.core.history import Cursor
from steermap.core.timeline import Hand
from steermap.core.workspace.exporting import exported
from steermap.core.workspace.sharing import Sharing

FOUR = {"beast A": "land", "beast B": "sea", "beast C": "land", "beast D": "sea"}
PILES = {"beast A": (-1, 0), "beast C": (-1, 0.1), "beast B": (1, 0), "beast D": (1, 0.1)}


@pytest.fixture
def key(workspace, beasts, tmp_path):
    return workspace.entry_for(shutil.copy(beasts, tmp_path)).key


@pytest.fixture
def opened(workspace, key):
    """Opens the one map for someone, as Python does or, with `in_page`, as the server does."""

    def opened(person="bench 1", in_page=False, key=key, **more):
        exploration = workspace.exploration(key, **more)
        exploration.author, exploration.hand = person, Hand(person) if in_page else None
        return exploration

    return opened


def given(exploration):
    return exploration.snapshot().state.groups


def test_a_handle_that_is_behind_keeps_the_others_labels_checks_and_items(opened, beasts):
    late, other = opened(), opened("bench 2")
    other.set_groups({"beast E": "land", "beast F": "sea"})
    other.check(dict.fromkeys(sample := other.to_check(3), "sea"))
    (added,) = other.add(pd.read_csv(beasts).tail(1).assign(name="newcomer", swims=3))
    late.teach(PILES, "auto", groups=FOUR)
    for labels in (late.labels, opened().labels):
        assert labels["given"].count() == 6 and set(labels["checked"].dropna().index) == set(sample)
        assert added in labels.index
    late.undo()
    late.undo()
    assert given(opened()) == {"beast E": "land", "beast F": "sea"} and added in opened().collection.ids


def test_go_to_keeps_its_meaning_and_the_log_keeps_what_it_took_back(opened):
    exploration = opened()
    exploration.set_groups(FOUR)
    exploration.set_groups({"beast E": "land"})
    exploration.go_to(1)
    assert given(opened()) == FOUR and opened().step.number == 1 and len(exploration.steps) == 3
    assert exploration.label_log["how"].tolist() == [*["keyed"] * 5, "undone"]
    exploration.redo()
    assert given(opened())["beast E"] == "land"


def test_going_back_in_the_page_takes_others_labels_only_when_asked(opened):
    opened(in_page=True).set_groups(FOUR)
    opened("bench 2", in_page=True).set_groups({"beast E": "land"})
    page = opened(in_page=True, step=0)
    assert page.labels_since(0) == (4, {"bench 2": 1}) and len(given(opened())) == 5
    page.go_back(0)
    assert given(opened()) == {"beast E": "land"}
    page.undo()
    page.reset()
    assert given(opened()) == {"beast E": "land"} and "bench 2" in page.step.remark
    page.go_back(0, everyones=True)
    assert not given(opened())
    page.undo()
    page.undo()
    assert len(given(opened())) == 5


def test_keys_and_guesses_outlast_a_correction_and_a_renaming(opened):
    exploration = opened()
    exploration.set_groups({"beast A": "walks", "beast B": "swims", "beast D": "swims", "beast C": "digs"})
    exploration.set_groups({"beast A": "digs"})
    assert exploration.snapshot().keys == {"walks": 0, "swims": 1, "digs": 2}
    before = exploration.groups
    exploration.rename_group("digs", "tunnels")
    exploration.dissolve_group("walks")
    assert exploration.snapshot().keys == {"swims": 1, "tunnels": 2}
    assert_frame_equal(exploration.groups, before.replace("digs", "tunnels"), check_exact=True)


def test_two_renamings_at_once_both_hold_and_an_old_name_still_finds_its_group(opened):
    opened().set_groups(FOUR)
    first, second, third = opened(), opened("bench 2"), opened("bench 3")
    first.rename_group("land", "walks")
    second.rename_group("sea", "swims")
    third.set_groups({"beast E": "land"})
    assert opened().snapshot().members == {
        "walks": ["beast A", "beast C", "beast E"],
        "swims": ["beast B", "beast D"],
    }


def test_names_that_look_the_same_are_one_group_and_capitals_are_asked_about(opened):
    exploration = opened()
    step = exploration.set_groups(
        {"beast A": "Sport news", "beast B": "Sport\u00a0news\u00a0", "beast C": "sport news"}
    )
    assert list(exploration.snapshot().members) == ["Sport news", "sport news"]
    assert "differ only in capitals" in step.remark


def test_a_second_checker_erases_nothing_and_counts_in_the_agreement(opened):
    first = opened()
    first.set_groups(FOUR)
    sample, second = first.to_check(6), opened("bench 2")
    first.check(dict.fromkeys(sample, "land"))
    second.check(dict.fromkeys(sample[:4], "sea") | dict.fromkeys(sample[4:], "land"))
    assert second.compare("bench 1", "bench 2").share == pytest.approx(2 / 6)
    assert set(second.labels["checked"].dropna()) == {"land"} and set(second.conflicts()["id"]) == set(
        sample[:4]
    )
    second.clear(sample[:1])
    assert second.labels.loc[sample[0], "source"] == "guessed"


def test_blind_labels_replace_nothing_and_settling_keeps_both_first_answers(opened):
    opened().use_column("habitat")
    second = opened("bench 2")
    truth, offered = second.labels["given"], second.to_label_again(100, share=0.2)
    assert len(offered) == 6 and len(second.to_label_again(100)) == 30
    second.label_again(truth[offered[1:]].to_dict() | {offered[0]: "air"})
    assert second.to_label_again(100, share=0.2) == [] and second.labels["given"].equals(truth)
    assert set(second.conflicts()["group"]) == {"air", truth[offered[0]]}
    second.set_groups({offered[0]: truth[offered[0]]})
    assert second.conflicts().empty and second.compare("bench 2", "column habitat").share == pytest.approx(
        5 / 6
    )
    assert second.snapshot().by_person.loc[offered[0], "said by bench 2"] == "air"


def test_agreeing_is_recorded_and_leaves_the_label_with_its_author(opened):
    opened().set_groups(FOUR)
    second = opened("bench 2")
    second.accept(["beast A", "beast E"])
    assert second.labels.loc[["beast A", "beast E"], "by"].tolist() == ["bench 1", "bench 2"]
    assert second.label_log.tail(2).set_index("id")["how"].to_dict() == {
        "beast E": "accepted",
        "beast A": "confirmed",
    }


def test_a_column_can_leave_peoples_labels_alone(opened):
    exploration = opened()
    exploration.set_groups({"beast A": "air"})
    exploration.use_column("habitat", overwrite=False)
    assert given(exploration)["beast A"] == "air" and len(given(exploration)) == 30


def test_merging_tells_groups_by_identity_and_by_the_names_that_people_gave(workspace, key, opened):
    opened().set_groups(FOUR)
    ours, theirs = opened(), opened("bench 2", key=workspace.duplicate(key).key)
    theirs.rename_group("sea", "water")
    theirs.set_groups({"beast F": "water", "beast G": "Group 1", "beast I": "Air"})
    ours.set_groups({"beast H": "Group 1", "beast J": "air"})
    assert ours.merge(theirs).remark.startswith("3 new, 4 the same, 0 in conflict")
    assert [given(ours)[f"beast {letter}"] for letter in "FGHI"] == ["sea", "Group 2", "Group 1", "air"]
    rows = len(ours.label_log)
    assert ours.merge(theirs).remark.startswith("0 new") and len(ours.label_log) == rows


def test_a_label_is_small_and_copies_share_what_they_have_not_changed(workspace, key, opened):
    def size():
        query = "SELECT (SELECT sum(length(step) + length(state)) FROM steps) + sum(length(entry)) FROM log"
        return workspace.database.read(query)[0][0] + sum(
            path.stat().st_size for path in workspace.blobs.folder.iterdir()
        )

    exploration = opened()
    exploration.use_column("habitat")
    before = size()
    exploration.set_groups({"beast A": "sea"})
    assert size() - before < 1000
    sharing, before = Sharing(workspace), size()
    copies = [sharing.admit(sharing.invite(key), guest) for guest in "ab"]
    assert size() == before
    opened(key=copies[0]).set_groups({"beast B": "land"})
    exploration.set_groups({"beast C": "sea"})
    workspace.delete(key)
    workspace.trash.remove(key)
    labels = Workspace(workspace.folder).exploration(copies[0]).labels["given"]
    assert labels[["beast A", "beast B", "beast C"]].tolist() == ["sea", "land", "land"]


def test_the_log_travels_in_a_file_and_a_damaged_one_is_refused(workspace, key, opened, tmp_path):
    exploration = opened()
    exploration.teach(PILES, "auto")
    exploration.check(dict.fromkeys(exploration.to_check(3), "Group 1"))
    opened("bench 2", in_page=True).set_groups({"beast A": "air"})
    opened(in_page=True).undo()
    (path := tmp_path / "beasts.steermap").write_bytes(b"".join(exported(workspace, key)))
    again = Workspace(tmp_path / "elsewhere").explore(path)
    assert_frame_equal(again.label_log, opened().label_log)
    assert_frame_equal(again.labels, opened().labels)
    with zipfile.ZipFile(path) as good, zipfile.ZipFile(tmp_path / "bad.steermap", "w") as bad:
        for name in good.namelist():
            bad.writestr(name, good.read(name).replace(b'"kind": "defined"', b'"kind": "renamed"'))
    with pytest.raises(InputError, match="damaged"):
        Workspace(tmp_path / "elsewhere").explore(tmp_path / "bad.steermap")


def test_a_programs_own_history_and_a_copied_exploration_go_on_working(beasts):
    class Listed:
        def __init__(self):
            self.cursor, self.kept = Cursor(), []

        def steps(self):
            return [step for step, _ in self.kept]

        def state(self, number):
            return self.kept[number][1]

        def append(self, step, state):
            self.kept.append((step, state))
            return step

    history, collection = Listed(), open_collection(beasts)
    exploration = Exploration(collection, history=history)
    exploration.set_groups(FOUR)
    assert history.state(1).groups == FOUR == given(Exploration(collection, history=history))
    twin = copy.deepcopy(Exploration(collection))
    twin.set_groups(FOUR)
    assert given(twin) == FOUR


def test_a_reset_leaves_merged_labels_and_the_names_that_others_go_by(workspace, key, opened):
    opened(in_page=True).set_groups({"beast A": "Group 1"})
    copy = opened("bench 2", key=workspace.duplicate(key).key)
    copy.set_groups({"beast C": "Group 1"})
    page = opened(in_page=True)
    page.rename_group("Group 1", "land")
    page.merge(copy)
    assert page.labels_since(0) == (1, {"bench 2": 1})
    page.reset()
    assert given(opened()) == {"beast C": "land"}


def test_a_page_that_is_behind_takes_nothing_that_it_has_not_seen(opened):
    opened().set_groups(FOUR)
    other = opened("bench 2")
    other.set_groups({"beast E": "land"})
    other.rename_group("sea", "land")
    for name, cause in [("land", "has just put 1 item"), ("sea", "no group called")]:
        with pytest.raises(InputError, match=cause):
            opened(step=1).dissolve_group(name)
    opened(step=1).clear(["beast E"])
    for person, name in [("bench 1", "air"), ("bench 3", "ice")]:
        opened(person, step=1).set_groups({"beast E": name})
    assert opened().conflicts()["group"].sort_values().tolist() == ["air", "ice", "land"]


def test_a_pile_joins_no_group_that_its_page_did_not_show(opened):
    late, first = opened("bench 2"), opened()
    spot = late.layout.loc["beast A"].tolist()
    first.teach(PILES, "auto")
    late.teach(
        dict.fromkeys(["beast E", "beast G"], spot) | dict.fromkeys(["beast F", "beast H"], (9, 9)), "auto"
    )
    assert len(opened().snapshot().members) == 4


def test_undoing_a_renaming_pools_no_groups(opened):
    opened(in_page=True).set_groups(FOUR)
    opened("bench 2", in_page=True).rename_group("sea", "water")
    opened(in_page=True).rename_group("land", "sea")
    opened("bench 2", in_page=True).undo()
    assert opened().snapshot().members == {"sea (2)": ["beast A", "beast C"], "sea": ["beast B", "beast D"]}


def test_items_that_another_question_has_labelled_are_not_taken_away(opened, beasts):
    page = opened(in_page=True)
    (added,) = page.add(pd.read_csv(beasts).tail(1).assign(name="newcomer", swims=3))
    opened("bench 2").question("size").set_groups({added: "small"})
    with pytest.raises(InputError, match="another question"):
        opened(in_page=True).undo()
    page.go_back(0, everyones=True)
    assert given(opened().question("size")) == {added: "small"}


def test_a_guest_overrules_nothing_that_the_team_has_spoken_on(opened):
    def guest():
        exploration = opened("Herbarium")
        exploration.hand = Hand("Herbarium", "a link")
        return exploration

    guest().set_groups(FOUR)
    opened().accept(["beast A"])
    opened().label_again({"beast B": "land"})
    guest().clear(["beast A"])
    guest().set_groups({"beast B": "sea", "beast C": "air"})
    assert given(opened()) == FOUR | {"beast C": "air"} and set(opened().conflicts()["id"]) == {"beast B"}
