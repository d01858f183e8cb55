"""What a study has learned, as a file: what a later spectrum needs to get its columns and comparable values."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..errors import ParameterError
from ..estimation.model_files import INSTRUMENT_FORMAT, reading_model
from ..methods.peaks import Peaks
from ..numerics.arrays import Floats, Indices
from .alignment import Reference
from .calibration import Calibration
from .columns import Layout
from .finding import WIDTH_RANGE, Found
from .grid import FEWEST_BINS, MOST_BINS, Grid
from .landmarks import Landmarks
from .model import PeakModel
from .normalisation import Normaliser
from .quality import GoodSpot
from .settings import StudySettings
from .shape import LONGEST_REACH, POINTS, Shape
from .warps import EXPECTED_SIZES, Warps

_FORMAT, _VERSION = "openms-peakplugins study model", 1
# The parameters that say what a column and its values are. The others may differ from plate to plate.
_FIXED = ("normalisation", "reference_mz", "mz_min", "mz_max", "min_snr", "min_spectra", "search")
_HUGE = 1e300


@dataclass(frozen=True, eq=False)
class StudyModel:
    """`polarity` is 1, -1, or 0 if unknown."""

    settings: StudySettings
    polarity: int
    reference: Reference
    good_spot: GoodSpot
    found: Found
    calibration: Calibration
    normaliser: Normaliser
    layout: Layout

    def settings_for(self, given: StudySettings) -> StudySettings:
        """Those for a later plate. A parameter that the model has fixed may only be left at its default."""
        own = {name: getattr(self.settings, name) for name in _FIXED}
        for name, value in own.items():
            if getattr(given, name) not in (value, getattr(StudySettings(), name)):
                raise ParameterError(
                    f"the model was made with '{name}' {value!r}, and a later plate cannot change that"
                )
        return given.updated(own)

    def to_json(self) -> str:
        model, found, layout = self.found.model, self.found, self.layout
        stored = {
            "format": _FORMAT,
            "version": _VERSION,
            "settings": self.settings.to_values(),
            "polarity": self.polarity,
            "grid": {"size": model.grid.size, "nodes": model.grid.nodes},
            "landmarks": asdict(self.reference.landmarks),
            "warp_sizes": self.reference.sizes,
            "good_spot": asdict(self.good_spot),
            "peaks": {"position": model.position, "width": model.width, "height": found.height, "snr": found.snr},
            "shape": {"values": model.shape.values, "reach": model.shape.reach},
            "ion_size": found.ion_size,
            "calibration": self.calibration.warp,
            "normaliser": asdict(self.normaliser),
            "columns": {"names": layout.names, "labels": layout.labels, "facts": layout.peaks.columns()},
            "terms": {"column": layout.column, "peak": layout.peak, "weight": layout.weight},
        }
        return json.dumps(stored, default=_listed, separators=(",", ":"), allow_nan=False) + "\n"

    @classmethod
    def load(cls, path: Path) -> Self:
        with reading_model(path, "study model", AttributeError, ParameterError) as stored:
            kind = stored.get("format") if isinstance(stored, dict) else None
            if kind == INSTRUMENT_FORMAT:
                raise ValueError("it is a picker's instrument model; give what PeakTableBuilder -out_model wrote")
            if kind != _FORMAT:
                raise ValueError("it is JSON of another kind")
            if stored["version"] != _VERSION:
                raise ValueError(f"it has version {stored['version']!r}, and this release reads {_VERSION}; upgrade")
            return cls._checked(stored)

    @classmethod
    def _checked(cls, stored: Mapping[str, Any]) -> Self:
        """Kernels check no bounds, so every number is checked here."""
        settings, size = (
            StudySettings().updated(stored["settings"]),
            _number(stored["grid"], "size", FEWEST_BINS, MOST_BINS),
        )
        warps = Warps.of(Grid(int(size), _rising(stored["grid"], "nodes", -_HUGE, _HUGE, fewest=3)))
        places = _rising(stored["landmarks"], "position", -size, 2 * size, fewest=0)
        landmarks = Landmarks(places, *(_numbers(stored["landmarks"], key, len(places), 0) for key in ("snr", "error")))
        found = _found(stored, warps.grid)
        return cls(
            settings,
            int(_number(stored, "polarity", -1, 1)),
            Reference(warps, landmarks, _numbers(stored, "warp_sizes", len(EXPECTED_SIZES), 0, size), 0.0),
            GoodSpot(*(_number(stored["good_spot"], key, 0) for key in ("peaks", "snr"))),
            found,
            Calibration(warps, _numbers(stored, "calibration", len(EXPECTED_SIZES), -size, size)),
            _normaliser(stored["normaliser"], settings, len(found.model)),
            _layout(stored["columns"], stored["terms"], len(found.model)),
        )


def _found(stored: Mapping[str, Any], grid: Grid) -> Found:
    peaks, shape = stored["peaks"], stored["shape"]
    position = _rising(peaks, "position", -1, len(grid), fewest=1)
    width = _numbers(peaks, "width", len(position), *WIDTH_RANGE)
    curve = Shape(_numbers(shape, "values", POINTS, 0, 10), _number(shape, "reach", 1, LONGEST_REACH))
    height, snr = (_numbers(peaks, key, len(position)) for key in ("height", "snr"))
    return Found(PeakModel(grid, position, width, curve), height, snr, _number(stored, "ion_size", 0))


def _normaliser(stored: Mapping[str, Any], settings: StudySettings, peaks: int) -> Normaliser:
    columns = _indices(stored, "columns", None, peaks)
    typical, scatter = (_numbers(stored, key, len(columns)) for key in ("typical", "scatter"))
    return Normaliser(settings.normalisation, columns, typical, scatter, _number(stored, "size", 1 / _HUGE))


def _layout(columns: Mapping[str, Any], terms: Mapping[str, Any], peaks: int) -> Layout:
    names, labels = (tuple(map(str, columns[key])) for key in ("names", "labels"))
    facts = {key: np.array(values, float) for key, values in columns["facts"].items()}
    if {np.array(names, float).shape, *(each.shape for each in facts.values())} != {(len(labels),)}:
        raise ValueError("the columns must have as many labels and facts as names")
    column = _indices(terms, "column", None, len(names))
    peak, weight = _indices(terms, "peak", len(column), peaks), _numbers(terms, "weight", len(column))
    return Layout(Peaks.from_columns(facts), names, labels, column, peak, weight)


def _listed(array: Floats) -> list[float | None]:
    """JSON has no NaN."""
    return [None if np.isnan(value) else value for value in array.tolist()]


def _numbers(
    stored: Mapping[str, Any], key: str, count: int | None, low: float = -_HUGE, high: float = _HUGE
) -> Floats:
    values = np.array(stored[key], float)
    if values.ndim != 1 or count not in (None, len(values)) or not np.all((values >= low) & (values <= high)):
        raise ValueError(f"'{key}' must be {count or 'some'} number(s) from {low:g} to {high:g}")
    return values


def _number(stored: Mapping[str, Any], key: str, low: float, high: float = _HUGE) -> float:
    return float(_numbers({key: [stored[key]]}, key, 1, low, high)[0])


def _indices(stored: Mapping[str, Any], key: str, count: int | None, stop: int) -> Indices:
    return _numbers(stored, key, count, 0, stop - 1).astype(np.intp)


def _rising(stored: Mapping[str, Any], key: str, low: float, high: float, fewest: int) -> Floats:
    values = _numbers(stored, key, None, low, high)
    if len(values) < fewest or np.any(np.diff(values) <= 0):
        raise ValueError(f"'{key}' must be {fewest} or more rising numbers")
    return values
