"""What was learned of an instrument, in plain words and as a file."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Self, get_args

import numpy as np

from ..errors import CannotWriteError
from ..methods.display import significant
from ..numerics.arrays import Floats
from .model_files import INSTRUMENT_FORMAT, reading_model
from .noise import NoiseKind
from .response import Response
from .sampling_law import SamplingLaw
from .shape import PeakShape
from .side_lobes import NO_LOBES
from .width import NARROWEST_FWHM, WidthLaw
from .words import NOISE_IN_WORDS, shape_in_words

_VERSION = 2
# Version 1 assumed the side lobes of a Hann window in every thresholded spectrum, and its models keep them.
_ASSUMED_LOBES = (0.027, 0.032, 0.016, 0.0, 0.0, 0.0)
# Over a smaller ratio of m/z, as in a SIM scan, the growth of the step tells no analyser.
_TELLING_RANGE = 1.2


@dataclass(frozen=True)
class ScanGroup:
    """The spectra of a run that one analyser took in one way.

    Attributes:
        name: the `label`, numbered if several groups have it.
        label: MS level, polarity and analyser, as far as the file tells them.
        sampling: None if the points are too irregular to have a law.
        response: None for a method that learns nothing.
    """

    name: str
    label: str
    sampling: SamplingLaw | None
    response: Response | None

    def fits(self, probes: Floats) -> bool:
        return len(probes) == 0 if self.sampling is None else self.sampling.fits(probes)


@dataclass(frozen=True)
class InstrumentModel:
    """The peak width, peak shape and kind of noise of each scan group. `print` gives them in plain words.

    Attributes:
        groups: one for each kind of profile scan.

    >>> import numpy as np
    >>> from openms_peakplugins import InstrumentModel, PeakPickerAuto, load
    >>> from openms_peakplugins.evaluation import simulate_maldi_tof
    >>> calibrant, sample = simulate_maldi_tof(2)
    >>> np.savetxt("calibrant.txt", np.column_stack([calibrant.mz, calibrant.intensity]))
    >>> picker = PeakPickerAuto()
    >>> picker.learn(load("calibrant.txt")).save("instrument.json")
    >>> picker.instrument = InstrumentModel.load("instrument.json")
    >>> print(picker.instrument)
    MS1
      noise: an ordinary trace, with a baseline and noise
      width at m/z ...
    >>> peaks = picker.detect(sample.mz, sample.intensity)
    """

    groups: tuple[ScanGroup, ...]

    def response_for(self, label: str, probes: Floats) -> Response | None:
        """Find the group that a spectrum belongs to.

        Args:
            label: as in `ScanGroup`. A group with this label comes first, but the points have the last word.
            probes: of the spectrum's axis, from `estimation.sampling_law.probe`.

        Returns:
            What was learned of that group, or None if no group is sampled like the spectrum.
        """
        fitting = sorted((group for group in self.groups if group.fits(probes)), key=lambda group: group.label != label)
        return fitting[0].response if fitting else None

    def __str__(self) -> str:
        lines = [line for group in self.groups for line in (group.name, *(f"  {each}" for each in _in_words(group)))]
        return "\n".join(lines) or "no profile spectra to learn from"

    def __repr__(self) -> str:
        return f"<InstrumentModel of {', '.join(group.name for group in self.groups) or 'no scan group'}>"

    def to_json(self) -> str:
        """Returns the text that `save` writes."""
        groups = [asdict(group) for group in self.groups]
        return json.dumps({"format": INSTRUMENT_FORMAT, "version": _VERSION, "groups": groups}, indent=1) + "\n"

    def save(self, path: str | PathLike[str]) -> None:
        """Write a small JSON file.

        Args:
            path: is overwritten.
        """
        try:
            Path(path).write_text(self.to_json(), encoding="utf-8", newline="\n")
        except OSError as error:
            raise CannotWriteError(f"{path}: cannot be written: {error.strerror}") from None

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read what `save` or `-out_model` wrote.

        Args:
            path: the JSON file.

        Returns:
            The model, which picks exactly as the saved one did.
        """
        with reading_model(path, "instrument model") as stored:
            if not isinstance(stored, dict) or stored.get("format") != INSTRUMENT_FORMAT:
                raise ValueError("it is JSON of another kind")
            if stored["version"] not in (1, _VERSION):
                raise ValueError(
                    f"it has version {stored['version']!r}, and this release reads up to {_VERSION}; upgrade"
                )
            groups = map(_from_version_1, stored["groups"]) if stored["version"] == 1 else stored["groups"]
            return cls(tuple(map(_group, groups)))


