"""Past a limit comes a refusal, in little time and memory. Damage gives an InputError at worst."""

import gzip
import io
import json
import subprocess
import sys
import zipfile
from contextlib import suppress

import pypdfium2
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from steermap.core import InputError
from steermap.core.errors import CancelledError
from steermap.core.sources.prose.document_files import read_document
from steermap.core.sources.storage import isolation
from steermap.core.workspace import uploads

from .test_lab_tables import ANSWERS, HEADERS, PLANTS, SAVED, workbook
from .test_literature import EXPORTS

# The caps are on processor time and on memory, so a busy machine cannot fail it.
CAPPED = """
import json, resource, sys
from pathlib import Path
from steermap.core import InputError
from steermap.core.sources import Options, read_source
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
resource.setrlimit(resource.RLIMIT_DATA, (3 * 2**29, 3 * 2**29))
said = {}
for path in sorted(Path(sys.argv[1]).iterdir()):
    try:
        said[path.name] = repr(read_source(path, Options(), Path(sys.argv[2]), embeds=False))
    except InputError as error:
        said[path.name] = str(error)
print(json.dumps(said))
"""


def blank_pdf(pages):
    document, buffer = pypdfium2.PdfDocument.new(), io.BytesIO()
    for _ in range(pages):
        document.new_page(10, 10).close()
    document.save(buffer)
    return buffer.getvalue()


def with_a_far_cell():
    """Two cells of a sheet, seventeen billion cells apart."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(only=PLANTS))) as source, zipfile.ZipFile(buffer, "w") as copy:
        for name in source.namelist():
            far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
            copy.writestr(name, source.read(name).replace(b"</sheetData>", far))
    return buffer.getvalue()


def columns(count):
    rows = [
        [f"g{n}" for n in range(count)],
        *([str((row * n) % 17 + 0.5) for n in range(1, count + 1)] for row in range(1, 13)),
    ]
    return "\n".join(map(",".join, rows))


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")
def test_each_limit_under_a_cap_on_time_and_memory(write, tmp_path):
    cases = {
        "pages.pdf": (blank_pdf(5000), "5,000 pages"),
        "long.txt": ("word " * 2_100_000, "10,000,000 characters"),
        "cell.csv": ("name,text\na," + "x" * 10_000_001 + "\nb,y\n", "a cell in text has"),
        "columns.csv": ("a," * 100_001 + "\n" + "1," * 100_001, "100,002 columns"),
        "wide.csv": (columns(20_000), "12 items"),
        "deep.json": ('[{"a":' * 200 + "1" + "}]" * 200, "nested too deeply"),
        "deep.xml": ("<xml><records>" + "<a>" * 500 + "</a>" * 500 + "</records></xml>", "100 levels"),
        "bomb.csv.gz": (gzip.compress(b"1,2\n" * 2**22) * 130, "more than 2 GB"),
        "far.xlsx": (with_a_far_cell(), "cannot be read as a workbook"),
    }
    for name, (content, _) in cases.items():
        write(f"files/{name}", content)
    said = json.loads(
        subprocess.check_output([sys.executable, "-c", CAPPED, tmp_path / "files", tmp_path / "home"])
    )
    assert {name: said[name] for name, (_, cause) in cases.items() if cause not in said[name]} == {}


def test_a_long_pdf_reports_its_pages_and_stops_when_told(write):
    heard = []

    def cancel(page, pages):
        heard.append((page, pages))
        if page == 5:
            raise CancelledError

    with pytest.raises(CancelledError):
        read_document(write("long.pdf", blank_pdf(800)), cancel)
    assert heard[-1] == (5, 800)


def test_a_parser_that_dies_spoils_only_its_own_file(write):
    pieces = isolation.isolated("pdf", write("long.pdf", blank_pdf(1900)), lambda: None)
    next(pieces)
    worker = pieces.gi_frame.f_locals["worker"]
    worker.stop()
    with suppress(isolation.ParserError):
        list(pieces)
    assert next(isolation.isolated("pdf", write("next.pdf", blank_pdf(2)), lambda: None)) == ["", 2]


def test_uploads_have_a_rate(workspace, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_UPLOADS_A_MINUTE", 3)
    for _ in range(3):
        workspace.uploads.begin(0, 1)
    with pytest.raises(InputError, match="within a minute"):
        workspace.uploads.begin(0, 1)


SEEDS = [
    *EXPORTS.values(),
    *(header + ANSWERS for header in HEADERS),
    *(each for each in SAVED.values() if isinstance(each, str)),
]
SCRAPS = st.sampled_from(
    [
        '"',
        ",",
        "\t",
        ";",
        " ",
        "\n",
        "\n\n",
        "{",
        "}",
        "$",
        "\\",
        "<",
        "-999",
        "1e999",
        "é",
        "\0",
        "ER  - \n",
        "%",
        "",
    ]
)


@settings(max_examples=120, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from(SEEDS), st.lists(st.tuples(st.integers(0, 600), st.integers(0, 30), SCRAPS), max_size=4)
)
def test_a_damaged_file_gives_a_collection_or_an_input_error(write, read, text, edits):
    for place, cut, scrap in edits:
        text = text[:place] + scrap + text[place + cut :]
    try:
        found = read(write("damaged.txt", text))
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert len(set(found.ids)) == len(found.values) == len(found.metadata) > 0
