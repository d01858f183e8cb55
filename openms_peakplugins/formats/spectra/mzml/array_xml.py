"""Writes the arrays of most spectra, several times as fast as pyOpenMS. The text is what it would write.

Unlike pyOpenMS, a spectrum without peaks keeps its empty arrays: OpenMS's mass-trace detection stops unless every
spectrum has FWHM_ppm, or none.
"""

from functools import lru_cache

from pyopenms import MSSpectrum

from ...common.binary import to_base64
from ...common.markup import escaped

_TERM = b'\t\t\t\t\t\t<cvParam cvRef="MS" accession="MS:%d" name="%s" %s/>\n'
_PLAIN = _TERM % (1000576, b"no compression", b"")
_FLOAT32 = _TERM % (1000521, b"32-bit float", b"") + _PLAIN
_FLOAT64 = _TERM % (1000523, b"64-bit float", b"") + _PLAIN

MZ_UNIT = b'unitAccession="MS:1000040" unitName="m/z" unitCvRef="MS"'
COUNTS_UNIT = b'unitAccession="MS:1000131" unitName="number of detector counts" unitCvRef="MS"'

_MZ = _TERM % (1000514, b"m/z array", MZ_UNIT + b" ") + _FLOAT64
_INTENSITY = _TERM % (1000515, b"intensity array", COUNTS_UNIT) + _FLOAT32
# By these meta values pyOpenMS knows a spectrum of wavelengths or absorptions.
_OTHER_QUANTITIES = ("mzml coordinate array", "mzml intensity array")
_ARRAY = b"\t\t\t\t\t<binaryDataArray %s>\n%s\t\t\t\t\t\t<binary>%s</binary>\n\t\t\t\t\t</binaryDataArray>\n"


def array_list(spectrum: MSSpectrum) -> bytes | None:
    """None if an array holds integers or text, has metadata, or may have a term of its own: pyOpenMS knows how."""
    if spectrum.integer_data_array_views() or spectrum.string_data_array_views():
        return None
    if any(map(spectrum.metaValueExists, _OTHER_QUANTITIES)):
        return None
    if spectrum.size() == 0 and not spectrum.float_data_array_views():
        return b""
    mz, intensity = map(to_base64, spectrum.get_peaks())
    arrays = [
        _ARRAY % (b'encodedLength="%d"' % len(text), terms, text)
        for terms, text in ((_MZ, mz), (_INTENSITY, intensity))
    ]
    for array in spectrum.float_data_array_views():
        terms = _named_terms(array.getName())
        if terms is None or not array.isMetaEmpty() or array.getDataProcessing():
            return None
        values = array.get_data()
        text = to_base64(values)
        arrays.append(_ARRAY % (b'arrayLength="%d" encodedLength="%d" ' % (len(values), len(text)), terms, text))
    return b'\t<binaryDataArrayList count="%d">\n%s\t\t\t\t</binaryDataArrayList>\n\t\t\t' % (
        len(arrays),
        b"".join(arrays),
    )


@lru_cache(256)
def _named_terms(name: str) -> bytes | None:
    if "array" in name:  # as every array's name in PSI-MS does
        return None
    return _TERM % (1000786, b"non-standard data array", b'value="%s" ' % escaped(name)) + _FLOAT32
