import io
import socket
import subprocess
import sys

import pandas as pd
import pytest

from steermap.app.cli import main
from steermap.core import Exploration, open_collection

MOVES = "id,x,y,group\n" + "".join(
    f"beast {letter},{side},0,{group}\n"
    for side, group, letters in [(-1, "land", "ACEG"), (1, "sea", "BDFH")]
    for letter in letters
)


@pytest.fixture
def steermap(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


def test_project_writes_the_layout_that_python_gives(steermap, beasts):
    code, out, err = steermap("project", beasts, "--out", "-")
    assert code == 0 and out.startswith("id,x,y\n") and "habitat" in err
    expected = Exploration(open_collection(beasts)).layout
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out), index_col="id"), expected)


@pytest.mark.parametrize("learner", ["weights", "contrastive"])
def test_project_teaches_from_moves_as_a_spreadsheet_saves_them(steermap, beasts, tmp_path, learner):
    (tmp_path / "moves.csv").write_text(MOVES.replace(",", ";").replace(";0;", ";0,1;"), encoding="utf-16")
    options = "--moves", "moves.csv", "--learner", learner, "--weights-out", "w.csv"
    assert steermap("project", beasts, "--out", "layout.csv", *options)[:2] == (0, "")
    layout, truth = pd.read_csv("layout.csv"), pd.read_csv(beasts)["habitat"]
    assert list(layout.columns) == ["id", "x", "y", "group", "given", "confidence", "sure"]
    assert (layout["group"] == truth).mean() >= 0.9
    assert pd.read_csv("w.csv", index_col="feature")["weight"].idxmax() == "swims"


@pytest.mark.parametrize(
    ("moves", "cause"),
    [
        ("id,x\nbeast A,1\n", "no column 'y'"),
        ("id,x,y\nbeast A,1,0\nbeast B,left,0\n", "puts 'beast B' at ('left', '0')"),
        ("id,x,y\nbeast A,1,0\nbeast A,0,0\n", "twice"),
        ("id,x,y\nbeast A,1,0\nunicorn,0,0\n", "no item 'unicorn'"),
    ],
)
def test_bad_moves_are_named(steermap, beasts, tmp_path, moves, cause):
    (tmp_path / "moves.csv").write_text(moves)
    code, _, err = steermap("project", beasts, "--moves", "moves.csv", "--out", "layout.csv")
    assert code == 2 and cause in err and not (tmp_path / "layout.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["project", "nowhere", "--out", "-"], "no such file or folder"),
        (["project", "nowhere", "--out", "missing/layout.csv"], "cannot be written"),
        (["project", "mine.csv", "--out", "./mine.csv"], "Give the result another name"),
        (["project", "mine.csv", "--out", "a.csv", "--weights-out", "a.csv"], "another name"),
        (["serve", "nowhere", "--no-browser", "--port", "0"], "no such file or folder"),
        (["demo", "dragons"], "no sample called 'dragons'"),
        (["apply", "nothing", "new.csv", "--out", "-"], "no map 'nothing'"),
    ],
)
def test_a_fault_in_the_input_exits_with_2_and_no_traceback(steermap, arguments, cause):
    code, _, err = steermap(*arguments)
    assert code == 2 and cause in err and "Traceback" not in err


