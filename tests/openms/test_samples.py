from pathlib import PurePosixPath

import pytest
from pyopenms import MSSpectrum

from openms_peakplugins import IncompatibleDataError
from openms_peakplugins.formats.sheets.sample_sheet import design_of
from openms_peakplugins.openms.study.design import annotation_columns, with_design
from openms_peakplugins.openms.study.samples import Sample, named, named_after_files, unique


def samples_at(*paths):
    """A Bruker spectrum is named after its spot, and any other as if it had no name."""
    parts = [PurePosixPath("/data/plate", path).parts for path in paths]
    names = [each[-4][2:] if each[-1] == "fid" else f"{each[-1]} scan=1" for each in parts]
    return [
        Sample(name, "plate", row, "", path=path) for row, (name, path) in enumerate(zip(names, parts, strict=True))
    ]


def told(samples):
    return [(sample.name, sample.specimen, sample.group) for sample in samples]


def designed(samples, *lines):
    return with_design(samples, design_of("sheet", {number: line.split(",") for number, line in enumerate(lines, 1)}))


PLATE = named(samples_at(*(f"{place}/1SLin/fid" for place in ("x/0_A1/1", "x/0_A1/2", "x/0_A10/1", "y/0_A1/1"))))


def test_spots_that_recur_are_told_apart_and_their_folders_give_the_design():
    assert told(PLATE) == [
        ("x/A1/1", "x/A1", "x"),
        ("x/A1/2", "x/A1", "x"),
        ("x/A10/1", "x/A10", "x"),
        ("y/A1/1", "y/A1", "y"),
    ]


def test_spots_that_do_not_recur_keep_their_names():
    assert told(named(samples_at("0_A1/1/1SLin/fid", "0_B1/1/1SLin/fid"))) == [("A1", "A1", ""), ("B1", "B1", "")]


def test_a_folder_below_the_group_is_a_specimen():
    samples = named_after_files(samples_at("ill/p1/a.mzML", "ill/p1/b.mzML", "well/p2/a.mzML"))
    assert told(samples) == [
        ("ill/p1/a", "ill/p1", "ill"),
        ("ill/p1/b", "ill/p1", "ill"),
        ("well/p2/a", "well/p2", "well"),
    ]


def test_a_numbered_name_takes_no_other_name():
    assert unique(["a", "a (1)", "a", "b"]) == ["a (2)", "a (1)", "a (3)", "b"]


@pytest.mark.parametrize(
    "lines",
    [
        ("Folder,Well,Sample ID,Condition", "x,A01,p,ill", "X,a10,q,ill", "y,A1,r,well"),
        ("group,path,sample", "ill,x/0_A1,p", r"ill,x\0_A10\1\1SLin\fid,q", r"well,D:\elsewhere\y\0_A1,r"),
        ("sample,specimen,group", "x/A1/1,p,ill", "x/A1/2,p,ill", "x/A10/1,q,ill", "y/A1/1,r,well"),
        ("file,spectrum_index,sample,group", "plate,0,p,ill", "plate,1,p,ill", "plate,2,q,ill", "plate,3,r,well"),
    ],
)
def test_a_sheet_may_name_spectra_in_any_way(lines):
    samples, notes = designed(PLATE, *lines)
    assert told(samples) == [("p/x/A1/1", "p", "ill"), ("p/x/A1/2", "p", "ill"), ("q", "q", "ill"), ("r", "r", "well")]
    assert notes == []


def test_the_group_may_say_which_folder_a_spot_is_in():
    samples, _ = designed(PLATE, "spot,sample,species", "A1,1,x", "A10,2,x", "A1,1,y")
    assert [sample.specimen for sample in samples] == ["x/1", "x/1", "2", "y/1"]


def test_groups_that_differ_in_spelling_alone_are_named():
    assert (
        "'ill' and 'Ill.' were taken for different groups" in designed(PLATE, "folder,group", "x,ill", "y,Ill.")[1][0]
    )


def test_what_meets_no_partner_is_named():
    samples, notes = designed(PLATE, "folder,group", "x,ill", "z,well")
    assert [sample.group for sample in samples] == ["ill", "ill", "ill", ""]
    assert "no spectrum was found for line 3 ('z')" in notes[0] and "has no row for y/A1/1" in notes[1]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("spot,group", "A1,ill"), "line 2: 'A1' is in several folders"),
        (("spot,group", "Q7,ill"), "no row names a spectrum"),
        (("folder,spot,group", "x,,ill", "x,A10,well"), "lines 2 and 3 both name x/A10/1"),
    ],
)
def test_a_sheet_that_is_not_clear_is_refused(lines, message):
    with pytest.raises(IncompatibleDataError, match=message):
        designed(PLATE, *lines)


def test_a_missing_group_and_a_placeholder_are_named():
    _, notes = designed(PLATE, "folder,spot,sample,group", "x,A1,-,-", "x,A10,q,", "y,A1,r,NA")
    assert [note.removeprefix("sheet: ").split(";")[0] for note in notes] == [
        "no group is given in line 3",
        "'NA' was taken for the name of a group",
        "'-' was taken for the name of a specimen",
    ]


def test_a_sheet_may_name_the_raw_files_that_were_converted():
    samples = named_after_files(samples_at("a.mzML", "b.mzML"))
    samples, notes = designed(samples, "file,group", "a.RAW,ill", "ftp://archive/2024/b.d.zip,well")
    assert ([sample.group for sample in samples], notes) == (["ill", "well"], [])


def test_the_other_columns_of_a_sheet_are_carried():
    samples, _ = designed(PLATE, "Plate,spot,group,age,code,scale", "x,A1,ill,40,007,a", "x,A10,ill,-2.5,8,b")
    assert annotation_columns(samples, ["spot", "scale"]) == {
        "Plate": ["x", "x", "x", ""],
        "spot (sheet)": ["A1", "A1", "A10", ""],
        "age": [40, 40, -2.5, None],
        "code": ["007", "007", "8", ""],
        "scale (sheet)": ["a", "a", "b", ""],
    }


@pytest.mark.parametrize("key", ["maldi_spot_id", "maldi spot identifier"])
def test_a_sheet_finds_the_spot_that_a_converter_has_noted(key):
    spectrum = MSSpectrum()
    spectrum.setMetaValue(key, "B2")
    assert designed([Sample.of("plate.mzML", 0, spectrum)], "spot,group", "B02,ill")[0][0].group == "ill"
