"""The search for isotope patterns as a step after picking: results in, results with patterns out."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self, get_args

import numpy as np
from pyopenms import IntegerDataArray, MSSpectrum

from ..errors import ParameterError
from ..numerics.arrays import Indices
from ..patterns.centroids import Centroids
from ..patterns.finder import find_patterns
from ..patterns.result import NO_PATTERN, Patterns
from ..patterns.settings import FeatureType, PatternSettings
from . import spectra
from .isotopes import isotope_table
from .origin import polarity_of
from .processing import data_processing
from .steps import Result

NAME = "IsotopePatternFinder"


@dataclass(frozen=True, eq=False)
class PatternResult(Result):
    """A result whose peaks and spectrum are labelled with these patterns. `polarity` is empty if it is not known."""

    patterns: Patterns
    polarity: str


class PatternStep:
    """Has no state, so threads share it, and it pickles as plain values. `test` leaves time and version out."""

    def __init__(self, settings: PatternSettings, test: bool = False) -> None:
        self.settings, self.test = settings, test
        self.table = isotope_table(settings.composition)
        self.processing = data_processing(NAME, "CHARGE_CALCULATION", settings.to_values(), test)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.settings, self.test)

    @classmethod
    def asked_for(cls, feature_type: FeatureType, values: Mapping[str, Any] | None, test: bool = False) -> Self | None:
        """The step for the keywords `feature_type` and `pattern`, or None if features are peaks."""
        if feature_type not in get_args(FeatureType):
            choices = ", ".join(get_args(FeatureType))
            raise ParameterError(f"parameter 'feature_type' must be one of {choices}, not {feature_type!r}")
        settings = PatternSettings().updated(values or {})
        if feature_type == "pattern":
            return cls(settings, test)
        if settings != PatternSettings():
            raise ParameterError("the parameters of the section 'pattern' need the feature_type 'pattern'")
        return None

    def __call__(self, result: Result, centroids: Centroids | None = None) -> Result:
        """Label the result's spectrum in place. `centroids` is needed if no picker has just made its points."""
        spectrum, finding = result.spectrum, result.finding
        if finding.peaks is None:
            return result
        polarity = polarity_of(spectrum) if self.settings.polarity == "auto" else self.settings.polarity
        rows, among = (
            (np.arange(spectrum.size()), None) if centroids is None else (centroids.rows, centroids.above_noise)
        )
        patterns = find_patterns(finding.peaks, self.table, polarity == "negative", among)
        columns: dict[str, Any] = patterns.peak_columns()
        _set_labels(spectrum, columns, rows)
        spectra.set_learned(spectrum, NAME, patterns.learned)
        spectrum.setDataProcessing([*spectrum.getDataProcessing(), self.processing])
        finding = replace(
            finding,
            peaks=replace(finding.peaks, extra={**finding.peaks.extra, **columns}),
            learned={**finding.learned, **patterns.learned},
            notes=finding.notes + patterns.notes,
        )
        return PatternResult(result.index, spectrum, finding, patterns, polarity)


def with_patterns(results: Iterable[Result], step: PatternStep | None) -> Iterator[Result]:
    """The results as they are if there is no step."""
    return iter(results) if step is None else map(step, results)


def _set_labels(spectrum: MSSpectrum, columns: Mapping[str, Any], rows: Indices) -> None:
    arrays = [array for array in spectrum.getIntegerDataArrays() if array.getName() not in NO_PATTERN]
    for name, unlabelled in NO_PATTERN.items():
        labels = np.full(spectrum.size(), unlabelled, np.int32)
        labels[rows] = columns[name]
        arrays.append(IntegerDataArray())
        arrays[-1].setName(name)
        arrays[-1].set_data(labels)
    spectrum.setIntegerDataArrays(arrays)
