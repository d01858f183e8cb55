import numpy as np
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load
from tests.formats.support import points_of, refused
from tests.support import shared

Y = [1, 2, 3, 3, 2, 1, 0, -1, -2, -3]
HEAD = "##TITLE= a\n##JCAMP-DX= 5.00\n##XFACTOR= 0.1\n##Y FACTOR= 0.5 $$ halved\n"
HEAD += "##FIRSTX= 100\n##LASTX= 109\n##NPOINTS= 10\n"
EXPECTED = [[list(range(100, 110)), [y / 2 for y in Y]]]
EVEN = "##XYDATA= (X++(Y..Y))\n"
# The same ten values in each form.
TABLES = {
    "AFFN": EVEN + "1000 1 2 3 3 2\n1050 1 0 -1 -2 -3",
    "AFFN with exponents": EVEN + "1.0E+03 1 0.2E1 3 3 2\n1.05e3,1,0,-1,-20E-1,-3",
    "PAC": EVEN + "1000+1+2+3+3+2+1+0-1-2-3",
    "SQZ": EVEN + "1000ABCCB\n1050A@abc",
    "DIF": EVEN + "1000AJJ%jj\n1050Ajjjj\n1090c",
    "DIFDUP": EVEN + "1000AJT%jX\n1090c",
    "DUP of a value": EVEN + "1000ABCTBA@abc",
    "pairs": "##XYPOINTS= (XY..XY)\n" + "; ".join(f"{1000 + 10 * x}, {y}" for x, y in enumerate(Y)),
    "triples": "##PEAK TABLE= (XYW..XYW)\n" + "\n".join(f"{1000 + 10 * x},{y},7" for x, y in enumerate(Y)),
}


def block(table=TABLES["DIF"], head=HEAD):
    return f"{head}{table}\n##END=\n"


@pytest.fixture
def read(tmp_path):
    def loaded(text, name="a.jdx", **options):
        (tmp_path / name).write_text(text)
        return load(tmp_path / name, **options)

    return loaded


@pytest.mark.parametrize("form", TABLES)
def test_every_form_gives_the_same(read, form):
    assert points_of(read(block(TABLES[form]))) == EXPECTED


def test_e_is_a_digit_among_compressed_numbers(read):
    head = HEAD.replace("NPOINTS= 10", "NPOINTS= 4")
    assert read(block(EVEN + "1000E12e3A5.5J0", head))[0].get_peaks()[1].tolist() == [256, -26.5, 7.75, 12.75]


@pytest.mark.parametrize(("name", "options"), [("a.txt", {}), ("a.DX", {}), ("a.spc", {}), ("a.x", {"format": "text"})])
def test_the_factors_count_under_any_name(read, name, options):
    assert points_of(read(block(TABLES["pairs"]), name, **options)) == EXPECTED


def test_linked_blocks_are_spectra_and_a_peak_table_yields_to_them(read):
    second = block(head=HEAD.replace("0.5", "1") + "##.RETENTION TIME= 2 min\n##.IONIZATION MODE= ESI-\n")
    with pytest.warns(errors.PeakPluginsWarning, match="peak table"):
        loaded = read(f"##TITLE= all\n##DATA TYPE= LINK\n{block()}{second}{block(TABLES['triples'])}##END=")
    assert points_of(loaded) == [EXPECTED[0], [EXPECTED[0][0], Y]]
    assert [(each.getName(), each.getRT()) for each in loaded] == [("a 1", -1), ("a 2", 120)]
    assert loaded[1].getInstrumentSettings().getPolarity().name == "NEGATIVE"


def test_pages_of_ntuples(read):
    head = (
        "##TITLE= run\n##NTUPLES= MASS SPECTRUM\n##SYMBOL= X, Y, T\n##UNITS= M/Z, COUNTS, MINUTES\n##FACTOR= 1, 10, 1\n"
    )
    page = "##PAGE= T= {}\n##NPOINTS= 2\n##DATA TABLE= (XY..XY), PEAKS\n50, 2.5; 51, {}\n"
    loaded = read(block(page.format(1.5, 3) + page.format(2, 4) + "##END NTUPLES= MASS SPECTRUM", head))
    assert points_of(loaded) == [[[50, 51], [25, 30]], [[50, 51], [25, 40]]]
    assert [(each.getRT(), each.getType().name) for each in loaded] == [(90, "CENTROID"), (120, "CENTROID")]


