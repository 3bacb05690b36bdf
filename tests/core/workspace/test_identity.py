"""Labels stay with their items through sorting, renaming, editing, leaving and moving."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from steermap.core import InputError, Workspace
from steermap.core.sources import Options
from steermap.core.workspace import moving, rereading
from steermap.core.workspace.exporting import exported

SEEDED = settings(
    max_examples=int(os.environ.get("STEERMAP_EXAMPLES", 8)),
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
)
LETTERS = Options(backbone="ngrams")  # for files, quicker than any network


def given_in(exploration):
    return exploration.labels["given"].dropna().to_dict()


def again(workspace, source, options=None):
    """As after a restart."""
    fresh = Workspace(workspace.folder)
    return fresh.exploration(fresh.entry_for(source, options or Options()).key)


def rows(count=14, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(count, 5)).round(3), columns=list("pqrst"))


def notes(folder, count=8):
    folder.mkdir(parents=True)
    for number in range(count):
        (folder / f"{number}.txt").write_text(f"note {number} on {['moss', 'ferns'][number % 2]}")
    return folder


@SEEDED
@given(
    st.integers(0, 99),
    st.sampled_from(["none", "repeated", "unique", "index"]),
    st.lists(
        st.sets(st.sampled_from(["sort", "edit", "column", "remove", "return", "new", "rename"]), min_size=1),
        min_size=2,
        max_size=4,
    ),
)
def test_no_label_of_a_row_is_lost_or_moves(tmp_path_factory, seed, names, days):
    folder, random = tmp_path_factory.mktemp("rows"), np.random.default_rng(seed)
    workspace, path, table, away, truth = (
        Workspace(folder / "home"),
        folder / "t.csv",
        rows(seed=seed),
        rows(0),
        {},
    )
    if names in ("repeated", "unique"):
        table.insert(0, "name", [f"plant {n if names == 'unique' else n // 2}" for n in table.index])
    for day, changes in enumerate([set(), *days, {"return"}]):
        if "return" in changes:
            table, away = pd.concat([table, away]), away.iloc[:0]
        if "edit" in changes:
            table.iloc[random.integers(len(table)), table.columns.get_loc("q")] = 9 + day
        if "rename" in changes and "name" in table and "edit" not in changes:
            table.iloc[0, 0] = f"renamed {day}"
        if "column" in changes:
            table[f"extra {day}"] = random.normal(size=len(table)).round(2)
        if "remove" in changes and "edit" not in changes:
            table, away = table.iloc[2:], pd.concat([away, table.iloc[:2]])
        if "new" in changes:
            table.loc[100 + day] = {
                **random_row(random),
                **({"name": f"new {day}"} if "name" in table else {}),
            }
        if "sort" in changes:
            table = table.sample(frac=1, random_state=seed + day)
        table.reset_index(drop=True).to_csv(path, index=names == "index")
        exploration = again(workspace, path)
        id_of = dict(zip(table.index, exploration.collection.ids, strict=True))
        assert given_in(exploration) == {id_of[row]: name for row, name in truth.items() if row in id_of}
        taught = {row: f"kind {row % 3}" for row in random.choice(table.index, 4)}
        exploration.set_groups({id_of[row]: name for row, name in taught.items()})
        truth |= taught


def random_row(random):
    return dict(zip("pqrst", random.normal(size=5).round(3), strict=True))


@SEEDED
@given(
    st.lists(
        st.tuples(st.sampled_from(["rename", "swap", "edit", "remove", "return"]), st.integers(0, 7)),
        min_size=3,
        max_size=6,
    )
)
def test_no_label_of_a_file_is_lost_or_moves(tmp_path_factory, days):
    root = tmp_path_factory.mktemp("files")
    workspace, folder, away = Workspace(root / "home"), notes(root / "notes"), notes(root / "away", 0)
    place, truth = {number: folder / f"{number}.txt" for number in range(8)}, {}
    for day, (change, number) in enumerate([("none", 0), *days]):
        path, other = place[number], place[(number + 1) % 8]
        if change == "edit" and path.is_relative_to(folder):
            path.write_text(f"{path.read_text()} and more")
        elif change == "swap":
            path.rename(root / "aside"), other.rename(path), (root / "aside").rename(other)
            place[number], place[(number + 1) % 8] = other, path
        elif change in ("rename", "return", "remove"):
            target = (away if change == "remove" else folder / f"day {day}") / f"{day}.txt"
            target.parent.mkdir(exist_ok=True)
            place[number] = path.rename(target)
        exploration = again(workspace, folder, LETTERS)
        id_of = {n: p.relative_to(folder).as_posix() for n, p in place.items() if p.is_relative_to(folder)}
        assert given_in(exploration) == {id_of[n]: name for n, name in truth.items() if n in id_of}
        taught = {n: f"kind {(n + day) % 2}" for n in list(id_of)[day % 2 :: 2]}
        exploration.set_groups({id_of[n]: name for n, name in taught.items()})
        truth |= taught


def test_a_sorted_table_keeps_its_map_its_checks_and_its_past_and_says_so(workspace, tmp_path):
    path = tmp_path / "t.csv"
    rows().to_csv(path, index=False)
    before = workspace.explore(path)
    before.teach({"1": (-1, 0), "2": (1, 0), "3": (1, 0.1)}, "weights")
    before.check({"5": "x"})
    rows()[::-1].to_csv(path, index=False)
    after = workspace.explore(path)
    assert np.array_equal(after.layout.to_numpy()[::-1], before.layout.to_numpy())
    assert after.labels["checked"].dropna().to_dict() == {"10": "x"} and list(after.last_round.moves) == [
        "14",
        "13",
        "12",
    ]
    assert "another order" in after.collection.notes[0]
    assert not again(workspace, path).collection.notes


def test_a_match_that_is_in_doubt_is_asked_and_not_guessed(workspace, tmp_path):
    folder = notes(tmp_path / "notes")
    shutil.copy(folder / "0.txt", folder / "copy.txt")
    again(workspace, folder, LETTERS).set_groups({"0.txt": "a", "copy.txt": "b", "1.txt": "b"})
    (folder / "0.txt").rename(folder / "x.txt"), (folder / "copy.txt").rename(folder / "y.txt")
    key = workspace.entry_for(folder, LETTERS).key
    assert given_in(workspace.exploration(key)) == {"1.txt": "b"}
    assert rereading.open_questions(workspace, key)[0] == ("0.txt", "a", ["x.txt", "y.txt"])
    rereading.answer(workspace, key, "0.txt", "y.txt")
    rereading.answer(workspace, key, "copy.txt", None)
    assert given_in(workspace.exploration(key)) == {"1.txt": "b", "y.txt": "a"}
    assert not rereading.open_questions(workspace, key)


def test_another_row_with_common_answers_does_not_inherit_a_label(workspace, tmp_path):
    path, table = (
        tmp_path / "t.csv",
        pd.DataFrame({"name": list("abcdef"), "x": [1, 1, 2, 2, 1, 2], "y": [1, 2, 1, 2, 1, 2]}),
    )
    table.to_csv(path, index=False)
    workspace.explore(path).set_groups({"a": "one", "b": "two"})
    table.replace("a", "z").to_csv(path, index=False)
    assert given_in(workspace.explore(path)) == {"b": "two"}
    assert rereading.open_questions(workspace, workspace.entry_for(path).key) == [("a", "one", ["z"])]


def test_new_pictures_are_noticed_and_are_there_once_even_if_they_were_added(workspace, tmp_path, pods):
    folder, files = tmp_path / "pods", [picture.path for picture in pods.pictures.values()]
    (folder / "old").mkdir(parents=True)
    for file in files[:5]:
        shutil.copy(file, folder / "old")
    exploration, entry = workspace.explore(folder), workspace.entry_for(folder)
    for file in files[5:8]:
        shutil.copy(file, folder)
    assert workspace.changes(entry) == "3 new pictures"
    added = exploration.add(folder)
    exploration.set_groups({added[0]: "a", "old/pod-01.jpg": "b"})
    (folder / "old").rename(folder / "first")
    after = again(workspace, folder)
    assert len(after.collection) == 8 and given_in(after) == {added[0]: "a", "first/pod-01.jpg": "b"}
    assert after.layout.loc[added].equals(exploration.layout.loc[added])
    after.set_groups({added[1]: "b"})
    assert len(given_in(again(workspace, folder))) == 3


def test_a_moved_folder_is_recognised_and_a_lost_one_still_gives_its_labels(workspace, tmp_path):
    again(workspace, notes(tmp_path / "notes"), LETTERS).set_groups({"0.txt": "a"})
    (entry,) = workspace.entries()
    (tmp_path / "notes").rename(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="no longer there"):
        workspace.exploration(entry.key)
    assert workspace.registry.labels(entry.key)["group"].to_dict() == {"0.txt": "a"}
    stranger = notes(tmp_path / "stranger")
    for file in stranger.iterdir():
        file.write_text(f"other {file.name}")
    with pytest.raises(InputError, match="holds 0% of the items"):
        moving.relocate(workspace, entry, str(stranger))
    assert workspace.entry_for(stranger, LETTERS).key != entry.key
    assert workspace.entry_for(tmp_path / "elsewhere", LETTERS).key == entry.key
    assert given_in(workspace.exploration(entry.key)) == {"0.txt": "a"}


def test_copies_merge_with_their_conflicts_and_who_said_what(workspace, tmp_path):
    rows().to_csv(tmp_path / "ours.csv", index=False)
    rows()[::-1].to_csv(tmp_path / "theirs.csv", index=False)
    elsewhere = Workspace(tmp_path / "laptop")
    ours, theirs = workspace.explore(tmp_path / "ours.csv"), elsewhere.explore(tmp_path / "theirs.csv")
    ours.author, theirs.author = "one", "other"
    ours.set_groups({"1": "a", "2": "a"})
    theirs.set_groups({"14": "a", "13": "b", "12": "b"})
    (tmp_path / "copy.steermap").write_bytes(b"".join(exported(elsewhere, elsewhere.entries()[0].key)))
    assert ours.merge(workspace.explore(tmp_path / "copy.steermap")).remark.startswith(
        "1 new, 1 the same, 1 in conflict"
    )
    assert given_in(ours) == {"1": "a", "2": "a", "3": "b"} and ours.labels["by"]["3"] == "other"
    assert ours.conflicts().to_numpy().tolist() == [["2", "a", "one"], ["2", "b", "other"]]
    ours.set_groups({"2": "b"})
    assert ours.conflicts().empty


def test_labels_survive_another_reading_and_an_older_map_keeps_its_own(workspace, tmp_path):
    path = tmp_path / "t.csv"
    rows().assign(plate=[1, 2] * 7, tag=[f"t{n // 2}" for n in range(14)]).to_csv(path, index=False)
    key = workspace.entry_for(path).key
    workspace.database.write("""UPDATE explorations SET choices = '{"legacy": true}'""")
    workspace.exploration(key).teach({"1": (-1, 0), "4": (1, 0)}, "auto", groups={"1": "a", "4": "b"})
    assert "plate" in again(workspace, path).weights
    corrected = rereading.reread(workspace, key, {"legacy": False, "id_column": "tag"})
    assert "plate" not in corrected.weights and given_in(corrected) == {"t0": "a", "t1 (2)": "b"}
    assert given_in(again(workspace, path)) == given_in(corrected)


def test_a_map_moves_to_the_newest_rules_only_where_they_read_its_source_alike(workspace, tmp_path):
    for name, table in {"alike": rows(), "other": rows().assign(plate=[1, 2] * 7)}.items():
        table.to_csv(path := tmp_path / f"{name}.csv", index=False)
        key = workspace.entry_for(path).key
        workspace.database.write("""UPDATE explorations SET choices = '{"legacy": true, "edition": 2}'""")
        assert again(workspace, path).collection.origin.options.follows(2) == (name == "alike")
        assert workspace.entry(key).reading.follows(3) == (name == "alike")
    assert rereading.reread(workspace, key, {"legacy": False}).collection.origin.options.follows(3)


@pytest.mark.parametrize("second", ["same names", "other names", "no names", "other columns"])
def test_going_back_to_a_sheet_brings_back_its_labels_and_its_map(workspace, tmp_path, second):
    def sheet(seed, prefix):
        table = rows(24, seed).assign(leaves=np.random.default_rng(seed).integers(5, 40, 24))
        return (
            table
            if second in ("no names", "other columns")
            else table.assign(name=prefix + table.index.astype(str))
        )

    other = sheet(1, "A" if second == "same names" else "B")
    with pd.ExcelWriter(path := tmp_path / "trial.xlsx") as book:
        sheet(0, "A").to_excel(book, sheet_name="one", index=False)
        (other.iloc[:, :3].add_prefix("z") if second == "other columns" else other).to_excel(
            book, sheet_name="two", index=False
        )
    key = workspace.entry_for(path).key
    first = workspace.exploration(key)
    first.set_groups(labels := {item: "ab"[n % 2] for n, item in enumerate(first.collection.ids[:20])})
    first.teach(dict(zip(labels, [(-1, 0), (1, 0), (1, 0.1)], strict=False)), "weights")
    first.set_weights({"p": 0.5})
    layout, weights = first.layout, first.weights
    changed = rereading.reread(workspace, key, {"sheet": "two"})
    assert given_in(changed) == (labels if second == "same names" else {})
    assert not rereading.open_questions(workspace, key)
    back = rereading.reread(workspace, key, {"sheet": "one"})
    assert given_in(back) == labels and back.layout.equals(layout) and back.weights.equals(weights)
