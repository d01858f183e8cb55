import base64
import gzip
import tracemalloc
import zlib

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load, open_source, store
from openms_peakplugins.formats.common import limits
from tests.formats.support import assert_valid_indexed_mzml, by_pyopenms, points_of, refused

PAIRS = np.array([100.5, 1, 101.5, 2])


def mzxml(data, count=2, precision=32, compression="none"):
    return (
        '<?xml version="1.0" encoding="ISO-8859-1"?>\n<mzXML><msRun scanCount="1">'
        f'<scan num="7" msLevel="1" peaksCount="{count}">'
        f'<peaks precision="{precision}" byteOrder="network" contentType="m/z-int" compressionType="{compression}">'
        f"{base64.b64encode(data).decode()}</peaks></scan></msRun></mzXML>"
    ).encode()


PLAIN = mzxml(PAIRS.astype(">f4").tobytes())
DEFLATED = mzxml(zlib.compress(PAIRS.astype(">f8").tobytes()), precision=64, compression="zlib")


@pytest.mark.parametrize(
    ("name", "content"),
    [("ü.mzXML", PLAIN), ("a.MZXML", DEFLATED), ("a.mzXML.gz", gzip.compress(PLAIN))],
    ids=["plain", "zlib", "gzip"],
)
def test_reads(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    loaded = load(tmp_path / name)
    assert points_of(loaded) == [[[100.5, 101.5], [1, 2]]]
    assert loaded[0].getNativeID() == "scan=7"


FAULTS = {
    "truncated": PLAIN[:-30],
    "mismatched tag": PLAIN.replace(b"</scan>", b"</scam>"),
    "declares 9,000 points but holds 2": mzxml(bytes(16), count=9000),
    "scan '7' is damaged: zlib": mzxml(bytes(16), compression="zlib"),
    "byteOrder 'little', not network": PLAIN.replace(b"network", b"little"),
    "DOCTYPE": PLAIN.replace(b"<mzXML>", b"<!DOCTYPE mzXML><mzXML>"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults(tmp_path, capfd, cause):
    (tmp_path / "a.mzXML").write_bytes(FAULTS[cause])
    with refused(errors.InputCorruptError, "a.mzXML", cause):
        load(tmp_path / "a.mzXML")
    assert capfd.readouterr() == ("", "")


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARRAY_BYTES", 1000)
    for error, content in (
        (errors.IncompatibleDataError, mzxml(b"", count=10**10)),
        (errors.InputCorruptError, mzxml(zlib.compress(bytes(10**6)), compression="zlib")),
    ):
        (tmp_path / "a.mzXML").write_bytes(content)
        with refused(error, "a.mzXML", "the limit"):
            load(tmp_path / "a.mzXML")


def scan(number, level, attributes="", before="", inside="", points=2):
    data = base64.b64encode((number + np.arange(2 * points)).astype(">f4").tobytes()).decode()
    return (
        f'<scan num="{number}" msLevel="{level}" peaksCount="{points}" {attributes}>{before}'
        f'<peaks precision="32" byteOrder="network" pairOrder="m/z-int">{data}</peaks>{inside}</scan>'
    )


HEADER = (
    '<parentFile fileName="a.raw" fileType="RAWData" fileSha1="63e9644f239dbda8498ac3539e95fb68bc14ffbf"/>'
    '<msInstrument><msManufacturer category="msManufacturer" value="Thermo"/><msModel category="msModel" value="LTQ"/>'
    '</msInstrument><dataProcessing deisotoped="1"><software type="conversion" name="X" version="1"/></dataProcessing>'
)
PRECURSOR = '<precursorMz precursorIntensity="5" precursorCharge="2" activationMethod="HCD" windowWideness="2">'
PRECURSOR += "500.5</precursorMz>"


def write_run(path, scans, header=HEADER):
    path.write_text(f'<?xml version="1.0"?><mzXML><msRun scanCount="4">{header}{scans}</msRun></mzXML>')
    return path


def test_nested_scans_and_their_metadata_are_as_pyopenms_reads_them(tmp_path):
    fragments = scan(2, 2, 'scanType="Full"', PRECURSOR) + scan(3, 2, 'scanType="zoom"', PRECURSOR)
    parent = 'retentionTime="PT1H2M3.5S" polarity="-" filterLine="FTMS" startMz="100" endMz="200"'
    extras = '<nameValue name="a" value="b"/><comment>note</comment>'
    path = write_run(
        tmp_path / "a.mzXML", scan(1, 1, parent, inside=fragments) + scan(4, 1, 'scanType="SIM"', inside=extras)
    )
    ours, theirs = load(path), pyopenms.MSExperiment()
    pyopenms.MzXMLFile().load(str(path), theirs)
    theirs.updateRanges()
    assert ours.getSpectra() == theirs.getSpectra()
    assert (ours.getInstrument(), ours[0].getRT()) == (theirs.getInstrument(), 3723.5)
    source = open_source(path)
    assert source.spectrum_count == 4
    assert [each.getNativeID() for each in (*source.spectra(1, 3), *source.spectra_at([0, 3]))] == [
        f"scan={n}" for n in (2, 3, 1, 4)
    ]


def test_an_empty_level_follows_from_the_precursor(tmp_path):
    path = write_run(tmp_path / "a.mzXML", scan(1, "") + scan(2, "", before=PRECURSOR) + scan(3, 3))
    with pytest.warns(errors.PeakPluginsWarning, match="MS level") as caught:
        assert [each.getMSLevel() for each in load(path)] == [1, 2, 3]
    assert len(caught) == 1


def test_a_damaged_header_does_not_stop_the_scans(tmp_path):
    path = write_run(tmp_path / "a.mzXML", scan(1, 1), HEADER.replace(' version="1"', "").replace("LTQ", "R&D"))
    with pytest.warns(errors.PeakPluginsWarning):
        loaded = load(path)
    assert (loaded.getInstrument().getModel(), points_of(loaded)) == ("R&D", [[[1, 3], [2, 4]]])


def test_the_spot_and_the_type_of_a_scan(tmp_path):
    path = write_run(tmp_path / "a.mzXML", scan(1, 1, 'centroided="0"', '<maldi plateID="1" spotID="K20"/>'))
    first = load(path)[0]
    assert (first.getMetaValue("maldi_spot_id"), first.getType().name) == ("K20", "PROFILE")


def test_all_that_describes_a_scan_reaches_mzml(tmp_path):
    stated = 'compensationVoltage="-45" collisionEnergy="27" totIonCurrent="8" basePeakMz="4" cidGasPressure="0.1"'
    precursor = PRECURSOR.replace('"HCD"', '"ETD+SA" precursorScanNum="1" possibleCharges="2,3"')
    scans = scan(1, 1) + scan(2, 2, stated, precursor + '<maldi plateID="P7" spotID="K20"/>')
    store(tmp_path / "a.mzML", load(write_run(tmp_path / "a.mzXML", scans)))
    assert_valid_indexed_mzml((tmp_path / "a.mzML").read_bytes())
    second = by_pyopenms(tmp_path / "a.mzML")[1]
    assert (second.getDriftTime(), second.getDriftTimeUnit().name) == (-45, "FAIMS_COMPENSATION_VOLTAGE")
    keys = ("total ion current", "base peak m/z", "cidGasPressure", "plateID")
    assert list(map(second.getMetaValue, keys)) == [8, 4, "0.1", "P7"]
    [precursor] = second.getPrecursors()
    assert list(map(precursor.getMetaValue, ("collision energy", "spectrum_ref"))) == [27, "scan=1"]
    assert ([each.name for each in precursor.getActivationMethods()], precursor.getPossibleChargeStates()) == (
        ["ETD"],
        [2, 3],
    )


def test_streaming_does_not_hold_the_file(tmp_path):
    path = write_run(tmp_path / "a.mzXML", "".join(scan(number, 1, points=5000) for number in range(400)))
    source = open_source(path)
    tracemalloc.start()
    points = sum(each.size() for each in source.spectra())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert points == 2_000_000
    assert peak < path.stat().st_size / 5


def test_the_format_of_a_parent_file_follows_from_its_name(tmp_path):
    store(tmp_path / "a.mzML", load(write_run(tmp_path / "a.mzXML", scan(1, 1), HEADER.replace("a.raw", "a.wiff"))))
    assert by_pyopenms(tmp_path / "a.mzML").getSourceFiles()[0].getFileType() == "ABI WIFF format"
