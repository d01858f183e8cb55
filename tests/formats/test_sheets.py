import openpyxl
import pytest

from openms_peakplugins import InputCorruptError, InputEmptyError, PeakPluginsWarning
from openms_peakplugins.formats.sheets.mass_list import read_masses
from openms_peakplugins.formats.sheets.sample_sheet import read_design

ROWS = [(("A1",), "Müller, 1", "ill"), (("A2",), "7", "")]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "sheet.txt").write_bytes(text.encode(encoding))
        return tmp_path / "sheet.txt"

    return save


def rows_of(path):
    return [(row.keys, row.specimen, row.group) for row in read_design(path).rows]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('spot,sample,group\nA1,"Müller, 1",ill\nA2,7,\n', "utf-8-sig"),
        (
            "Plate of Monday;;\r\n\r\nGroup; Spot ;Sample name;Note\r\nill;A1;Müller, 1;x\r\n;;;\r\nNA;A2;7\r\n",
            "utf-8",
        ),
        ("spot\tsample\tgroup\n# left out\nA1\tMüller, 1\till\nA2\t7", "utf-16"),
        ("sep=;\nspot;sample;group\nA1;Müller, 1;ill\nA2;7;", "utf-8"),
        ("spot  sample     group\nA1    Müller, 1  ill\nA2    7\n", "utf-8"),
    ],
)
def test_a_sample_sheet_as_people_save_it(text, encoding, saved):
    assert rows_of(saved(text, encoding)) == ROWS


def test_a_legacy_code_page_is_warned_of_until_it_is_named(saved):
    path = saved("spot,group\nA1,больной\n", "cp1251")
    with pytest.warns(PeakPluginsWarning, match="-read:encoding"):
        read_design(path)
    assert read_design(path, "cp1251").rows[0].group == "больной"


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["A title"],
        [],
        ["Spot", "Sample", "Group", "m/z"],
        ["A1", "Müller, 1", "ill", 1046.54],
        ["A2", 7, None, 1296],
    ):
        book.active.append(row)
    book.save(tmp_path / "sheet.xlsx")
    assert rows_of(tmp_path / "sheet.xlsx") == ROWS
    assert read_masses(tmp_path / "sheet.xlsx").mz.tolist() == [1046.54, 1296]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A1,p,ill\nA2,q,well\n", "has no header"),
        ("spot,group\n", "no row that names a spectrum"),
        ("spot,sample,group\nA1,Müller, 1,ill\n", "line 2 has more cells than the header"),
        ("spot,group,group\nA1,a,b\n", "two columns are named 'group'"),
        ('spot,group\nA1,"ill\nA2,well\nA3,well\n', "line 2: a quote is never closed"),
        ("PK\x03\x04 and no more", "not an Excel workbook"),
    ],
)
def test_a_sheet_that_cannot_be_read_says_why(text, message, saved):
    with pytest.raises(InputCorruptError, match=message):
        read_design(saved(text))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("1046.5418\n1296.6848\n", ("", "")),
        ("1046,5418\r\n1296,6848", ("", "")),
        ("1046.5418, 1296.6848", ("", "")),
        ("1046.5418 1296.6848\n", ("", "")),
        ("m/z\n1,046.5418\n1,296.6848", ("", "")),
        (
            "# standards\nAngiotensin 2   1046.5418\nACTH 1 to 17 1296.6848 Da  # weak\n",
            ("Angiotensin 2", "ACTH 1 to 17"),
        ),
        ("No;Name;Mass;m/z\n1;a;1045,53;1046,5418\n2;b;1295,68;1296,6848\n", ("a", "b")),
        ("1,a,1046.5418\n2,b,1296.6848\n,Total,2343.2266", ("a", "b")),
        ("Calibrants of 2024\n\n1046.5418\ta\n1296.6848\tb\n", ("a", "b")),
        ("Calibrants of 2024\nm/z\n1046.5418 a\n1296.6848 b\n", ("a", "b")),
    ],
)
def test_a_mass_list_as_people_type_it(text, labels, saved):
    masses = read_masses(saved(text))
    assert (masses.mz.tolist(), masses.labels) == ([1046.5418, 1296.6848], labels)


def test_a_year_in_a_title_is_no_mass(saved):
    with pytest.warns(PeakPluginsWarning, match="line 1 was taken for a title"):
        assert read_masses(saved("Calibrants of 2024\n1046.5 a\n1296.6 b\n")).labels == ("a", "b")


def test_a_line_without_a_mass_is_named(saved):
    with pytest.warns(PeakPluginsWarning, match="line 2 has no m/z"):
        assert read_masses(saved("name\tmz\na\t\nb\t1296.5\n")).labels == ("b",)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("\n\n", InputEmptyError, "empty"),
        ("masses\n", InputCorruptError, "holds no m/z"),
        ("1046.5\n12x6.6\n", InputCorruptError, "line 2: '12x6.6' is not an m/z"),
        ("10x6.5\n1296.6\n", InputCorruptError, "line 1: '10x6.5' is not an m/z"),
        ("1046.5\n-3\n", InputCorruptError, "line 2: '-3' is not an m/z"),
        ("1,046\n1,296\n", InputCorruptError, "decimal mark or group thousands"),
        ("1046.5\n1296,6\n", InputCorruptError, "others a decimal comma"),
    ],
)
def test_a_mass_list_that_cannot_be_read_says_why(text, error, message, saved):
    with pytest.raises(error, match=message):
        read_masses(saved(text))
