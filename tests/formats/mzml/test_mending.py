"""Damage to what picking does not need, other number types, and units."""

import re
import warnings

import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load, store
from tests.formats.mzml.documents import COUNTS, INTENSITY_ARRAY, MZ, MZ_ARRAY, POINTS, array, document, term
from tests.formats.support import assert_valid_indexed_mzml, points_of, refused

pytestmark = pytest.mark.filterwarnings("error::openms_peakplugins.errors.PeakPluginsWarning")

FURTHER_ARRAY = array(term("MS:1000786", "non-standard data array", "noise"), [1, 2, 3], "<f4")


@pytest.fixture
def read(tmp_path):
    def loaded(content):
        (tmp_path / "a.mzML").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(tmp_path / "a.mzML")

    return loaded


@pytest.mark.parametrize("value", [None, "", "no such"], ids=["missing", "empty", "wrong"])
def test_no_attribute_of_the_metadata_is_needed(read, tmp_path, value):
    text = document(scan=term("MS:1000016", "scan start time", 3, ("UO:0000031", "minute")))
    attributes = list(re.finditer(r'\s(?!defaultArrayLength|cvRef)(\w+)="[^"]*"', text))[2:]
    assert len(attributes) > 100
    for found in attributes:
        with warnings.catch_warnings(action="ignore"):
            loaded = read(
                text[: found.start()] + ("" if value is None else f' {found[1]}="{value}"') + text[found.end() :]
            )
        store(tmp_path / "b.mzML", loaded)
        assert points_of(loaded) == POINTS, found
        assert_valid_indexed_mzml((tmp_path / "b.mzML").read_bytes())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (' defaultInstrumentConfigurationRef="IC"', "", "defaultInstrumentConfigurationRef is missing"),
        ('<scan instrumentConfigurationRef="IC"', '<scan instrumentConfigurationRef="X"', "'X' refers to nothing"),
        ('id="w" version="1"', 'id="w"', "<software> lacks a valid 'version'"),
        ('"ms level" value="2"', '"ms level" value=""', "MS level is empty"),
        ('value="1.5"', 'value="1,5"', "'voltage' is not of its type"),
    ],
)
def test_what_was_mended_is_named(read, old, new, words):
    with pytest.warns(errors.PeakPluginsWarning, match=words):
        loaded = read(document().replace(old, new))
    assert (loaded[0].getMSLevel(), loaded.getInstrument().getName()) == (2, "LTQ")


@pytest.mark.parametrize(("raw", "text"), [(b"5 \xb5l \xc3\xa9", "5 µl é"), (b"R&D", "R&D"), (b"a\x01b&#2;", "a?b?")])
def test_text_that_xml_forbids(read, raw, text):
    content = document().encode().replace(b"serum", raw).replace(b'"voltage"', b'"%s"' % raw)
    with pytest.warns(errors.PeakPluginsWarning):
        loaded = read(content)
    assert (loaded.getSample().getName(), loaded[0].getMetaValue(text)) == (text, 1.5)


@pytest.mark.parametrize(("declared", "true"), [("windows-1251", "cp1251"), ("ISO-8859-1", "utf-8")])
def test_a_declared_code_page_counts_unless_the_text_is_utf8(read, declared, true):
    content = document().replace("UTF-8", declared).replace("serum", "Плазма").encode(true)
    assert read(content).getSample().getName() == "Плазма"


@pytest.mark.parametrize("further", [(), (FURTHER_ARRAY,)], ids=["two arrays", "three"])
@pytest.mark.parametrize("deflated", [False, True])
@pytest.mark.parametrize("kind", ["<i4", "<i8", "<f8"])
def test_integer_intensities(read, kind, deflated, further):
    loaded = read(document((array(INTENSITY_ARRAY, COUNTS, kind, deflated), array(MZ_ARRAY, MZ), *further)))
    assert points_of(loaded) == POINTS
    assert [each.get_data().tolist() for each in loaded[0].getFloatDataArrays()] == [[1, 2, 3]] * len(further)
    assert points_of(loaded.getChromatograms()) == [[[1500, 3000], [7, 8]]]


