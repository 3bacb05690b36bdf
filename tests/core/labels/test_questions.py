import shutil

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from steermap import Exploration, InputError, Workspace, open_collection
from steermap.core.sources import Options
from steermap.core.workspace import backups, covers, rereading
from steermap.core.workspace.exporting import exported
from steermap.core.workspace.guests import acting_for
from steermap.core.workspace.sharing import Sharing

HABITAT = {"beast A": "land", "beast B": "sea", "beast C": "land", "beast D": "sea"}
SIZE = {"beast A": "2", "beast B": "0", "beast E": "1"}


@pytest.fixture
def source(beasts, tmp_path):
    return shutil.copy(beasts, tmp_path)


@pytest.fixture
def key(workspace, source):
    """A saved map with the questions habitat and size."""
    habitat = workspace.explore(source)
    habitat.name = "habitat"
    habitat.set_groups(HABITAT)
    habitat.question("size", ordered=True).set_groups(SIZE)
    return workspace.entry_for(source).key


def given(exploration):
    return {name: exploration.question(name).snapshot().state.groups for name in exploration.questions}


@pytest.mark.parametrize("is_saved", [False, True])
def test_questions_have_their_own_maps_and_share_the_items(workspace, source, is_saved):
    first = workspace.explore(source) if is_saved else Exploration(open_collection(source))
    untaught = first.layout
    first.teach({"beast A": (-1, 0), "beast B": (1, 0)}, "auto", groups=HABITAT)
    second = first.question("size")
    assert second.layout.equals(untaught) and second.labels["group"].isna().all()
    second.set_weights({"size": 0.9})
    assert first.weights["size"] < 0.5 and first.question("size").weights["size"] == pytest.approx(0.9)

    before = second.layout
    (added,) = second.add(pd.read_csv(source).tail(1).assign(name="newcomer", swims=3))
    second.set_groups({added: "small"})
    assert added in first.collection.ids and second.layout.drop(added).equals(before)
    assert first.snapshot().others()["size"].state.groups == {added: "small"}


def test_on_a_scale_the_key_is_the_grade_and_words_go_by_their_order(workspace, key):
    size = workspace.exploration(key).question("size")
    size.set_groups({"beast F": "unseen"})
    assert size.snapshot().grades == {"0": 0, "1": 1, "2": 2}
    assert {name: (at + 1) % 10 for name, at in size.snapshot().keys.items()} == {
        "0": 0,
        "1": 1,
        "2": 2,
        "unseen": 4,
    }
    speed = size.question("speed")
    drops = {"fast": 1, "slow": -1, "middling": 0}
    groups = {f"beast {letter}": name for letter, name in zip("ABCDEF", [*drops, *drops], strict=True)}
    speed.teach(
        {item: (drops[name], 0.02 * n) for n, (item, name) in enumerate(groups.items())},
        "auto",
        groups=groups,
    )
    speed.order_groups(speed.snapshot().likely_scale)
    speed.ordered = True
    assert speed.snapshot().grades == {"slow": 0, "middling": 1, "fast": 2}


def test_a_sorted_source_is_settled_once_for_all_questions(workspace, tmp_path):
    table = pd.DataFrame({"p": [0.5, 3.1, 7.7, 1.2], "q": [9.1, 2.2, 4.3, 6.4]})
    table.to_csv(tmp_path / "rows.csv", index=False)
    workspace.explore(tmp_path / "rows.csv").question("later").set_groups({"1": "first row"})
    table[::-1].to_csv(tmp_path / "rows.csv", index=False)
    assert given(Workspace(workspace.folder).explore(tmp_path / "rows.csv"))["later"] == {"4": "first row"}


def test_a_label_in_doubt_is_asked_about_once_and_keeps_its_author(workspace, tmp_path):
    (notes := tmp_path / "notes").mkdir()
    for name, text in {"a": "moss", "b": "moss", "c": "fern", "d": "lichen"}.items():
        (notes / f"{name}.txt").write_text(f"a note on {text}")
    key = workspace.entry_for(notes, Options(backbone="ngrams")).key
    later = workspace.exploration(key).question("later")
    later.author = "bench 2"
    later.set_groups({"a.txt": "wet", "b.txt": "dry"})
    for old, new in ("ax", "by"):
        (notes / f"{old}.txt").rename(notes / f"{new}.txt")
    fresh = Workspace(workspace.folder)
    assert len(rereading.open_questions(fresh, key)) == 2
    rereading.answer(fresh, key, "a.txt", "y.txt", "bench 1")
    assert fresh.exploration(key).question("later").labels.loc["y.txt", ["given", "by"]].tolist() == [
        "wet",
        "bench 2",
    ]
    assert set(fresh.registry.labels(key)["question"]) == {"later"}


def test_files_backups_copies_and_merges_carry_every_question(workspace, key, source, tmp_path):
    wanted = {"habitat": HABITAT, "size": SIZE}
    (tmp_path / "all.steermap").write_bytes(b"".join(exported(workspace, workspace.questions(key)["size"])))
    imported = Workspace(tmp_path / "elsewhere").explore(tmp_path / "all.steermap")
    assert backups.back_up(workspace, tmp_path / "backup.zip").maps == 1
    backups.restore(tmp_path / "backup.zip", tmp_path / "restored")
    merged = Exploration(open_collection(source))
    merged.name = "habitat"
    merged.merge_all(imported)
    copy = workspace.exploration(workspace.duplicate(key).key)
    for each in (imported, Workspace(tmp_path / "restored").exploration(key), copy, merged):
        assert given(each) == wanted and each.question("size").ordered and not each.ordered
    assert_frame_equal(imported.question("size").label_log, copy.question("size").label_log)
    assert len(workspace.entries()) == len(covers.cards(workspace.database)) == 2


@pytest.mark.parametrize("name", ["habitat", "size"])
def test_a_deleted_question_waits_in_the_trash(workspace, key, name):
    exploration = workspace.exploration(key)
    exploration.delete_question(name)
    (left,), (deleted,) = exploration.questions, workspace.trash.contents()
    assert left != name and deleted.entry.name == f"beasts / {name}"
    with pytest.raises(InputError, match="only question"):
        exploration.delete_question(left)
    workspace.trash.restore(deleted.entry.key)
    assert given(workspace.exploration(key)) == {"habitat": HABITAT, "size": SIZE}
    exploration.delete_question(name)
    workspace.trash.remove(deleted.entry.key)
    assert not workspace.trash.contents() and list(given(workspace.exploration(key))) == [left]


@pytest.mark.parametrize("kind", ["copy", "look"])
def test_a_link_covers_every_question(workspace, key, kind):
    sharing = Sharing(workspace)
    own = sharing.admit(sharing.invite(workspace.questions(key)["size"], kind=kind), "a guest")
    with acting_for(sharing.guest("a guest")):
        size = workspace.exploration(own).question("size")
        assert size.snapshot().state.groups == SIZE
        if kind == "copy":
            size.set_groups({"beast F": "1"})
        else:
            with pytest.raises(InputError, match="looking only"):
                size.set_groups({"beast F": "1"})
    assert given(workspace.exploration(key))["size"] == SIZE
    sharing.revoke(sharing.links(key)[0].token)
    assert len(covers.cards(workspace.database)) == (2 if kind == "copy" else 1)


@pytest.mark.parametrize(("name", "cause"), [(" ", "1 to 60"), (3, "1 to 60"), ("size", "already")])
def test_a_bad_name_is_refused(workspace, key, name, cause):
    with pytest.raises(InputError, match=cause):
        workspace.exploration(key).name = name
