import numpy as np
import pandas as pd
import pytest

from steermap.core.sources.tabular.numbers import parse_numbers


def parsed(*cells, decimal="."):
    return parse_numbers(pd.Series(cells, dtype="str"), decimal)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u00a0234\u00a0567,5", 1234567.5),
        ("1'234.5", 1234.5),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        ("12%", 0.12),
        ("$5", 5),
        ("-$5", -5),
        ("5,50 €", 5.5),
        ("1e3", 1000),
        ("1,5E-3", 0.0015),
        ("−3", -3),
        ("+3", 3),
        ("(3.5)", -3.5),
        ("3.5-", -3.5),
        ("１２", 12),
        (".5", 0.5),
    ],
)
def test_a_number_as_people_write_it(cell, value):
    assert parsed(cell, "7", "").values[:2] == pytest.approx([value, 7])


@pytest.mark.parametrize(
    "cell", ["", "NA", "n/a", "-", "inf", "-Infinity", "NaN", "null", "#DIV/0!", "1e999", "-3.4e38"]
)
def test_missing_is_neither_a_number_nor_a_fault(cell):
    numbers = parsed(cell, "1")
    assert np.isnan(numbers.values[0])
    assert numbers.unread == ()


@pytest.mark.parametrize("cell", ["2020-01-02", "31.01.2024", "1,2,3", "n007", "12:30", "0x1F", "10²", "3-4"])
def test_what_only_resembles_a_number_is_not_read(cell):
    assert parsed(cell, "1").unread == (cell,)


def test_a_unit_is_dropped_only_if_every_cell_shares_it():
    assert list(parsed("5 kg", "7.5kg").values) == [5, 7.5]
    assert parsed("5 kg", "700 g").count == 0
    assert parsed("5k", "700").unread == ("5k",)


def test_the_decimal_mark_settles_only_cells_with_two_readings():
    assert list(parsed("1,234", "2.5").values) == [1234, 2.5]
    assert list(parsed("1,234", "2.5", decimal=",").values) == [1.234, 2.5]
