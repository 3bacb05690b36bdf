"""REDCap writes a row for each event and each repeat of a form. This gives each person their own values."""

import re
from dataclasses import replace

import pandas as pd

from ...options import Options, switch
from ...wording import counted
from .grid import Grid

# The columns that tell one person's rows apart, by their letters alone. As labels, they lack the "redcap".
OCCASION = re.compile(r"(redcap)?(eventname|repeatinstrument|repeatinstance)")
PROSE = 4  # words in a cell, on average, from which all of a person's cells are kept and not only the last


def by_person(grid: Grid, options: Options) -> Grid:
    """Return a REDCap export with one row for each person, and any other table as it is.

    With `options.every_row`, each visit stays a row, and gets what was recorded only once of its person.
    """
    headers = {re.sub(r"[\W_]", "", header.lower()): header for header in reversed(grid.headers)}
    occasions = [headers[plain] for plain in reversed(headers) if OCCASION.fullmatch(plain)]
    is_redcap = headers.keys() & {"redcapeventname", "redcaprepeatinstance", "repeatinstance"} or (
        occasions and "Complete?" in grid.headers
    )
    if not is_redcap or (record := headers.get("recordid", grid.headers[0])) in occasions:
        return grid
    people = grid.text(record).copy().rename(None)  # or grouping would take the column out
    grid = replace(grid, descriptive=grid.descriptive | {record, *occasions})
    if people.is_unique or (people == "").any():
        return grid
    cells = grid.cells.mask(grid.cells == "")
    own = cells.drop(columns=occasions).groupby(people, sort=False)
    repeated = [header for header, most in own.count().max().items() if most > 1 and header != record]
    if options.every_row:
        once = [header for header in grid.headers if header not in (*repeated, *occasions)]
        cells[once] = own[once].transform("last")
        is_visit = cells[repeated].notna().any(axis="columns")
        parts = zip(people, *map(grid.text, occasions), strict=True)
        if not grid.find("name"):
            cells["name"] = [" ".join(filter(None, each)) for each in parts]
        cells = cells[is_visit | ~people.isin(people[is_visit])]
        note = "Each visit in this REDCap export is an item, with what was recorded once of its person."
    else:
        varying = [header for header in repeated if own[header].nunique().max() > 1]
        cells = own.last().assign(**{header: _summary(grid, header, people) for header in varying})
        note = (
            f"The {len(grid):,} rows of this REDCap export are of {counted(len(cells), 'person', 'people')}."
        )
        if varying:
            note += (
                f" Of what was recorded several times, such as {varying[0]}, numbers are averaged and "
                "the last answer in words counts. To map each visit, give --every-row."
            )
    texts = {header: cells[header].fillna("") for header in cells.select_dtypes(exclude="number")}
    setting = switch("every_row", "Make every visit an item", options.every_row)
    cells = cells.assign(**texts).reset_index(drop=True)
    return replace(
        grid, cells=cells, typed={}, vectors={}, files={}, settings=(*grid.settings, setting)
    ).noting(note)


def _summary(grid: Grid, header: str, people: pd.Series) -> pd.Series:
    """Return one value for each person: the mean of numbers, all of their prose, or else their last cell."""
    if (numbers := grid.numbers(header)).is_number_column and not header.lower().endswith("_complete"):
        return pd.Series(numbers.values).groupby(people, sort=False).mean()
    cells = grid.text(header)
    own = (cells := cells.mask(cells == "")).groupby(people, sort=False)
    is_prose = cells.str.count(" ").mean() + 1 >= PROSE and cells.nunique() > cells.count() / 2
    return own.agg(lambda texts: "\n\n".join(texts.dropna().unique())) if is_prose else own.last()
