import numpy as np
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load
from tests.formats.mzml.documents import INTENSITY_ARRAY, MZ_ARRAY, PLAIN_ARRAYS, array, document, term
from tests.formats.support import refused

ZLIB = term("MS:1000574", "zlib compression")
MZ = 100 + np.arange(500) ** 2 / 2**10  # exact in 32 bits, as are its differences
STORED = {
    term("MS:1003088", "truncation and zlib compression"): MZ,
    term("MS:1003089", "truncation, delta prediction and zlib compression"): np.r_[MZ[0], MZ[0] + np.diff(MZ)],
    term("MS:1003090", "truncation, linear prediction and zlib compression"): np.r_[MZ[:2], MZ[1] + np.diff(MZ, 2)],
}


@pytest.mark.parametrize("compression", STORED, ids=["alone", "delta", "linear"])
@pytest.mark.parametrize("kind", ["<f4", "<f8"])
@pytest.mark.parametrize("others", [[], [term("MS:1000786", "non-standard data array", "noise")]], ids=["two", "three"])
def test_truncation(tmp_path, compression, kind, others):
    names = (MZ_ARRAY, INTENSITY_ARRAY, *others)
    arrays = [array(name, STORED[compression], kind, True).replace(ZLIB, compression) for name in names]
    (tmp_path / "a.mzML").write_text(document(arrays).replace('ArrayLength="3"', 'ArrayLength="500"'))
    [spectrum] = load(tmp_path / "a.mzML")
    found = [*spectrum.get_peaks(), *(each.get_data() for each in spectrum.getFloatDataArrays())]
    np.testing.assert_array_equal(found, [MZ] * len(names))


@pytest.mark.parametrize("name", ["coordinate grid encoding", "brotli compression"])
def test_an_unsupported_compression_is_named(tmp_path, name):
    mz = array(MZ_ARRAY, [1, 2, 3], deflated=True).replace(ZLIB, term("MS:1003826", name))
    (tmp_path / "a.mzML").write_text(document([mz, PLAIN_ARRAYS[1]]))
    with refused(errors.IncompatibleDataError, "a.mzML", f"'{name}' is not supported"):
        load(tmp_path / "a.mzML")
