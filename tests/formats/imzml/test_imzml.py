import hashlib
import re
import zlib

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load, open_source, store
from openms_peakplugins.formats.common.pixels import pixel_of
from openms_peakplugins.formats.spectra.imzml import ibd, writer
from tests.formats.support import (
    AWKWARD,
    PIXELS,
    TYPES,
    assert_valid,
    disk_with_room_for,
    experiment,
    image,
    names_in,
    points_of,
    refused,
    run,
)
from tests.support import shared


def by_pyopenms(path):
    loaded = pyopenms.MSImagingExperiment()
    pyopenms.ImzMLFile().load(str(path), loaded)
    return loaded.getMSExperiment()


@pytest.fixture
def path(tmp_path):
    store(tmp_path / "bild ü.imzML", image())
    return tmp_path / "bild ü.imzML"


@pytest.mark.parametrize(
    ("arguments", "layout"),
    [((), "processed"), ((TYPES.PROFILE, [9] * 5), "continuous"), ((TYPES.PROFILE, [9, 9, 9, 4, 9]), "processed")],
)
def test_round_trip_and_pyopenms_agrees(tmp_path, monkeypatch, arguments, layout):
    monkeypatch.setattr(writer, "_BATCH_SPECTRA", 2)
    made, path = image(*arguments), tmp_path / "a.imzML"
    store(path, made)
    assert_valid(path.read_bytes(), "mzML_1_10")
    for loaded in (load(path), by_pyopenms(path)):
        assert points_of(loaded) == points_of(made)
        assert [pixel_of(each) for each in loaded] == PIXELS
        assert [(s.getNativeID(), s.getType()) for s in loaded] == [(s.getNativeID(), s.getType()) for s in made]
        assert [loaded.getMetaValue(f"imzml:{key}") for key in ("max_count_x", "max_count_y", "pixel_size_x")] == [
            5,
            3,
            25,
        ]
    assert by_pyopenms(path).getMetaValue("imzml:imaging_mode") == layout
    assert hashlib.sha1(path.with_suffix(".ibd").read_bytes()).hexdigest() in path.read_text()


def test_names_arrays_and_coordinates_survive_both_formats(tmp_path):
    made = image()
    made.spectrum_view(2).setName(AWKWARD)
    store(tmp_path / "a.imzML", made)
    store(tmp_path / "b.mzML", load(tmp_path / "a.imzML"))
    store(tmp_path / "c.imzML", load(tmp_path / "b.mzML"))
    third = load(tmp_path / "c.imzML")[2]
    assert (third.getName(), pixel_of(third)) == (AWKWARD, (5, 1, 1))
    assert [(each.getName(), each.get_data().tolist()) for each in third.getFloatDataArrays()] == [
        ("FWHM", [*range(7)])
    ]


def test_the_same_image_gives_the_same_bytes(path, tmp_path):
    store(tmp_path / "again.imzML", image())
    assert (tmp_path / "again.imzML").read_bytes() == path.read_bytes()


def test_ranges(path):
    source = open_source(path)
    assert (source.spectrum_count, source.random_access, source.files) == (5, True, (path, path.with_suffix(".ibd")))
    assert points_of(source.spectra(2, 4)) == points_of(image())[2:4]


def test_compressed_integer_arrays_in_descending_order(tmp_path):
    path = tmp_path / "a.imzML"
    store(path, experiment([image(TYPES.PROFILE, [3] * 5)[0]]))
    mz, counts = zlib.compress(np.array([3.0, 2, 1]).tobytes()), zlib.compress(np.array([7, 8, 9], "<i4").tobytes())
    path.with_suffix(".ibd").write_bytes(path.with_suffix(".ibd").read_bytes()[:16] + mz + counts)
    values = iter((16, len(mz), 16 + len(mz), len(counts)))
    xml = re.sub(
        r'(?:(?<=offset" value=")|(?<=encoded length" value="))\d+', lambda _: str(next(values)), path.read_text()
    )
    xml = xml.replace('1000576" name="no', '1000574" name="zlib').replace("MS:1000521", "MS:1000519")
    path.write_text(xml)
    assert points_of(load(path)) == [[[1, 2, 3], [9, 8, 7]]]


