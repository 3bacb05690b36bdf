"""The wheel is whole, and Steermap serves a folder when it is installed away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from steermap.core.sources.samples import sample_source

from .app.hosting.programs import free_port, program
from .app.hosting.visitor import Visitor

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("app", "assets", "components", "core", "steermap")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """The working files, committed to a repository of their own."""
    source = tmp_path_factory.mktemp("source")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "All"]):
        subprocess.run([*git, *command], cwd=source, check=True, capture_output=True)
    return source


@pytest.fixture(scope="module")
def wheel(source):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, check=True)
    return next((source / "dist").glob("*.whl"))


def test_the_top_of_the_package_offers_the_public_interface_without_loading_it():
    script = (
        "import sys, steermap; assert 'pandas' not in sys.modules; from steermap import *;"
        "import steermap.core; assert Exploration is steermap.core.Exploration; print(steermap.__version__)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT.parent, text=True)
    assert printed.strip() == tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def test_the_wheel_holds_every_file_under_one_name(source, wheel):
    files = (path for folder in FOLDERS for path in (source / folder).rglob("*") if path.is_file())
    expected = {f"steermap/{path.relative_to(source).as_posix().removeprefix('steermap/')}" for path in files}
    with zipfile.ZipFile(wheel) as content:
        assert {name for name in content.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_installed_elsewhere_it_serves_a_folder(origin, source, wheel, pods_by_dinov2, workspace, tmp_path):
    venv.create(tmp_path / "venv", symlinks=True)
    python, clean = tmp_path / "venv/bin/python", {"PYTHONPATH": ""}
    # The dependencies are borrowed. A folder added in this way does not bring the editable install with it.
    (site,) = (tmp_path / "venv").glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    flags = "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--no-compile"
    wanted = wheel if origin == "wheel" else f"git+{source.as_uri()}"
    install = [python, "-m", "pip", "install", "--no-cache-dir", *flags, wanted]
    subprocess.run(install, cwd=tmp_path, env=os.environ | clean, check=True)
    with (site / "steermap/assets/logo.svg").open("a") as logo:
        logo.write("<!-- installed -->")

    port, folder = free_port(), sample_source("pods", workspace.folder)
    serve = python.with_name("steermap"), "serve", folder, "--workspace", workspace.folder, "--no-browser"
    with program([*serve, "--port", port], port, clean, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        assert any(b"is ready: 72 items" in line for line in process.stderr)
        visitor, (entry,) = Visitor(f"http://127.0.0.1:{port}/"), workspace.entries()
        assert visitor.get("assets/logo.svg").text.endswith("<!-- installed -->")
        assert visitor.get("assets/map/page.js").ok and "map-page" in visitor.opened(entry.key)


def test_the_buildpacks_list_pins_every_dependency_and_nothing_for_a_gpu():
    """`make lock` brings it up to date."""
    listed = (ROOT / "requirements.txt").read_text()
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", listed, re.MULTILINE))
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for each in map(Requirement, dependencies):
        if not each.marker or each.marker.evaluate({"sys_platform": "linux"}):
            assert pins.get(canonicalize_name(each.name), "0") in each.specifier, f"{each}: run make lock"
    assert "." in listed.splitlines() and not re.search("^(nvidia|cuda|triton)", listed, re.MULTILINE)