def test_the_unnamed_and_padded_arrays_of_mzmine(read):
    with pytest.warns(errors.PeakPluginsWarning, match="the first was taken for m/z"):
        assert points_of(read(document((array("", [*MZ, 0, 0]), array("", [*COUNTS, 0, 0], "<f4"))))) == POINTS


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ((array(MZ_ARRAY, MZ), array("", COUNTS)), "does not say what it holds"),
        ((array(MZ_ARRAY, MZ), re.sub("<cvParam[^>]*-bit[^>]*>", "", array(INTENSITY_ARRAY, COUNTS))), "number type"),
        (
            [
                array(*each).replace('523" name="64', '521" name="32')
                for each in ((MZ_ARRAY, MZ), (INTENSITY_ARRAY, COUNTS))
            ],
            "32 bits for 64",
        ),
    ],
)
def test_arrays_that_cannot_be_trusted(read, arrays, cause):
    with refused(errors.InputCorruptError, "a.mzML", cause):
        read(document(arrays))


@pytest.mark.parametrize(
    ("value", "unit"),
    [
        (90, ("UO:0000010", "second")),
        (1.5, ("UO:0000031", "minute")),
        (90_000, ("UO:0000028", "millisecond")),
        (9e7, ("UO:0000029", "")),
        ("0,025", ("UO:0000032", "hour")),
        (1.5, ("MS:1000038", "minutes")),
    ],
)
def test_times_become_seconds_and_drift_times_milliseconds(read, value, unit):
    scan = term("MS:1000016", "scan start time", value, unit) + term(
        "MS:1002476", "ion mobility drift time", value, unit
    )
    first = read(document(scan=scan))[0]
    assert (first.getRT(), first.getDriftTime()) == (90, 90_000)


@pytest.mark.filterwarnings("ignore:.*pyOpenMS notes")
def test_a_polarity_that_stands_with_the_scan(read):
    first = read(document(scan=term("MS:1000129", "negative scan")))[0]
    assert first.getInstrumentSettings().getPolarity().name == "NEGATIVE"


def test_two_units_that_disagree_are_named(read):
    with pytest.warns(errors.PeakPluginsWarning, match="two units, UO:0000031 and second"):
        assert read(document(scan=term("MS:1000016", "scan start time", 2, ("UO:0000031", "second"))))[0].getRT() == 120


def test_an_unknown_unit_is_not_taken_for_seconds(read):
    with pytest.warns(errors.PeakPluginsWarning, match="'furlong' is no known unit of time"):
        assert read(document(scan=term("MS:1000016", "scan start time", 5, ("UO:0999999", "furlong"))))[0].getRT() == -1


def test_units_of_arrays_and_of_the_sample(read):
    drift = array(
        term("MS:1002477", "mean ion mobility drift time array", unit=("UO:0000010", "second")), [0.5, 0.25, 1]
    )
    loaded = read(
        document(
            (array(MZ_ARRAY, MZ), array(INTENSITY_ARRAY, COUNTS), drift),
            sample=term("MS:1000004", "sample mass", 500, ("UO:0000022", "milligram")),
            times=term("MS:1000595", "time array", unit=("UO:0000028", "millisecond")),
        )
    )
    assert loaded[0].getFloatDataArrays()[0].get_data().tolist() == [500, 250, 1000]
    assert (loaded.getSample().getMass(), points_of(loaded.getChromatograms())[0][0]) == (0.5, [1.5, 3])


def test_the_spot_as_timsconvert_states_it(tmp_path):
    spot = term("MS:1000552", "maldi spot identifier", "B2")
    (tmp_path / "a.mzML").write_text(document().replace("<userParam", spot + "<userParam"))
    assert load(tmp_path / "a.mzML")[0].getMetaValue("maldi_spot_id") == "B2"
