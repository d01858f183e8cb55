"""Pixel coordinates travel as the meta values that pyOpenMS's own imzML reader uses."""

from pyopenms import MSSpectrum

POSITION_KEYS = {"IMS:1000050": "imzml:x", "IMS:1000051": "imzml:y", "IMS:1000052": "imzml:z"}


def pixel_of(spectrum: MSSpectrum) -> tuple[int, int, int] | None:
    """x, y and z as the file numbers them, or None if the spectrum is not of an image."""
    x, y, z = (spectrum.getMetaValue(key) if spectrum.metaValueExists(key) else None for key in POSITION_KEYS.values())
    return None if x is None or y is None else (int(x), int(y), 1 if z is None else int(z))
