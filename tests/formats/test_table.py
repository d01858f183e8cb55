import numpy as np
import openpyxl
import pandas as pd
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats.results.table import cell, open_table, write_table
from tests.formats.support import disk_with_room_for, names_in, refused


@pytest.mark.parametrize(
    ("value", "written"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("+/-", "+/-"),
        ("-80", "-80"),
        ("+A1", "'+A1"),
        ("a\t=b\r\n=c", r"a\t=b\r\n=c"),
        ('"=1"', '"""=1"""'),
        ("scan=1 µ", "scan=1 µ"),
        (-2.5, "-2.5"),
        (np.float32(0.1), "0.1"),
        (np.int64(-3), "-3"),
        (None, ""),
    ],
)
def test_cell(value, written):
    assert cell(value) == written


def test_pandas_reads_back_every_digit(tmp_path):
    mz = np.random.default_rng(0).random(100) * 1e4
    heights = (mz * 1e-12).astype(np.float32)
    with open_table(tmp_path / "a.tsv", ["name", "mz", "height", "number"]) as table:
        table.write_columns(['say "µ"', mz, heights, np.arange(100)])
        table.write_columns(["no peaks", mz[:0], heights[:0], []])
    read = pd.read_csv(tmp_path / "a.tsv", sep="\t", converters={"mz": float})
    assert set(read["name"]) == {'say "µ"'}
    assert np.array_equal(read["mz"], mz)
    assert np.array_equal(read["height"].astype(np.float32), heights)


@pytest.mark.parametrize(
    ("name", "read"), [("a.csv", pd.read_csv), ("a.XLSX", pd.read_excel), ("a.txt", pd.read_table)]
)
def test_a_table_is_what_its_extension_says(tmp_path, name, read):
    with open_table(tmp_path / name, ["name", "m/z, Th"]) as table:
        table.write_row(['Müller, "1"', np.float32(0.1)])
        table.write_named({"m/z, Th": np.array([np.nan, np.inf]), "name": "b", "late": [None, 3]})
    expected = {"name": ['Müller, "1"', "b", "b"], "m/z, Th": [0.1, np.nan, np.inf], "late": [np.nan, np.nan, 3]}
    pd.testing.assert_frame_equal(read(tmp_path / name), pd.DataFrame(expected), check_exact=True)


def test_a_workbook_keeps_what_an_array_held_when_it_was_written(tmp_path):
    with open_table(tmp_path / "a.xlsx", ["x"]) as table:
        table.write_columns([values := np.ones(1)])
        values[0] = 2
    assert pd.read_excel(tmp_path / "a.xlsx")["x"].tolist() == [1]


def test_text_in_a_workbook_is_text(tmp_path):
    write_table(tmp_path / "a.xlsx", ["=1+1", "007", "#N/A", "a\x07", 7], [])
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active[1]
    assert [each.value for each in cells] == ["=1+1", "007", "#N/A", r"a\x07", 7]
    assert [each.data_type for each in cells] == [*"ssssn"]


@pytest.mark.parametrize("columns", [[np.zeros(2**20)], [0] * (2**14 + 1)])
def test_a_table_too_large_for_excel_is_refused(tmp_path, columns):
    with refused(errors.CannotWriteError, "a.xlsx", "use .tsv"), open_table(tmp_path / "a.xlsx", ["x"]) as table:
        table.write_columns(columns)
    assert names_in(tmp_path) == []


@pytest.mark.parametrize("rows", [1100, 100_000], ids=["on closing", "on writing"])
def test_full_disk(tmp_path, rows):
    with refused(errors.CannotWriteError, "a.tsv", "too large"), disk_with_room_for(4000):
        write_table(tmp_path / "a.tsv", ["x"], [[1.5]] * rows)
    assert names_in(tmp_path) == []