@pytest.mark.parametrize(
    ("size", "error", "cause"),
    [
        (None, errors.InputNotFoundError, "missing"),
        (0, errors.InputEmptyError, "empty"),
        (-1, errors.InputCorruptError, "truncated: it lacks the arrays of spectrum 'scan=5'"),
    ],
)
def test_faults_of_the_ibd(path, size, error, cause):
    binary = path.with_suffix(".ibd")
    binary.unlink() if size is None else binary.write_bytes(binary.read_bytes()[:size])
    with refused(error, binary, cause):
        load(path)


def test_the_ibd_of_another_image(path):
    binary = path.with_suffix(".ibd")
    binary.write_bytes(bytes(16) + binary.read_bytes()[16:])
    with pytest.warns(errors.PeakPluginsWarning, match="may not belong together"):
        load(path)


@pytest.mark.parametrize(
    ("old", "new", "error", "cause"),
    [
        ("</mzML>", "", errors.InputCorruptError, "truncated"),
        ("IMS:1000050", "IMS:1000059", errors.InputCorruptError, "position x of spectrum 'scan=1' is missing"),
        ('array length" value="3"', 'array length" value="30000000000"', errors.IncompatibleDataError, "limit"),
        ('1000576" name="no', '1002312" name="numpress', errors.IncompatibleDataError, "not supported"),
    ],
)
def test_faults_of_the_xml(path, old, new, error, cause):
    path.write_text(path.read_text().replace(old, new))
    with refused(error, path, cause):
        load(path)


def rewritten(path, name, change):
    """Pass each value of a term through `change`."""
    values = re.compile(rf'(?<={name}" value=")[^"]*')
    path.write_text(values.sub(lambda value: str(change(int(value[0]))), path.read_text()))


@pytest.fixture
def profiles(tmp_path):
    store(tmp_path / "a.imzML", image(TYPES.PROFILE, [9, 9, 9, 4, 9]))
    return tmp_path / "a.imzML"


@pytest.mark.parametrize(("true", "declared"), [('523" name="64', '521" name="32'), ('521" name="32', '523" name="64')])
def test_a_number_type_that_the_lengths_contradict(profiles, true, declared):
    expected = points_of(load(profiles))
    profiles.write_text(profiles.read_text().replace(true, declared))
    for start in (0, 4):
        with pytest.warns(errors.PeakPluginsWarning, match=f"its length .* show {true[-2:]}-bit"):
            assert points_of(open_source(profiles).spectra(start)) == expected[start:]


def test_an_encoded_length_that_the_layout_contradicts(profiles):
    expected = points_of(load(profiles))
    rewritten(profiles, "encoded length", lambda size: 2 * size if size in (16, 36) else size)
    with pytest.warns(errors.PeakPluginsWarning, match="encoded length of an array is wrong"):
        assert points_of(load(profiles)) == expected


def test_lengths_that_nothing_explains_are_refused(profiles):
    rewritten(profiles, "array length", lambda points: points - 1)
    with refused(errors.InputCorruptError, profiles, "declares 8 numbers of 64 bits, but has a length of 72 bytes"):
        load(profiles)


@pytest.mark.parametrize("spelled", ["{:e}", "{:.1f}", "{:.3E}"])
def test_offsets_in_other_spellings(profiles, spelled):
    expected = points_of(load(profiles))
    rewritten(profiles, "external offset", spelled.format)
    assert points_of(load(profiles)) == expected


def test_an_offset_as_r_prints_it_but_not_a_rounded_one(tmp_path):
    path = tmp_path / "a.imzML"
    store(path, made := image(TYPES.PROFILE, [12498] * 5))
    rewritten(path, "external offset", lambda offset: "1e+05" if offset == 100_000 else offset)
    assert "1e+05" in path.read_text()
    assert points_of(load(path)) == points_of(made)
    path.write_text(path.read_text().replace("1e+05", "1.23457e+06"))
    with refused(errors.InputCorruptError, path, "lost its last digits"):
        load(path)


