"""The wheel is whole, and runs away from the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("app", "assets", "components", "core")
SERVE = """
from steermap.app import factory
from steermap.core import Workspace
client = factory.create_server(Workspace()).wsgi.test_client()
print(factory.__file__, *(client.get(path).status_code for path in ("/", "/assets/map/page.js")))
"""


def test_the_wheel_holds_every_file_under_one_name_and_serves_the_page(tmp_path):
    source = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    expected = {
        f"steermap/{path.relative_to(source).as_posix()}" for path in source.rglob("*") if path.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation"], cwd=source, check=True)

    with zipfile.ZipFile(next((source / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(tmp_path / "site")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    served = subprocess.check_output([sys.executable, "-c", SERVE], cwd=tmp_path, env=environment, text=True)
    assert served.strip() == f"{tmp_path / 'site/steermap/app/factory.py'} 200 200"
