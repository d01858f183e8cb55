"""What tables and features say of the spectrum that a peak came from."""

from typing import Any

from pyopenms import DriftTimeUnit, MSSpectrum

_POLARITIES = {"POSITIVE": "positive", "NEGATIVE": "negative"}
_UNSET_DRIFT_TIME = -1.0
# As OpenMS and as TIMSCONVERT write it.
_SPOT_KEYS = ("maldi_spot_id", "maldi spot identifier")


def polarity_of(spectrum: MSSpectrum) -> str:
    """`positive` or `negative`, as OpenMS spells `scan_polarity`; empty if the spectrum does not say."""
    return _POLARITIES.get(spectrum.getInstrumentSettings().getPolarity().name, "")


def spot_of(spectrum: MSSpectrum) -> str:
    """The place on a MALDI plate, or nothing."""
    return next((str(spectrum.getMetaValue(key)) for key in _SPOT_KEYS if spectrum.metaValueExists(key)), "")


def drift_of(spectrum: MSSpectrum) -> dict[str, Any]:
    """`drift_time` and `drift_time_unit`, as far as they are known. A FAIMS voltage of -1 is a value like any other."""
    time, unit = spectrum.getDriftTime(), spectrum.getDriftTimeUnit()
    if time == _UNSET_DRIFT_TIME and unit != DriftTimeUnit.FAIMS_COMPENSATION_VOLTAGE:
        return {}
    if unit == DriftTimeUnit.NONE:
        return {"drift_time": time}
    return {"drift_time": time, "drift_time_unit": spectrum.getDriftTimeUnitAsString()}