def test_a_folder(tmp_path):
    for name in ("A10.dx", "A2.jdx"):
        (tmp_path / name).write_text(block())
    assert [each.getNativeID() for each in load(tmp_path)] == ["file=A2.jdx", "file=A10.dx"]


WITH_COMMAS = [
    "##XYPOINTS= (XY..XY)\n100,0; 7,5\n100,5; 300,25\n101,0; 8,0\n101,5; 9,5",
    "##XYPOINTS= (XY..XY)\n100,0, 7,5; 100,5, 300,25; 101, 8; 101,5, 9,5",
    "##PEAK TABLE= (XY..XY)\n100\t7,5\n100,5\t300,25\n101\t8\n101,5\t9,5",
    EVEN + "100,0 7,5 300,25\n101,0 8 9,5",
    EVEN + "100,0G,5C00,25\n101,0HI,5",
]


@pytest.mark.parametrize("table", WITH_COMMAS)
@pytest.mark.parametrize("count", ["##NPOINTS= 4\n", ""])
def test_decimal_commas(read, table, count):
    text = block(table, f"##TITLE= a\n##FIRSTX= 100,0\n##LASTX= 101,5\n{count}")
    expected = [[[100, 100.5, 101, 101.5], [7.5, 300.25, 8, 9.5]]]
    assert points_of(read(text, decimal="comma")) == expected
    if table.startswith(EVEN) and not count:
        with refused(errors.InputCorruptError, "a.jdx", "-read:decimal"):
            read(text)
    else:
        with pytest.warns(errors.PeakPluginsWarning, match="decimal marks"):
            assert points_of(read(text)) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("between", [" ", "; ", "\n"])
def test_commas_between_whole_numbers_separate_them(read, between):
    table = "##PEAK TABLE= (XY..XY)\n" + between.join(["50,100", "51,20", "52,3", "55,999"])
    assert points_of(read(block(table, "##TITLE= a\n"))) == [[[50, 51, 52, 55], [100, 20, 3, 999]]]


def test_decimal_commas_in_the_lists_of_ntuples(read):
    head = "##TITLE= run\n##SYMBOL= X, Y\n##FACTOR= 1,5, 2,5\n"
    assert points_of(read(block("##DATA TABLE= (XY..XY)\n10 2\n20 4", head))) == [[[15, 30], [5, 10]]]


@pytest.mark.parametrize(
    "text",
    [block(EVEN + "1000AS99999999", HEAD.replace("= 10\n", "= 199999999\n")), block(EVEN + "1000AS999999") * 50],
    ids=["declared", "spread over blocks"],
)
def test_repeats_beyond_reason_are_refused_before_they_are_expanded(read, text):
    with refused(errors.IncompatibleDataError, "a.jdx", "repeat counts exceeds the limit"):
        read(text)


FAULTS = {
    "check value of the line at x = 1050": block().replace("1050A", "1050B"),
    "declares 10 points but holds 6": block().split("1050")[0],
    "declares 10 points but holds 100": block(EVEN + "1000AJs9"),
    "commas may be decimal marks": block("##XYPOINTS= (XY..XY)\n1,5,70,2\n2,5,80,1", "##TITLE= a\n"),
    "'!' where a number belongs": block().replace("JJ", "J!"),
    "LASTX= is missing": block().replace("##LASTX", "##$LASTX"),
    "YFACTOR= is 'half'": block().replace("0.5", "half"),
    "even steps": block(EVEN + "1000 1 2 3\n1001 3 2 1\n1002 0 -1 -2\n1090 -3"),
    "ends before ##END": block(TABLES["pairs"], "##TITLE= a\n").removesuffix("##END=\n"),
    "no data table": HEAD + "##END=",
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults(read, cause):
    with refused(errors.InputCorruptError, "a.jdx", cause):
        read(FAULTS[cause])


def test_a_real_file_meets_its_own_header():
    x, y = load(shared("cases/public/tannic_acid.jdx"))[0].get_peaks()
    assert (len(x), x[0], x[-1], y.max()) == (1949, 100.595, 2854.713, np.float32(300.889))
