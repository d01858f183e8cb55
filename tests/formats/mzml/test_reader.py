import base64
import bz2
import gzip
import lzma
import re
import tracemalloc
import warnings
import zlib

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load, open_source
from openms_peakplugins.formats.common.pixels import pixel_of
from openms_peakplugins.formats.spectra.mzml import decoder, scanner
from tests.formats.support import assert_valid, by_pyopenms, points_of, processing, refused, run
from tests.support import shared


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    """So that small files cross the ends of chunks and batches."""
    monkeypatch.setattr(scanner, "_CHUNK_BYTES", 97)
    monkeypatch.setattr(decoder, "_BATCH_BYTES", 1)


def written(content=None, **options):
    file = pyopenms.MzMLFile()
    chosen = file.getOptions()
    for name, value in options.items():
        getattr(chosen, f"set{name}")(value)
    file.setOptions(chosen)
    return file.storeBuffer(content or run(12)).encode()


FORMS = {
    "indexed": lambda xml: xml,
    "no index": lambda _: written(WriteIndex=False),
    "zlib": lambda _: written(Compression=True),
    "zstd": lambda _: written(ZstdCompression=True),
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "base64 in lines": lambda xml: re.sub(rb"[A-Za-z0-9+/]{76}", b"\\g<0>\r\n", xml),
    "stale index": lambda xml: xml.replace(b"\n", b"\r\n"),
    "one wrong offset": lambda xml: re.sub(rb'(idRef="scan=4">)\d+', rb"\g<1>77", xml),
    "count of zero": lambda xml: xml.replace(b'<spectrumList count="12"', b'<spectrumList count="00"'),
    "byte-order mark": lambda xml: b"\xef\xbb\xbf" + xml,
    "UTF-16": lambda xml: xml.decode().encode("utf-16"),
    "one line": lambda xml: re.sub(rb"\s*\n\s*", b"", xml),
    "comments": lambda xml: re.sub(rb"(<spectrum |<run )", rb"<!-- <spectrumList> <spectrum id='x'> -->\1", xml),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same(tmp_path, form):
    path = tmp_path / "a.mzML"
    path.write_bytes(FORMS[form](written()))
    expected = points_of(run(12))
    assert points_of(load(path)) == expected
    assert open_source(path).spectrum_count == 12
    for start, stop in ((0, 2), (3, 9), (11, 50), (5, None), (4, 4), (12, 20)):
        assert points_of(open_source(path).spectra(start, stop)) == expected[start:stop]
    assert points_of(open_source(path).spectra_at([0, 4, 5, 11, 12])) == [expected[index] for index in (0, 4, 5, 11)]
    assert (
        points_of(open_source(path).chromatograms()) == points_of(load(path).getChromatograms()) == [[[1, 2], [30, 40]]]
    )
    assert open_source(path).random_access == (
        form in ("indexed", "zlib", "zstd", "one wrong offset", "byte-order mark")
    )


def test_a_range_reads_nothing_before_it(tmp_path):
    (tmp_path / "a.mzML").write_bytes(written().replace(b'<spectrum id="scan=3"', b'#spectrum id="scan=3"'))
    assert points_of(open_source(tmp_path / "a.mzML").spectra(5, 7)) == points_of(run(12))[5:7]


def test_numpress(tmp_path):
    config = pyopenms.NumpressConfig()
    config.setCompression("linear")
    config.estimate_fixed_point = True
    content = written(NumpressConfigurationMassTime=config, Compression=True)
    assert b"Numpress" in content
    (tmp_path / "a.mzML").write_bytes(content)
    assert np.array(points_of(load(tmp_path / "a.mzML"))) == pytest.approx(np.array(points_of(run(12))), rel=1e-8)


def test_streaming_does_not_hold_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(scanner, "_CHUNK_BYTES", 1 << 16)
    content = written(run(200, points=2000))
    (tmp_path / "a.mzML.gz").write_bytes(gzip.compress(content, 1))
    source = open_source(tmp_path / "a.mzML.gz")
    tracemalloc.start()
    points = sum(each.size() for each in source.spectra())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert points == 400_000
    assert peak < len(content) / 5


def test_pyopenms_can_store_what_was_loaded_in_batches(tmp_path):
    content, step = run(12), processing("converter")
    for each in content.iter_spectrum_views():
        each.setDataProcessing([step])
    (tmp_path / "a.mzML").write_bytes(written(content))
    assert_valid(written(load(tmp_path / "a.mzML"), WriteIndex=False), "mzML_1_10")


def test_pixel_coordinates_are_kept(tmp_path):
    position = b"".join(
        b'<cvParam cvRef="IMS" accession="IMS:100005%d" name="position" value="%d"/>' % pair
        for pair in ((0, 4), (1, 9))
    )
    (tmp_path / "a.mzML").write_bytes(written().replace(b"<scan>", b"<scan>" + position, 1))
    assert [pixel_of(each) for each in load(tmp_path / "a.mzML")][:2] == [(4, 9, 1), None]


@pytest.mark.parametrize("wrap", [bytes, gzip.compress])
@pytest.mark.parametrize("part", [0.02, 0.3, 0.7, 0.9, 0.999])
def test_truncated_anywhere(tmp_path, wrap, part):
    content = written()
    for cut in (wrap(content[: int(part * len(content))]), wrap(content)[: int(part * len(wrap(content)))]):
        (tmp_path / "a.mzML").write_bytes(cut)
        with refused(errors.InputCorruptError, "a.mzML", "truncated"):
            load(tmp_path / "a.mzML")


def in_seventh(old, new, compression="Compression"):
    before, marker, after = written(**{compression: True}).partition(b'<spectrum id="scan=7"')
    return before + re.sub(old, lambda _: new, marker + after, count=1)


def array(data):
    return b"<binary>" + base64.b64encode(data)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"</scanList>", b"</scanLost>", "spectrum 'scan=7' is damaged.*mismatched tag"),
        (b"</spectrum>", b"", "spectrum 'scan=7' is damaged"),
        (b"<binaryDataArray ", b"", "spectrum 'scan=7' is damaged.*mismatched tag"),
        (b"<spectrum ", b"<spectre ", "unexpected '<spectre"),
        (b"<binary>[^<]*", array(b"no zlib data"), "spectrum 'scan=7' .*zlib"),
        (b"<binary>[^<]*", array(zlib.compress(bytes(16))), "spectrum 'scan=7' .*has length 2"),
        (b"<binary>.", b"<binary>!", "spectrum 'scan=7' .*not valid base64"),
        (b'MS:1000521" name="32', b'MS:1000523" name="64', "'scan=7' .*declare 32 bits for 64"),
        (b'Length="50"', b'Length="-5"', "'-5' is not an array length"),
    ],
)
def test_damage_is_named_and_the_console_stays_quiet(tmp_path, capfd, old, new, cause):
    (tmp_path / "a.mzML").write_bytes(in_seventh(old, new))
    with refused(errors.InputCorruptError, "a.mzML", cause):
        load(tmp_path / "a.mzML")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [(b"</cvList>", b"", "the header is damaged"), (b"<indexedmzML ", b"<!DOCTYPE mzML><indexedmzML ", "DOCTYPE")],
)
def test_faults_of_the_header(tmp_path, old, new, cause):
    (tmp_path / "a.mzML").write_bytes(written().replace(old, new))
    with refused(errors.InputCorruptError, "a.mzML", cause):
        open_source(tmp_path / "a.mzML")