def test_a_port_that_is_taken_is_named(steermap):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, err = steermap("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert code == 2 and "--port" in err


def test_apply_labels_new_rows_and_leaves_the_map_alone(steermap, beasts, workspace):
    table = pd.read_csv(beasts)
    table.head(24).to_csv("old.csv", index=False)
    table.tail(6).to_csv("new.csv", index=False)
    moves = pd.read_csv(io.StringIO(MOVES), index_col="id")
    exploration = workspace.explore("old.csv")
    exploration.teach(
        dict(zip(moves.index, moves[["x", "y"]].to_numpy(), strict=True)), groups=moves["group"].to_dict()
    )

    code, out, _ = steermap("apply", "old.csv", "new.csv", "--out", "-", "--workspace", workspace.folder)
    placed = pd.read_csv(io.StringIO(out))
    assert code == 0 and placed["id"].tolist() == table["name"].tail(6).tolist()
    assert placed["group"].tolist() == table["habitat"].tail(6).tolist()
    assert len(exploration.steps) == 2


def test_simulate_writes_a_row_for_each_run(steermap, beasts):
    options = "--label", "habitat", "--learner", "weights", "--moves-per-class", "3,5", "--repeats", "2"
    code, out, _ = steermap("simulate", beasts, *options, "--out", "-")
    runs = pd.read_csv(io.StringIO(out))
    scores = runs.groupby("moves_per_class")["score_unmoved"].mean()
    assert code == 0 and len(runs) == 6 and scores[5] > scores[0] + 0.5


def printed_by(script, *arguments):
    """The words of each line, from a new process: this one has imported everything."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    return [set(line.split()) for line in finished.stdout.splitlines()]


HELP = """
import contextlib, sys
from steermap.app.cli import main
with contextlib.suppress(SystemExit):
    main(["--help"])
print(*sys.modules)
"""


def test_help_imports_nothing_heavy():
    usage, *_, modules = printed_by(HELP)
    assert "usage:" in usage and "argparse" in modules
    assert not modules & {"numpy", "dash", "torch"}


SECOND_START = """
import sys
from steermap.core import Exploration, Workspace
from steermap.core.evaluation.scores import separation
from steermap.core.explain.features import neighbours, top_features

saved = Workspace(sys.argv[1]).explore(sys.argv[2])
now = saved.snapshot()
neighbours(now, saved.collection.ids[0], 6), top_features(saved.before, now, 6)
assert separation(now.layout, saved.groups["group"]) > 0
print(*sys.modules)
Exploration(saved.collection)
print(*sys.modules)
"""


def test_a_saved_map_is_shown_without_scipy_and_a_new_one_drawn_without_torch(pods, workspace):
    folder, spots = pods.pictures[pods.ids[0]].path.parent, pods.metadata["spots"].head(10)
    moves = {item: (-1 if kind == "clean" else 1, 0) for item, kind in spots.items()}
    workspace.explore(folder).teach(moves, "weights", groups=spots)
    reopened, redrawn = printed_by(SECOND_START, workspace.folder, folder)
    assert "numpy" in reopened and "scipy" not in reopened
    assert not redrawn & {"sklearn", "onnxruntime", "torch", "dash", "flask"}


def test_an_export_compares_with_a_control_across_replicates(steermap, workspace, tmp_path):
    rust = [place < count for count in (6, 8, 1, 3) for place in range(10)]
    table = pd.DataFrame({"size": range(40), "mass": [row * 7 % 11 + 0.5 for row in range(40)]})
    design = {"dose": ["none"] * 20 + ["full"] * 20, "plot": [f"P{row // 10}" for row in range(40)]}
    table.assign(kind=["rust" if each else "clean" for each in rust], **design).to_csv(
        "trial.csv", index=False
    )
    workspace.explore(tmp_path / "trial.csv").use_column("kind")
    flags = "--by", "dose", "--control", "none", "--replicate", "plot", "--workspace", workspace.folder
    assert steermap("export", tmp_path / "trial.csv", "result", *flags)[0] == 0
    found = pd.read_csv("result/differences.csv", index_col="group").loc["rust"]
    assert found[["first", "difference", "p"]].tolist() == [
        "full",
        pytest.approx(-0.5),
        pytest.approx(0.0715, 0.01),
    ]
    assert sorted(pd.read_csv("result/wide.csv")["rust"]) == [1, 3, 6, 8]


def test_a_taught_map_is_exported_and_applied_to_next_weeks_items(steermap, workspace, beasts, tmp_path):
    exploration, place = workspace.explore(beasts), ("--workspace", workspace.folder)
    exploration.set_groups(exploration.collection.metadata["habitat"].head(8).to_dict())
    assert steermap("export", beasts, "result", *place)[0] == 0
    assert {"report.html", "labels.xlsx", "counts.svg", "map.png"} <= {
        path.name for path in (tmp_path / "result").iterdir()
    }
    code, _, err = steermap("export", beasts, "result", *place)
    assert code == 2 and "exists already" in err

    pd.read_csv(beasts).tail(9).to_csv("later.csv", index=False)
    code, _, err = steermap("apply", beasts, "later.csv", "--out", "new.csv", "--counts-out", "n.csv", *place)
    counts = pd.read_csv("n.csv", index_col="group")["estimate"]
    assert code == 0 and "unchecked guesses" in err
    assert counts.to_dict() == pd.read_csv("new.csv")["group"].value_counts().to_dict() and counts.sum() == 9


def test_export_and_apply_carry_every_question_or_the_chosen_one(steermap, workspace, beasts):
    first, place = workspace.explore(beasts), ("--workspace", workspace.folder)
    habitat = first.collection.metadata["habitat"]
    first.name = "gone"
    first.question("home").set_groups(habitat.head(8).to_dict())
    first.question("a/b").set_groups(habitat.tail(8).str.upper().to_dict())
    first.delete_question("gone")
    assert steermap("export", beasts, "result", *place)[0] == 0
    assert pd.read_csv("result/labels.csv")[["given", "a/b: given"]].count().tolist() == [8, 8]
    assert pd.read_csv("result/crosstab.csv")["estimate"].sum() == len(habitat)
    assert set(pd.read_csv("result/questions/a_b/counts.csv")["group"]) == set(habitat.str.upper())

    outputs = "--out", "placed.csv", "--counts-out", "counts.csv", *place
    assert steermap("apply", beasts, beasts, *outputs, "--by", "home")[0] == 0
    placed, counts = pd.read_csv("placed.csv"), pd.read_csv("counts.csv")
    assert counts.groupby("question")["estimate"].sum().to_dict() == dict.fromkeys(
        ["home", "a/b"], len(placed)
    )
    assert steermap("apply", beasts, beasts, *outputs, "--question", "a/b")[0] == 0
    chosen = pd.read_csv("placed.csv")
    assert chosen["group"].equals(placed["a/b: group"]) and "a/b: group" not in chosen
    assert steermap("apply", beasts, beasts, *outputs, "--question", "gone")[0] != 0
