import numpy as np
import pytest

from openms_peakplugins.errors import InputCorruptError, InputEmptyError, InputNotFoundError, InputNotReadableError
from openms_peakplugins.evaluation import read_truth
from openms_peakplugins.formats.table import write_table


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "truth.txt").write_bytes(text.encode(encoding))
        return read_truth(tmp_path / "truth.txt")

    return read


def test_full_table_in_any_order(read):
    table = read("snr\tmz\tspectrum\tfwhm\tnote\n5\t300\t2\t\ta b\n6\t200\t0\t0.2\t\ninf\t100\t2\t0.1\t\n")
    np.testing.assert_array_equal(table[2].columns(), [[100, 300], [0.1, np.nan], *[[np.nan] * 2] * 2, [np.inf, 5]])
    assert (table[0].mz.tolist(), len(table[1])) == ([200], 0)


@pytest.mark.parametrize(
    "text",
    [
        "1000.5\n2000\n",
        "# standards\r\n\r\n2000\r\n1000.5",
        "1000.5 2000",
        "1000.5, 2000",
        "Mass Particles\n1000.5 63\n2000 89\n",
        "1000.5,0.3,9\n2000,0.7,8\n",
        '"name";"m/z"\n"a";1000,5\n"b";2000\n',
        "mz\n1000,5\n2000\n",
        "mass\tmz\n1\t1000.5\n2\t2000\n",
        ",mz\n0,1000.5\n1,2000\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_list_of_masses_holds_for_every_spectrum(read, text, encoding):
    assert read(text, encoding)[7].mz.tolist() == [1000.5, 2000]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("weight,fwhm\n1,2\n", "no column is named mz"),
        ("mz\n1\nabc\n", "line 3: 'abc' is not an m/z"),
        ("mz area\nnan 1\n", "line 2: mz must be a number"),
        ("mz\tfwhm\n1\twide\n", "line 2: fwhm must be a number, not 'wide'"),
        ("spectrum mz\n-1 5\n", "an index from 0"),
        ("spectrum mz\n0.5 5\n", "an index from 0"),
        ("mz,fwhm\n1000,5,0,2\n", "line 2: has 4 cells"),
        ("1,046\n2,250\n", "decimal mark or group thousands"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(InputCorruptError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["truth.csv", "truth.xlsx"])
def test_our_own_tables_are_read_back(tmp_path, name):
    write_table(tmp_path / name, ["spectrum", "mz", "fwhm", "snr"], [[1, 1000.5, np.nan, np.inf]])
    np.testing.assert_array_equal(read_truth(tmp_path / name)[1].columns(), [[1000.5], *[[np.nan]] * 3, [np.inf]])


def test_missing_and_empty_files(read, tmp_path):
    with pytest.raises(InputEmptyError):
        read("\n \n")
    with pytest.raises(InputNotFoundError):
        read_truth(tmp_path / "absent.tsv")
    with pytest.raises(InputNotReadableError):
        read_truth(tmp_path)
