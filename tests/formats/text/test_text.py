import gzip
import math
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from openms_peakplugins import errors
from openms_peakplugins.formats import load
from openms_peakplugins.formats.common import limits
from tests.formats.support import points_of, refused
from tests.support import shared

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = [[[999.5, 1000.25, 1001.0], [12.0, -3.5, 1500.0]]]
SEEDED = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))


@pytest.fixture
def read(tmp_path):
    def read(content, name="a.txt", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(tmp_path / name, **options)

    return read


FORMS = {
    "aligned": "   999.5      12\n  1000.25     -3.5\n  1001      1500",
    "runs of tabs": "#Wave\t\t#Intensity\n999.5\t\t12\n1000.25\t-3.5\n1001\t\t1500\n",
    "comma and space": "999.5, 12\n1000.25, -3.5\n1001, 1.5E+03\n",
    "space and decimal comma": "999,5 12\n1000,25 -3,5\n1001 1500\n",
    "quoted decimal commas": '"999,5","12"\n"1000,25","-3,5"\n1001,1500\n',
    "single quotes": "'m/z';'I'\n'999.5';'12'\n'1000.25';'-3.5'\n'1001';'1500'\n",
    "grouped, English": '999.5,12\n"1,000.25",-3.5\n"1,001","1,500"\n',
    "grouped, German": "999,5;12\n1.000,25;-3,5\n1.001;1.500\n",
    "grouped, French": "999,5\t12\n1\u202f000,25\t\u22123,5\n1\xa0001\t1 500\n",
    "grouped, Swiss": "999.5;12\n1'000.25;-3.5\n1\u2019001;1'500\n",
    "full-width digits": "\uff19\uff19\uff19.5 12\n1000.25 -3.5\n1001 1500\n",
    "Fortran": "9.995D2 12\n1000.25 -3.5\n1001 1.5d3\n",
    "Excel": "sep=;\nMy sample;;;\n;;;\n;m/z;Counts;\n;999,5;12;\n;;;\n;1000,25;-3,5;\n;1001;1500;\n;Total;1508,5;\n",
    "numbers in titles": "Scan #: 15-32\nAV: 28\n2024 01 05\n3\nMass Counts\n999.5 12\n1000.25 -3.5\n1001 1500\nEND",
    "comments": "# 1 2\n999.5 12 # first\n% 3 4\n1000.25 -3.5\n// 5 6\n1001 1500\n# 7 8\n\x1a",
    "units": "Intensity\tm/z\na.u.\tTh\n---\t---\n12\t999.5\n-3.5\t1000.25\n1500\t1001\n",
    "R write.table": '"mz" "int"\n"1" 999.5 12\n"2" 1000.25 -3.5\n"3" 1001 1500\n',
    "R write.csv2": '"";"a";"b"\n"1";999,5;12\n"2";1000,25;-3,5\n"3";1001;1500\n',
    "R, filtered": '"a"\t"b"\n"17"\t999.5\t12\n"40"\t1000.25\t-3.5\n"41"\t1001\t1500\n',
    "R, read and written again": '"X","mz","y"\n1,999.5,12\n2,1000.25,-3.5\n3,1001,1500\n',
    "named among others": 'm/z,Relative,Intensity,Note\n999.5,1,12,\n1000.25,0,-3.5,"a, b"\n1001,100,1500,\n',
    "labels": "999.5 12\n1000.25 -3.5 [M+H]+\n1001 1500\n",
    "descending": "1001 1500\n1000.25 -3.5\n999.5 12\n",
    "doubled line ends": "999.5|12\r\r\n1000.25|-3.5\r\r\n1001|1500\r\r\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(read, form):
    assert points_of(read(FORMS[form])) == CLEAN


@pytest.mark.parametrize("names", [None, ["mass", "height"]])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(("sep", "decimal"), [(",", "."), (";", ","), ("\t", ".")])
def test_as_pandas_writes(read, names, index, header, sep, decimal):
    frame = pd.DataFrame(np.transpose(CLEAN[0]), columns=names)
    assert points_of(read(frame.to_csv(index=index, header=header, sep=sep, decimal=decimal))) == CLEAN


def test_gzipped(read):
    assert points_of(read(gzip.compress(FORMS["aligned"].encode()), "a.tsv.gz")) == CLEAN


@st.composite
def saved_tables(draw):
    """A spectrum, and its bytes as some program might save them."""
    steps = draw(st.lists(st.integers(1, 10**5), min_size=3, max_size=12))
    mz = ((draw(st.integers(-(10**6), 10**8)) + np.cumsum(steps)) / 10**4).tolist()
    intensity = draw(st.lists(st.floats(-(2.0**50), 2.0**50, width=32), min_size=len(mz), max_size=len(mz)))
    delimiter = draw(st.sampled_from(["\t", ";", ",", ", ", " ", "   ", "|"]))
    quote = draw(st.sampled_from(["", '"']))
    mark = draw(st.sampled_from(".," if quote or "," not in delimiter else "."))
    rows = [[f"{x:.4f}".replace(".", mark), repr(y).replace(".", mark)] for x, y in zip(mz, intensity, strict=True)]
    header = draw(st.sampled_from([None, ["m/z", "Intensität"], ["a", "b"]]))
    if (first := draw(st.sampled_from([None, 0, 1]))) is not None:
        rows = [[str(number), *row] for number, row in enumerate(rows, first)]
        header = header and draw(st.sampled_from([header, ["", *header]]))
    ending = draw(st.sampled_from(["", delimiter]))
    lines = [
        delimiter.join(quote + cell + quote for cell in row) + ending for row in ([header] if header else []) + rows
    ]
    for extra in draw(st.lists(st.sampled_from(["", "  ", "# µ 1, 2; 3"]), max_size=3)):
        lines.insert(draw(st.integers(0, len(lines))), extra)
    lines[:0] = draw(st.lists(st.sampled_from(["Größe", "Sample 12", "Date: 2024-01-05, 10:30", ""]), max_size=2))
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]))
    return mz, intensity, (end.join(lines) + draw(st.sampled_from(["", end]))).encode(encoding)


