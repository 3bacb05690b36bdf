"""A table in HTML, which is what many web services hand out as an ".xls" file."""

from pathlib import Path

from ...options import Options
from ...progress import Progress, silent
from ..storage.decoding import read_text
from .grid import AUTOMATIC, Grid
from .sheets import table_in


def read_web_table(path: Path, options: Options = AUTOMATIC, progress: Progress = silent) -> Grid:
    """The page's longest table."""
    from bs4 import BeautifulSoup

    decoded = read_text(path)
    tables = [table.find_all("tr") for table in BeautifulSoup(decoded.text, "html.parser").find_all("table")]
    rows = [
        [cell.get_text(" ", strip=True) for cell in row.find_all(["td", "th"])]
        for row in max(tables, key=len, default=[])
    ]
    return table_in(path.name, rows).noting(*decoded.notes)
