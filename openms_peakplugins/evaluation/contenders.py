"""What a benchmark compares: our pickers and PeakPickerHiRes, behind one interface."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from ..errors import ParameterError
from ..methods import registry
from ..methods.method import PickerMethod
from ..methods.settings import Parameter
from ..numerics.arrays import Floats
from .truth import KnownSpectrum

HIRES = "PeakPickerHiRes"
NAMES = (*registry.PICKERS, HIRES)

# The m/z of a spectrum's picks, and their areas if the picker measures any.
Picks = tuple[Floats, Floats | None]


@dataclass(frozen=True)
class Contender(ABC):
    """A picker with a value for each of its parameters.

    Attributes:
        name: that of the picker's class and tool.
        parameters: what is known of each parameter, by key.
        values: the value of each parameter, by key.
        threshold_key: the parameter that trades sensitivity against false peaks.

    Example:
        >>> from openms_peakplugins.evaluation import contender
        >>> contender("PeakPickerLMS").updated({"peak_window": 21}).changes
        {'peak_window': 21}
    """

    name: str
    parameters: Mapping[str, Parameter]
    values: Mapping[str, Any]
    threshold_key: str

    def updated(self, changes: Mapping[str, Any]) -> Self:
        """Change some values, or raise a ParameterError that names the picker.

        Args:
            changes: the new values, by key.

        Returns:
            A copy that has them.
        """
        try:
            values = self._values_after({key.replace("__", ":"): new for key, new in changes.items()})
        except ParameterError as error:
            raise ParameterError(f"{self.name}: {error}") from None
        return replace(self, values=values, threshold_key=self._threshold_key_at(values))

    @property
    def changes(self) -> dict[str, Any]:
        """The values that are not the defaults."""
        return {key: value for key, value in self.values.items() if value != self.parameters[key].default}

    @abstractmethod
    def pick(self, spectra: Sequence[KnownSpectrum]) -> list[Picks]:
        """Run the picker.

        Args:
            spectra: those of one run, since some pickers have a step across spectra.

        Returns:
            For each spectrum the m/z of its picks, and their areas or None.

        Example:
            >>> from openms_peakplugins.evaluation import contender, simulate_two_components
            >>> [(mz, area)] = contender("PeakPickerLMS").pick(list(simulate_two_components(spacing=4, noise=0)))
            >>> len(mz)
            2
        """

    @abstractmethod
    def _values_after(self, changes: Mapping[str, Any]) -> dict[str, Any]: ...

    def _threshold_key_at(self, values: Mapping[str, Any]) -> str:
        return self.threshold_key


def contender(name: str, method: PickerMethod[Any] | None = None, /, **changes: Any) -> Contender:
    """Enter a picker in a benchmark.

    Args:
        name: one of this package's pickers, PeakPickerHiRes, or any name for a `method`.
        method: a picker of your own.
        changes: its parameters, where they are not to be the defaults.

    Returns:
        The picker at that setting.

    Example:
        >>> from openms_peakplugins.evaluation import contender
        >>> contender("PeakPickerPROcess", variant="paper").changes
        {'variant': 'paper', 'min_area_ratio': 0.2}
    """
    if method is None and name not in NAMES:
        raise ParameterError(f"unknown picker {name!r}; the pickers are {', '.join(NAMES)}")
    if method is None and name == HIRES:
        return _HiRes.at_defaults().updated(changes)
    method = method or registry.picker(name)
    parameters = {parameter.key: parameter for parameter in method.settings.parameters()}
    return _Ours(name, parameters, method.settings().to_values(), method.threshold_key, method).updated(changes)


@dataclass(frozen=True)
class _Ours(Contender):
    method: PickerMethod[Any]

    def pick(self, spectra: Sequence[KnownSpectrum]) -> list[Picks]:
        settings = self.method.settings().updated(self.values)
        found = [replace(self.method.run(each.mz, each.intensity, settings), curves=None) for each in spectra]
        if self.method.across_spectra is not None and self.method.needs_all_spectra(settings):
            found = self.method.across_spectra(found, settings)
        return [(peaks.mz, peaks.area) for peaks in found]

    def _values_after(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        return self.method.settings().updated(self.values).updated(changes).to_values()

    def _threshold_key_at(self, values: Mapping[str, Any]) -> str:
        """Settings that offer several thresholds name the one in force."""
        return getattr(self.method.settings().updated(values), "threshold_key", self.method.threshold_key)


@dataclass(frozen=True)
class _HiRes(Contender):
    @classmethod
    def at_defaults(cls) -> Self:
        from pyopenms import PeakPickerHiRes

        param = PeakPickerHiRes().getDefaults()
        parameters = {key: _parameter(key, param.getEntry(key)) for key in param.to_dict()}
        return cls(HIRES, parameters, {key: each.default for key, each in parameters.items()}, "signal_to_noise")

    def pick(self, spectra: Sequence[KnownSpectrum]) -> list[Picks]:
        from pyopenms import MSSpectrum

        # Its log would warn of sparse windows once for each spectrum of each trial.
        picker = self._picker({**self.values, "SignalToNoise:write_log_messages": False})
        found: list[Picks] = []
        for each in spectra:
            profile, centroided = MSSpectrum(), MSSpectrum()
            is_finite = np.isfinite(each.intensity)
            profile.set_peaks((each.mz[is_finite], each.intensity[is_finite].astype(np.float32)))
            picker.pick(profile, centroided)
            found.append((centroided.get_peaks()[0], None))
        return found

    def _values_after(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        if unknown := changes.keys() - self.parameters.keys():
            raise ParameterError(f"unknown parameter '{min(unknown)}'; the parameters are {', '.join(self.parameters)}")
        return {**self.values, **{key: self.parameters[key].check(value) for key, value in changes.items()}}

    def _picker(self, values: Mapping[str, Any]) -> Any:
        from pyopenms import PeakPickerHiRes

        picker = PeakPickerHiRes()
        param = picker.getDefaults()
        for key, value in values.items():
            if not self.parameters[key].is_list:  # ms_levels, which `pick` does not look at
                param.setValue(key, value)
        picker.setParameters(param)
        return picker


def _parameter(key: str, entry: Any) -> Parameter:
    """From an entry of a `pyopenms.Param`, in which a missing limit is the largest number of the type."""
    if isinstance(entry.value, list):
        return Parameter(key, int, (), entry.description, is_list=True)
    plain = Parameter(key, type(entry.value), entry.value, entry.description)
    if plain.kind is bool:
        return plain
    if plain.kind is str:
        return replace(plain, choices=tuple(entry.valid_strings))
    limits = (entry.min_int, entry.max_int) if plain.kind is int else (entry.min_float, entry.max_float)
    low, high = (limit if abs(limit) < 2**31 - 1 else None for limit in limits)
    return replace(plain, low=low, high=high)