@pytest.mark.parametrize("wrap", [128, 512], ids=["several times", "only negative"])
@pytest.mark.parametrize("points", [[4] * 5, [3, 2, 4, 0, 3]], ids=["continuous", "processed"])
def test_offsets_that_have_wrapped_round(tmp_path, monkeypatch, wrap, points):
    """As a signed integer of 7 or 9 bits would hold them."""
    scale = 1 if wrap == 128 else 3
    store(path := tmp_path / "a.imzML", made := image(TYPES.PROFILE, [scale * count for count in points]))
    monkeypatch.setattr(ibd, "_WRAP", wrap)
    rewritten(path, "external offset", lambda offset: (offset + wrap // 2) % wrap - wrap // 2)
    with pytest.warns(errors.PeakPluginsWarning, match="wrapped"):
        assert points_of(load(path)) == points_of(made)
        assert points_of(open_source(path).spectra_at([1, 4])) == points_of(made)[1::3]


@pytest.mark.parametrize(
    ("value", "unit"),
    [
        ("25000", 'unitAccession="UO:0000018" unitName="nanometer"'),
        ("0,025", 'unitAccession="UO:0000016"'),
        ("2.5e+01", ""),
        ("25", 'unitAccession="UO:0000015" unitName="micrometer"'),
    ],
)
def test_lengths_become_micrometers(path, value, unit):
    path.write_text(re.sub('value="25.0"[^>]*', f'value="{value}" {unit}/', path.read_text()))
    assert load(path).getMetaValue("imzml:pixel_size_x") == 25


def test_a_header_as_iontof_writes_it(path):
    path.write_text(re.sub(r' version="(1\.1\.0|)"| id="ru_0"|<cvParam[^>]*ms level[^>]*>', "", path.read_text()))
    with pytest.warns(errors.PeakPluginsWarning, match="lacks"):
        store(path.with_name("again.imzML"), load(path))
    assert points_of(load(path.with_name("again.imzML"))) == points_of(image())
    assert_valid(path.with_name("again.imzML").read_bytes(), "mzML_1_10")


def test_not_mistaken_for_mzml(path):
    with refused(errors.InputCorruptError, "a.mzML", "it holds imzML"):
        load(path.rename(path.with_name("a.mzML")))


def test_spectra_without_coordinates_are_refused(tmp_path):
    with refused(errors.IncompatibleDataError, "a.imzML", "needs pixel coordinates"):
        store(tmp_path / "a.imzML", run())
    assert names_in(tmp_path) == []


def test_what_is_left_out_is_named(tmp_path):
    made = image()
    made.setChromatograms(run().getChromatograms())
    with pytest.warns(errors.PeakPluginsWarning, match="no place for chromatograms"):
        store(tmp_path / "a.imzML", made)


@pytest.mark.parametrize(("points", "suffix"), [(1, ".imzML"), (5000, ".ibd")])
def test_full_disk_leaves_both_earlier_files(path, points, suffix):
    earlier = {each: each.read_bytes() for each in path.parent.iterdir()}
    with refused(errors.CannotWriteError, path.with_suffix(suffix), "too large"), disk_with_room_for(5000):
        store(path, image(points=[points] * 5))
    assert {each: each.read_bytes() for each in path.parent.iterdir()} == earlier


@pytest.mark.parametrize("name", ["Continuous", "Processed"])
def test_the_official_examples(tmp_path, name):
    path = shared(f"spectra/imzml/Example_{name}.imzML")
    store(tmp_path / "a.imzML", load(path))
    theirs = by_pyopenms(path)
    for ours in (load(path), by_pyopenms(tmp_path / "a.imzML")):
        assert points_of(ours) == points_of(theirs)
        assert list(map(pixel_of, ours)) == list(map(pixel_of, theirs))
        for key in ("pixel_size_y", "max_dim_x", "scan_pattern", "scan_direction", "line_scan_direction"):
            assert ours.getMetaValue(f"imzml:{key}") == theirs.getMetaValue(f"imzml:{key}")
