"""The study as a transformer of scikit-learn, which it does not need to have installed."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pyopenms import MSExperiment, MSSpectrum

from ...errors import IncompatibleDataError, ParameterError
from ...numerics.arrays import Floats
from ...openms.study.peak_table import PeakTable
from .peak_table import build_peak_table

# What a model does not fix, and so goes on to `transform`.
_FOR_EVERY_PLATE = ("picker", "threads", "force", "read", "progress", "negative", "align", "max_shift")


class PeakTableBuilder:
    """Learn a study from some spectra, and give any others its columns, each row whatever the rest of its batch.

    Spectra are an MSExperiment, a folder, or a list of paths, of MSSpectrum objects or of (m/z, intensity) pairs. For
    cross-validation, give a list with one spectrum in each entry.

    Args:
        keywords: those of `build_peak_table`.

    Attributes:
        model_: what `fit` has learned; `build_peak_table` takes it as `model`.

    Example:
        >>> from openms_peakplugins import PeakTableBuilder
        >>> from openms_peakplugins.evaluation import simulate_plate
        >>> spectra = list(simulate_plate(samples=2, peaks=20).spectra())
        >>> builder = PeakTableBuilder(normalisation="total").fit(spectra[:5])
        >>> builder.transform(spectra[5:]).shape, len(builder.get_feature_names_out())
        ((1, 20), 20)
    """

    def __init__(self, **keywords: Any) -> None:
        self._keywords = keywords

    def __repr__(self) -> str:
        return f"PeakTableBuilder({', '.join(f'{key}={value!r}' for key, value in self._keywords.items())})"

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Give the keywords, as scikit-learn asks for them.

        Args:
            deep: has no effect.

        Returns:
            Those that were set.
        """
        return dict(self._keywords)

    def set_params(self, **keywords: Any) -> Self:
        """Set keywords for the next `fit`.

        Args:
            keywords: those of `build_peak_table`.

        Returns:
            This object.
        """
        self._keywords |= keywords
        return self

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the columns, the axis and the scale.

        Args:
            X: the spectra.
            y: is not used.

        Returns:
            This object.
        """
        self.fit_transform(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """Do `fit` and `transform` at the cost of the first.

        Args:
            X, y: as for `fit`.

        Returns:
            As `transform` does.
        """
        table = _table(X, self._keywords)
        self.model_ = table.model
        return table.areas.astype(float)

    def transform(self, X: Any) -> Floats:
        """Measure spectra under the model. Those that do not fit it are named in a `PeakPluginsWarning`.

        Args:
            X: the spectra.

        Returns:
            Normalised areas: a row for each spectrum, and NaN outside its range.
        """
        keywords = {key: value for key, value in self._keywords.items() if key in _FOR_EVERY_PLATE}
        return _table(X, keywords | {"model": self._fitted()}).areas.astype(float)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the columns.

        Args:
            input_features: is not used.

        Returns:
            The rounded m/z of each, as text.
        """
        return np.array(self._fitted().layout.names, object)

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import InputTags, Tags, TargetTags, TransformerTags

        return Tags(None, TargetTags(required=False), TransformerTags(), input_tags=InputTags(two_d_array=False))

    def _fitted(self) -> Any:
        if not hasattr(self, "model_"):
            raise ParameterError("this PeakTableBuilder has not been fitted yet; call fit first")
        return self.model_


def _table(spectra: Any, keywords: dict[str, Any]) -> PeakTable:
    if keywords.get("replicates") == "average":
        raise ParameterError("a transformer gives a row for each spectrum, so it cannot average replicates")
    if isinstance(spectra, MSExperiment | str) or not isinstance(spectra, Iterable):
        spectra = [spectra]
    inputs = [_as_input(each) for each in spectra]
    table = build_peak_table(inputs, **keywords)
    if len(table.samples) < sum(each.size() if isinstance(each, MSExperiment) else 1 for each in inputs):
        raise IncompatibleDataError("not all are profile spectra of MS level 1, so rows would not match their labels")
    return table


def _as_input(given: Any) -> Any:
    if isinstance(given, tuple | list | np.ndarray) and len(given) == 2:
        points, given = given, MSSpectrum()
        given.set_peaks((np.asarray(points[0], float), np.asarray(points[1], np.float32)))
    if not isinstance(given, MSSpectrum):
        return given
    experiment = MSExperiment()
    experiment.addSpectrum(given)
    return experiment