@settings(SEEDED, max_examples=400)
@given(saved_tables())
def test_however_it_was_saved(read, saved):
    mz, intensity, content = saved
    assert points_of(read(content)) == [[mz, intensity]]


PIECES = [
    *"0123456789,.;\t \n\n\n\r\"'#-e|x",
    "nan",
    "inf",
    "NA",
    "1e999",
    "1,000",
    "mz",
    "1 2\n",
    "3,4\n",
    "\xa0",
    "\x0c",
]


@settings(SEEDED, max_examples=600)
@given(
    st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.sampled_from(["txt", "dta"]),
)
def test_any_content_gives_a_sorted_spectrum_or_one_line(read, content, extension):
    def outcome():
        try:
            with warnings.catch_warnings(action="ignore", category=errors.PeakPluginsWarning):
                return read(content, f"a.{extension}")[0].get_peaks()
        except errors.PeakPluginsError as error:
            return str(error)

    first = outcome()
    np.testing.assert_equal(first, outcome())
    if isinstance(first, str):
        assert f"a.{extension}: " in first
        assert len(first.splitlines()) == 1
    else:
        assert np.isfinite(first[0]).all()
        assert np.all(first[0][1:] >= first[0][:-1])


@pytest.mark.parametrize(
    ("content", "doubt", "options", "expected"),
    [
        (
            "t,a,b\n5.5,1,7\n6.5,3,8\n",
            "1 't', 2 'a', 3 'b'.*-read:mz_column",
            {"mz_column": "T", "intensity_column": 3},
            7,
        ),
        ("mz;Intensity 1;Intensity 2\n5.5;1;7\n6.5;3;8\n", "-read:intensity_column", {"intensity_column": "3"}, 7),
        ("5.5 1 7\n6.5 3 8\n", "3 columns without names", {"mz_column": 1, "intensity_column": 3}, 7),
        ("5.500\t7,000\n6.500\t8,000\n", "-read:decimal", {"decimal": "point"}, 7000),
        ("5;7,000\n6;80\n", "-read:decimal", {"decimal": "comma"}, 7),
        ("5,7\n5,8\n5,9\n6,0\n", "one column with decimal commas.*-read:delimiter", {"delimiter": "comma"}, 7),
        ("".join(f"{7 + n % 3} {n}.5\n" for n in range(30)), "m/z may be the second", {"mz_column": 2}, 7),
        (",intensity\n0,7.5\n1,8.5\n2,3.5\n", "only one column", {"mz_column": 1, "intensity_column": 2}, 7.5),
    ],
)
def test_what_is_ambiguous_is_asked(read, content, doubt, options, expected):
    with refused(errors.ParameterError, "a.txt", doubt):
        read(content)
    assert read(content, **options)[0][0].getIntensity() == expected


@pytest.mark.parametrize(
    ("content", "message", "first"),
    [
        ("100,125;7\n100,250;8\n", "read the comma in '100,125' as a decimal mark", 100.125),
        ("mz,y\n,1\nNA,2\n3.5,4\n4.5,5\n5.5,6\n", "dropped 2 point", 3.5),
        ("".join(f"{n}.5 1\n" for n in range(50)) * 2, "runs through its range 2 times", 0.5),
    ],
)
def test_what_is_doubtful_is_told(read, content, message, first):
    with pytest.warns(errors.PeakPluginsWarning, match=message):
        assert read(content)[0][0].getMZ() == first


