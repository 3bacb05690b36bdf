"""The examples in the manual work, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from steermap.app.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_python_and_command_line_examples_run(pods, workspace, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STEERMAP_HOME", str(workspace.folder))
    shutil.copytree(pods.pictures[pods.ids[0]].path.parent, "pods")
    Path("new").mkdir()
    shutil.copy("pods/pod-40.jpg", "new/another.jpg")
    Path("moves.csv").write_text("id,x,y\npod-01.jpg,-1,0\npod-02.jpg,1,0\n")
    page = ROOT / "docs" / "python.md"

    exec("\n".join(blocks(page, "python")), {})
    for line in "".join(blocks(page, "sh")).splitlines():
        assert main(shlex.split(line)[1:]) == 0
    assert pd.read_csv("placed.csv")["group"].tolist() == [pods.metadata["spots"]["pod-40.jpg"]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
