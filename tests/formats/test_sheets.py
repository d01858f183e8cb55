import zipfile

import openpyxl
import pandas as pd
import pytest

from openms_peakplugins import IncompatibleDataError, InputCorruptError, InputEmptyError, PeakPluginsWarning
from openms_peakplugins.formats.common import limits
from openms_peakplugins.formats.sheets.mass_list import read_masses
from openms_peakplugins.formats.sheets.sample_sheet import design_of_columns, read_design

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
            "Plate of Monday;;\r\n\r\nGroup; Spot ;Sample name;Note\r\nill;A1;Müller, 1;x\r\n;;;\r\n;A2;7\r\n",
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


def test_a_stray_byte_spoils_no_other_name(tmp_path):
    (tmp_path / "a.csv").write_bytes("spot,group\nA1,Müller\n".encode() + "A2,Bäcker\n".encode("cp1252"))
    with pytest.warns(PeakPluginsWarning, match="Windows-1252"):
        assert [row.group for row in read_design(tmp_path / "a.csv").rows] == ["Müller", "Bäcker"]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["A title"],
        [],
        ["Spot", "Sample", "Group", "m/z"],
        ["A1", "Mu\u0308ller,\u00a01", "\uff49ll", "1\u00a0046.54"],
        ["A2", 7, None, 1296],
    ):
        book.active.append(row)
    book.save(tmp_path / "sheet.xlsx")
    assert rows_of(tmp_path / "sheet.xlsx") == ROWS
    assert read_masses(tmp_path / "sheet.xlsx").mz.tolist() == [1046.54, 1296]


def workbook(*groups):
    book = openpyxl.Workbook()
    for row in [("spot", "group"), *((f"A{number}", group) for number, group in enumerate(groups, 1))]:
        book.active.append(row)
    return book


def groups_in(book, path, *edits):
    """`edits` turn openpyxl's XML into what another program writes."""
    book.save(path / "plain.xlsx")
    with zipfile.ZipFile(path / "plain.xlsx") as plain, zipfile.ZipFile(path / "sheet.xlsx", "w") as edited:
        for name in plain.namelist():
            content = plain.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            for old, new in edits:
                content = content.replace(old, new)
            edited.writestr(name, content)
    return [row.group for row in read_design(path / "sheet.xlsx").rows]


def test_a_merged_cell_holds_for_each_of_its_rows(tmp_path):
    book = workbook("ill", None, "well", None, None)
    book.active.merge_cells("B2:B3")
    book.active.merge_cells("B4:C5")
    assert groups_in(book, tmp_path) == ["ill", "ill", "well", "well", ""]


def test_the_first_sheet_that_can_be_seen_is_read(tmp_path):
    book = workbook("new")
    for title, place in (("hidden", 0), ("other", 2)):
        sheet = book.create_sheet(title, place)
        sheet.append(["spot", "group"])
        sheet.append(["A1", title])
    book.create_sheet("empty", 0)
    book.create_sheet("notes", 0).append(["Measured on Monday"])
    book["hidden"].sheet_state = "hidden"
    with pytest.warns(PeakPluginsWarning, match="read the sheet 'Sheet', and not 'other', 'notes'$"):
        assert groups_in(book, tmp_path) == ["new"]


@pytest.mark.parametrize("stored", [b"<v/>", b"<v>0</v>"], ids=["openpyxl", "XlsxWriter"])
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, stored):
    with pytest.raises(InputCorruptError, match="formula in cell B3 has no stored value"):
        groups_in(workbook("ill", "=B2"), tmp_path, (b"<v/>", stored))


def test_a_workbook_that_unpacks_beyond_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 1000)
    with pytest.raises(IncompatibleDataError, match="unpacked workbook exceeds the limit"):
        groups_in(workbook("ill"), tmp_path)


def test_a_calculated_formula_gives_its_value(tmp_path):
    as_excel_saves = (b'fullCalcOnLoad="1"', b""), (b'"B3"', b'"B3" t="str"'), (b"1-1</f><v/>", b"1-1</f><v>0</v>")
    assert groups_in(workbook("=1-1", '=""'), tmp_path, *as_excel_saves) == ["0", ""]


def test_any_text_is_a_name_and_only_no_value_is_none(saved):
    groups = ["-", "null", "NA", "None", "nan"]
    text = "spot,group\n" + "".join(f"A1,{group}\n" for group in groups)
    assert [row.group for row in read_design(saved(text)).rows] == groups
    frame = pd.DataFrame({"spot": "A1", "group": [*groups, None, pd.NA], "sample": [1, 2, 3, 4, 5, 6, None]})
    rows = design_of_columns(frame).rows
    assert [(row.group, row.specimen) for row in rows] == list(zip([*groups, "", ""], [*"123456", ""], strict=True))


FILES = "Fraction_Group\tFraction\tSpectra_Filepath\tLabel\tSample\n1\t1\ta.mzML\t1\t7\n2\t1\tb.mzML\t1\t5\n\n"
SAMPLES = "Sample\tMSstats_Condition\tDose\n5\twell\t0\n7\till\t20\n"
ONE_TABLE = (
    "Fraction_Group\tSpectra_Filepath\tLabel\tSample\tDose\tMSstats_Condition\n"
    "1\ta.mzML\t1\t7\t20\till\n2\tb.mzML\t1\t5\t0\twell\n"
)


@pytest.mark.parametrize("text", [FILES + SAMPLES, (FILES + SAMPLES).replace("\t", ";").replace("_", " "), ONE_TABLE])
def test_the_design_of_openms(text, saved):
    assert rows_of(saved(text)) == [(("a.mzML",), "7", "ill"), (("b.mzML",), "5", "well")]
    assert [row.annotations["Dose"] for row in read_design(saved(text)).rows] == ["20", "0"]


def test_a_channel_is_no_group_and_a_fraction_no_replicate(saved):
    with pytest.warns(PeakPluginsWarning, match="has fractions"):
        assert [group for *_, group in rows_of(saved(FILES.replace("2\t1\tb", "1\t2\tb")))] == ["", ""]


def test_a_source_is_the_specimen_in_sdrf_alone(saved):
    assert rows_of(saved("file,source name,group\na.mzML,serum,ill\n")) == [(("a.mzML",), "", "ill")]


def test_sdrf(saved):
    header = "Source Name|characteristics[age]|assay name|comment[label]|comment[label]|comment[data file]"
    lines = [
        f"{header}|factor value[disease]|Factor Value [time]",
        "p1|40Y|run 1|x|y|a.raw|ill|1 h",
        "p2|not available|run 2|x|y|b.raw|well|not applicable",
    ]
    path = saved("\n".join(lines).replace("|", "\t"))
    assert rows_of(path) == [(("a.raw",), "p1", "ill, 1 h"), (("b.raw",), "p2", "well")]
    assert [row.annotations["characteristics[age]"] for row in read_design(path).rows] == ["40Y", ""]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILES + SAMPLES.replace("7", "8"), "line 2: the sample '7' is not in the table of samples"),
        (FILES + SAMPLES.replace("7", "5"), "line 7: the sample '5' is described twice"),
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
