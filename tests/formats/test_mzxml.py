import base64
import gzip
import zlib

import numpy as np
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import limits, load
from tests.formats.support import points_of, refused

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
    "array of scan '7' is damaged": mzxml(bytes(16), compression="zlib"),
    "byteOrder 'little', not network": PLAIN.replace(b"network", b"little"),
    "more elements than memory holds": PLAIN.replace(b'scanCount="1"', b'scanCount="-1"'),
    "DOCTYPE": PLAIN.replace(b"<mzXML>", b"<!DOCTYPE mzXML><mzXML>"),
    "Required attribute 'msLevel'": PLAIN.replace(b'msLevel="1"', b""),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults(tmp_path, capfd, cause):
    (tmp_path / "a.mzXML").write_bytes(FAULTS[cause])
    with refused(errors.InputCorruptError, "a.mzXML", cause):
        load(tmp_path / "a.mzXML")
    assert capfd.readouterr() == ("", "")


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARRAY_BYTES", 1000)
    for content in (mzxml(b"", count=10**10), mzxml(zlib.compress(bytes(10**6)), compression="zlib")):
        (tmp_path / "a.mzXML").write_bytes(content)
        with refused(errors.IncompatibleDataError, "a.mzXML", "exceeds the limit"):
            load(tmp_path / "a.mzXML")
