import pandas as pd
import pytest

from steermap.app.cli import main
from steermap.app.factory import create_server
from steermap.core import InputError, Workspace
from steermap.core.galaxy import Choices
from steermap.core.sources.samples import sample_source
from steermap.core.workspace import rereading
from steermap.core.workspace.galaxies import Galaxies


@pytest.fixture
def key(workspace):
    return workspace.entry_for_sample("pods").key


def hide(galaxies, key, word):
    galaxies.refine(key, f"Hid {word}", lambda: galaxies.galaxy(key).without_word(word))


def test_refinements_outlive_the_process_and_a_new_one_ends_redo(workspace, key):
    galaxies = Galaxies(workspace)
    hide(galaxies, key, "green")
    hide(galaxies, key, "golden")
    galaxies.undo(key)
    reopened = Galaxies(Workspace(workspace.folder))
    pd.testing.assert_frame_equal(reopened.galaxy(key).layout, galaxies.galaxy(key).layout)
    assert reopened.revision(key).can_redo

    hide(reopened, key, "clean")
    reopened.redo(key)
    assert galaxies.galaxy(key).choices.hidden == ("green", "clean")


def test_a_refinement_never_overwrites_one_made_meanwhile(workspace, key):
    galaxies = Galaxies(workspace)

    def overtaken():
        mine = galaxies.galaxy(key).without_word("clean")
        hide(galaxies, key, "green")
        return mine

    with pytest.raises(InputError, match="Someone else"):
        galaxies.refine(key, "Hid clean", overtaken)
    assert galaxies.galaxy(key).choices.hidden == ("green",)


@pytest.mark.parametrize(
    ("table", "start"), [("galaxy", "kind,id,x"), ("keywords", "word,id"), ("captions", "id,")]
)
def test_the_tables_can_be_downloaded(workspace, key, table, start):
    response = create_server(workspace).wsgi.test_client().get(f"/export/{key}/{table}.csv")
    assert response.data.decode("utf-8-sig").startswith(start)


def test_the_command_writes_the_galaxy_or_a_querys_answer(home, tmp_path, capsys):
    source, out = sample_source("pods", home), tmp_path / "galaxy.csv"
    traits = pd.read_csv(source / "traits.csv", index_col="file")
    assert main(["galaxy", str(source), "--out", str(out)]) == 0
    pictures = pd.read_csv(out).query("kind == 'image'")
    assert all(parent in set(traits.loc[item]) for item, parent in pictures[["id", "parent"]].to_numpy())

    assert main(["galaxy", str(source), "--out", str(out), "--query", "green - clean", "--top", "18"]) == 0
    found = pd.read_csv(out)
    assert list(found.columns) == ["id", "score"]
    assert set(found["id"]) == set(traits.query("ripeness == 'green' and spots == 'spotted'").index)

    assert main(["galaxy", str(source), "--out", "-", "--words", "flavour"]) == 2
    assert "'flavour'" in capsys.readouterr().err


def test_a_replaced_table_s_words_leave_the_galaxy(workspace, key, tmp_path):
    galaxies, ids = Galaxies(workspace), workspace.exploration(key).collection.ids
    for words in (["north", "south"], ["clay", "sand"]):
        notes = [words[row % 2] for row in range(len(ids))]
        pd.DataFrame({"file": ids, "soil": notes}).to_csv(table := tmp_path / "soil.csv", index=False)
        rereading.reread(workspace, key, {"metadata": rereading.attached(workspace, table)})
        galaxy = galaxies.following(key, Choices(columns=("soil",)))
        assert set(galaxy.collection.metadata["soil"]) == set(words)