@pytest.mark.parametrize("damage", [(b"</scan>", b"</scam>"), (b"<binary>", array(b"abc"))])
@pytest.mark.parametrize("compression", ["Compression", "ZstdCompression"])
def test_damage_within_a_batch(tmp_path, monkeypatch, damage, compression):
    monkeypatch.undo()
    (tmp_path / "a.mzML").write_bytes(in_seventh(*damage, compression))
    with refused(errors.InputCorruptError, "a.mzML", "'scan=7' is"):
        load(tmp_path / "a.mzML")


def test_fewer_spectra_than_declared(tmp_path):
    (tmp_path / "a.mzML").write_bytes(written().replace(b'List count="12"', b'List count="99999999999"'))
    with pytest.warns(errors.PeakPluginsWarning, match="but holds 12"):
        assert load(tmp_path / "a.mzML").size() == 12


def test_too_many_points(tmp_path):
    (tmp_path / "a.mzML").write_bytes(in_seventh(b'Length="50"', b'Length="9000000000"'))
    with refused(errors.IncompatibleDataError, "a.mzML", "9,000,000,000 points exceeds the limit"):
        load(tmp_path / "a.mzML")


ZSTD_MAGIC = bytes.fromhex("28b52ffd")
INFLATING = {
    "zlib": lambda: zlib.compress(bytes(70_000_000), 1),
    "zstd of stated size": lambda: ZSTD_MAGIC + b"\xa0" + (10**9).to_bytes(4, "little"),
    "zstd of repeated bytes": lambda: ZSTD_MAGIC + b"\x00\x58" + b"\x02\x00\x10\x00" * 1000,
}


@pytest.mark.parametrize("kind", INFLATING)
def test_an_array_that_decompresses_beyond_its_declared_length(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(scanner, "_CHUNK_BYTES", 1 << 16)
    compression = "Compression" if kind == "zlib" else "ZstdCompression"
    (tmp_path / "a.mzML").write_bytes(in_seventh(b"<binary>[^<]*", array(INFLATING[kind]()), compression))
    with refused(errors.InputCorruptError, "a.mzML", "'scan=7' .*beyond the limit"):
        load(tmp_path / "a.mzML")


@pytest.mark.parametrize("name", ["MzValues_Zlib+Numpress.mzML", "mzML_with_UV.mzML", "IM_FAIMS_test.mzML"])
def test_equals_pyopenms_on_real_files(monkeypatch, name):
    monkeypatch.undo()
    path = shared(f"spectra/lcms/{name}")
    with warnings.catch_warnings(action="ignore", category=errors.PeakPluginsWarning):
        ours, theirs = load(path), by_pyopenms(path)
    assert ours.getSpectra() == theirs.getSpectra()
    assert ours.getChromatograms() == theirs.getChromatograms()
