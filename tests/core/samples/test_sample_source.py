import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from sklearn.datasets import load_wine

from steermap.core import InputError
from steermap.core.sources.samples import SAMPLES, sample_source


def write_wine_with(monkeypatch, write):
    monkeypatch.setitem(SAMPLES, "wine", replace(SAMPLES["wine"], write=write))


def test_an_unknown_name_is_answered_with_the_known_ones(tmp_path):
    with pytest.raises(InputError, match=r"'peas'.*pods, wine and manuals"):
        sample_source("peas", tmp_path)


def test_a_sample_is_written_once(tmp_path):
    sample_source("wine", tmp_path).write_text("kept")
    assert sample_source("wine", tmp_path).read_text() == "kept"


def test_an_interrupted_sample_leaves_nothing(tmp_path, monkeypatch):
    def interrupted(file):
        file.write_text("half")
        raise KeyboardInterrupt

    write_wine_with(monkeypatch, interrupted)
    with pytest.raises(KeyboardInterrupt):
        sample_source("wine", tmp_path)
    assert list((tmp_path / "samples").iterdir()) == []


def test_the_slower_of_two_writers_uses_the_folder_of_the_quicker(tmp_path, monkeypatch):
    def overtaken(folder):
        for place, text in ((folder, "slower"), (tmp_path / "samples" / "pods", "quicker")):
            place.mkdir()
            (place / "by").write_text(text)

    monkeypatch.setitem(SAMPLES, "pods", replace(SAMPLES["pods"], write=overtaken))
    assert (sample_source("pods", tmp_path) / "by").read_text() == "quicker"


def test_a_workspace_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "a file").touch()
    with pytest.raises(InputError, match=r"a file.*--workspace"):
        sample_source("wine", tmp_path / "a file")


def test_listing_the_samples_loads_no_heavy_library():
    code = "import sys, steermap.core.sources.samples; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"torch", "sklearn", "scipy.signal"} & set(loaded)


def test_wine_keeps_every_measure_and_names_its_rows(tmp_path):
    table, original = pd.read_csv(sample_source("wine", tmp_path)), load_wine()
    measures = table.select_dtypes("number")
    assert measures.to_numpy() == pytest.approx(original.data)
    assert not any("_" in heading for heading in measures)
    assert table["name"].is_unique
    assert list(pd.factorize(table[SAMPLES["wine"].demo_column])[0]) == list(original.target)
