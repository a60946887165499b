"""Units whose case a spreadsheet or a keyboard has changed."""

import pytest

from sparge.io.tables import TableSource, read_table
from sparge.io.taps import read_differences
from sparge.io.units import parse_quantity


@pytest.mark.parametrize(
    ("unit", "pascals"),
    [("KPA", 1e3), ("Kpa", 1e3), ("PA", 1), ("MPA", 1e6), ("Mbar", 100), ("MBAR", 100)],
)
def test_a_pressure_is_read_whatever_the_case_of_its_unit(tmp_path, unit, pascals):
    (tmp_path / "p.csv").write_text(f"TIME [S],LOWER [{unit}]\n0,2\n1,3\n")

    found = read_differences(read_table(TableSource(str(tmp_path / "p.csv"))), ["lower"])

    assert found["lower"] == pytest.approx([2 * pascals, 3 * pascals])


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("5 Mm", "m", 5e-3),
        ("20 Ms", "s", 0.02),
        ("8 Mm/s", "m/s", 8e-3),
        ("2 MPa", "Pa", 2e6),
        ("2 mPa s", "Pa*s", 2e-3),
        ("7 MBq", "Bq", 7e6),
    ],
)
def test_a_capital_m_is_mega_only_where_that_is_plausible(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)