@pytest.mark.parametrize("missing", ["", "NA", "nan", "#N/A"])
@pytest.mark.parametrize("row", [0, 2, 4])
def test_a_missing_intensity_is_left_for_the_picker_to_count(read, missing, row):
    content = "mz,y\n" + "".join(f"{number}.5,{missing if number == row else 7}\n" for number in range(5))
    assert [math.isnan(value) for value in read(content)[0].get_peaks()[1]] == [number == row for number in range(5)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1.5 2\n2.5 oops\n3.5 4\n4.5 5\n", "line 2 .*'oops' where a number belongs"),
        ("mz,y\nca. 1.5,2\n2.5,3\n3.5,4\n4.5,5\n", "line 2 .*'ca. 1.5' where a number belongs"),
        ("1.5 oops\n2.5 3\n3.5 4\n4.5 5\n", "line 1 .*'oops'"),
        ("1.5,2\n2.5,3\n3.5,4\n4.5?,5\n", "line 4 .*'4.5\\?'"),
        ("1.5 2\n2.5 3\n3.", "line 3 .*truncated"),
        ("1.5 2\n2.5\n3.5 4\n4.5 5\n", "line 2 .*no column 2"),
        ("1.5,2\n2.5,1,300\n3.5,4\n4.5,5\n", "line 2 .*more numbers"),
        ("1.5;2\n2,5;3\n3.5;4\n", "line 2 .*decimal mark"),
        ("1.5\n2.5\n", "only one column"),
        ("m/z,intensity\n", "do not have two numbers"),
        ("# nothing\n", "only comments"),
        ("1.5 2\n" * 20_000 + "\0" * 10, "zero bytes"),
        ("1.5 2\n2.5 3\n".encode("utf-16")[:-1], "truncated or not utf-16"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_damage_is_refused_by_line(read, content, cause):
    with refused(errors.InputCorruptError, "a.txt", cause):
        read(content)


def test_skip_lines(read):
    content = "7 7\nsettings end\n" + FORMS["aligned"]
    with refused(errors.InputCorruptError, "a.txt", "line 2 .*-read:skip_lines"):
        read(content)
    assert points_of(read(content, skip_lines=2)) == CLEAN


def test_columns_that_do_not_exist(read):
    with refused(errors.ParameterError, "a.txt", "no column is 'Mass'.*1 'a', 2 'b'"):
        read("a,b\n1.5,2\n", mz_column="Mass")
    with refused(errors.ParameterError, "a.txt", "the same column"):
        read("a,b\n1.5,2\n", mz_column="a", intensity_column=1)


def test_the_code_page_matters_for_names_only(read):
    content = "масса;шум;сигнал\n1,5;2;3\n".encode("cp1251")
    assert points_of(read(content, mz_column=1, intensity_column=3)) == [[[1.5], [3]]]
    assert points_of(read(content, mz_column="масса", intensity_column="сигнал", encoding="cp1251")) == [[[1.5], [3]]]


def test_dta(read):
    fragments = read("1500.007276 2\n" + FORMS["aligned"], "a.dta")[0]
    assert points_of([fragments]) == CLEAN
    precursor = fragments.getPrecursors()[0]
    assert (fragments.getMSLevel(), precursor.getCharge(), precursor.getMZ()) == (2, 2, pytest.approx(750.507276))
    for content in ("0 0\n" + FORMS["aligned"], FORMS["aligned"], FORMS["descending"]):
        loaded = read(content, "a.DTA")
        assert (points_of(loaded), loaded[0].getMSLevel()) == (CLEAN, 1)


@pytest.mark.parametrize("limit", ["MAX_TEXT_BYTES", "MAX_LINES", "MAX_LINE_CHARACTERS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 500)
    with refused(errors.IncompatibleDataError, "a.txt", "exceeds the limit of 500"):
        read(gzip.compress(b"1 2\n" * 1000 + b"3" * 1000))


def test_a_real_file_of_many_columns():
    path = shared("spectra/raman/PST10_iR532_Probe_100_3000msx7.txt")
    with pytest.warns(errors.PeakPluginsWarning, match="dropped 247"):
        shift, counts = load(path, mz_column="Raman Shift", intensity_column="Dark Subtracted #1")[0].get_peaks()
    near = (shift > 900) & (shift < 1100)
    assert shift[near][counts[near].argmax()] == pytest.approx(1001.4, abs=5)  # polystyrene's ring breathing


def test_a_real_file_with_a_preamble():
    assert load(shared("spectra/ftms/ubiquitin.txt"))[0].size() == 30023  # as its preamble says
