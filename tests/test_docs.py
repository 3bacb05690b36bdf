"""The examples in the manual work, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
import requests
from PIL import Image

from steermap.app.cli import main
from steermap.core import Exploration, open_collection

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def folder(pods, workspace, tmp_path, monkeypatch):
    """The files that the examples speak of."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STEERMAP_HOME", str(workspace.folder))
    shutil.copytree(pods.pictures[pods.ids[0]].path.parent, "pods")
    Path("new").mkdir()
    Image.open("pods/pod-40.jpg").save("new/another.jpg", quality=80)
    Path("moves.csv").write_text("id,x,y\npod-01.jpg,-1,0\npod-02.jpg,1,0\n")


def run_examples(page):
    exec("\n".join(blocks(page, "python")), {})
    for line in blocks(page, "sh")[0].splitlines():
        assert main(shlex.split(line, comments=True)[1:]) == 0


def test_the_galaxy_examples_run(folder, pods):
    run_examples(ROOT / "docs" / "galaxy.md")
    assert set(pods.ids) <= set(pd.read_csv("galaxy.csv")["id"])


def test_the_notebook_example_runs(beasts):
    names = {"Exploration": Exploration, "open_collection": open_collection, "frame": pd.read_csv(beasts)}
    exec("\n".join(blocks(ROOT / "docs" / "hosting.md", "python")), names)
    assert requests.get(names["exploration"].show().url, timeout=60).ok


def test_the_python_and_command_line_examples_run(folder, pods):
    run_examples(ROOT / "docs" / "python.md")
    assert pd.read_csv("placed.csv")["group"].tolist() == [pods.metadata["spots"]["pod-40.jpg"]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
