import numpy as np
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


@pytest.mark.parametrize("rows", [1100, 100_000], ids=["on closing", "on writing"])
def test_full_disk(tmp_path, rows):
    with refused(errors.CannotWriteError, "a.tsv", "too large"), disk_with_room_for(4000):
        write_table(tmp_path / "a.tsv", ["x"], [[1.5]] * rows)
    assert names_in(tmp_path) == []