def _from_version_1(group: Mapping[str, Any]) -> dict[str, Any]:
    """Each spectrum then shows its own pulses, and no chemical background is told from noise."""
    response = group["response"]
    assumed = _ASSUMED_LOBES if response["noise_kind"] == "thresholded" else NO_LOBES
    lobes = [max(_number(response, "side_lobes", 0, 1), each) for each in assumed]
    return {**group, "response": {**response, "lobes": lobes, "pulse": None, "colour": None, "doubts": []}}


def _group(stored: Mapping[str, Any]) -> ScanGroup:
    """Kernels check no bounds, so every number is checked here."""
    law, response = stored["sampling"], stored["response"]
    width, shape = response["width"], response["shape"]
    if response["noise_kind"] not in get_args(NoiseKind):
        raise ValueError(f"'noise_kind' must be one of {', '.join(get_args(NoiseKind))}")
    mz, points = _numbers(width, "mz", -1e12, 1e12), _numbers(width, "points", NARROWEST_FWHM, 1e9)
    if len(mz) != len(points) or len(mz) < 2 or not np.all(np.diff(mz) > 0):
        raise ValueError("the width needs two or more increasing 'mz', and as many 'points'")
    if len(terms := _numbers(shape, "terms", -2, 2)) != len(PeakShape().terms):
        raise ValueError(f"the shape needs {len(PeakShape().terms)} 'terms'")
    if len(lobes := _numbers(response, "lobes", 0, 100)) != len(NO_LOBES):
        raise ValueError(f"there must be {len(NO_LOBES)} 'lobes'")
    pulse, colour = (None if response[key] is None else _number(response, key, 0, 1e300) for key in ("pulse", "colour"))
    errors = [_number(shape, f"{name}_error", 0, 100) for name in ("core", "wing", "apex", "area")]
    return ScanGroup(
        str(stored["name"]),
        str(stored["label"]),
        None if law is None else SamplingLaw(_number(law, "step", 1e-300, 1e300), _number(law, "exponent", -50, 50)),
        Response(
            response["noise_kind"],
            WidthLaw(mz, points, _number(width, "scatter", 1e-3, 10)),
            PeakShape(terms, *errors),
            _number(response, "sharpening", -1, 1),
            lobes,
            pulse,
            colour,
            tuple(map(str, response["doubts"])),
        ),
    )


def _numbers(stored: Mapping[str, Any], key: str, low: float, high: float) -> tuple[float, ...]:
    return tuple(_number({key: value}, key, low, high) for value in stored[key])


def _number(stored: Mapping[str, Any], key: str, low: float, high: float) -> float:
    if not isinstance(value := stored[key], int | float) or not low <= value <= high:
        raise ValueError(f"'{key}' must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value)


def _in_words(group: ScanGroup) -> list[str]:
    if (response := group.response) is None:
        return []
    law, shape = response.width, response.outline
    lines = [f"noise: {NOISE_IN_WORDS[response.noise_kind]}"]
    for knot in (1, len(law.mz) // 2, -2):
        mz, points = law.mz[knot], law.points[knot] * (shape.sigma_left + shape.sigma_right)
        words = f"{points:.1f} points"
        if group.sampling is not None and mz > 0:
            fwhm = points * group.sampling.step_at(mz)
            words = f"{significant(fwhm, 3)} ({words}), a resolving power of {significant(mz / fwhm, 3)}"
        lines.append(f"width at m/z {mz:,.0f}: {words}")
    lines.append(
        f"shape: {shape_in_words(shape.sigma_right / shape.sigma_left, (shape.beta_left + shape.beta_right) / 2)}"
    )
    lines.append(f"single peaks differ by {law.scatter:.0%} in width and {response.shape.core_error:.0%} in shape")
    if response.side_lobes:
        lines.append(f"side lobes: {response.side_lobes:.1%} of a peak, over their distance in FWHM")
    if group.sampling is not None and group.sampling.likeness and law.mz[-1] > _TELLING_RANGE * law.mz[0]:
        lines.append(f"sampling: {group.sampling.likeness}")
    return [*lines, *(f"doubt: {each}" for each in response.doubts)]
