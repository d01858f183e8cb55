"""What is drawn of a picked spectrum, on the axis of its signal."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..methods.peaks import SHAPE_COLUMNS, Peaks
from ..methods.signal import clean
from ..numerics.arrays import Floats, Indices
from ..numerics.shapes import APEX, BETA_LEFT, MODELS, SIGMA_LEFT, SIGMA_RIGHT, Model

# Okabe and Ito's, which colour-blind readers tell apart.
COLOURS = {"signal": "#6b7280", "baseline": "#009E73", "threshold": "#E69F00", "fit": "#0072B2", "peaks": "#D55E00"}
# In half widths: beyond these, a flank is below a ten-thousandth of its peak.
_LORENTZIAN_REACH, _OTHER_REACH = 100, 6


@dataclass(frozen=True, eq=False)
class Fit:
    """The fitted curves of a peak list, a row for each peak, as in `numerics.shapes`."""

    model: Model
    rows: Floats

    @classmethod
    def of(cls, peaks: Peaks) -> Self | None:
        """None if the picker fits no model. Half widths without Lorentzian shares are those of sech-squared peaks."""
        if not all(name in peaks.extra for name in SHAPE_COLUMNS[:2]):
            return None
        model = MODELS["mapv" if all(name in peaks.extra for name in SHAPE_COLUMNS) else "sech2"]
        shapes = [peaks.extra.get(name, np.zeros(len(peaks))) for name in SHAPE_COLUMNS]
        return cls(model, np.column_stack((peaks.height, peaks.mz, *shapes)))

    def total(self, mz: Floats) -> Floats:
        """The sum of all peaks on an increasing axis."""
        reach = np.where(self.rows[:, BETA_LEFT:].any(axis=1), _LORENTZIAN_REACH, _OTHER_REACH)
        firsts = np.searchsorted(mz, self.rows[:, APEX] - reach * self.rows[:, SIGMA_LEFT])
        stops = np.searchsorted(mz, self.rows[:, APEX] + reach * self.rows[:, SIGMA_RIGHT])
        total = np.zeros(len(mz))
        for row, first, stop in zip(self.rows, firsts, stops, strict=True):
            total[first:stop] += self.model.curve(mz[first:stop], row)
        return total


@dataclass(frozen=True, eq=False)
class Layers:
    """Curves that the picker does not have are None. `threshold` and `fit` include the baseline."""

    mz: Floats
    signal: Floats
    baseline: Floats | None
    threshold: Floats | None
    fit: Floats | None

    @classmethod
    def of(cls, mz: ArrayLike, intensity: ArrayLike, peaks: Peaks) -> Self:
        # A background point on each side of a gap keeps the line from joining the peaks of a zero-stripped file.
        signal = clean(mz, intensity, gap_padding=1)
        baseline = threshold = None
        if (curves := peaks.curves) is not None and len(curves.mz):
            baseline, threshold = (
                None if curve is None else np.interp(signal.mz, curves.mz, curve)
                for curve in (curves.baseline, curves.threshold)
            )
        fit = Fit.of(peaks)
        total = None if fit is None else fit.total(signal.mz) + (0 if baseline is None else baseline)
        return cls(signal.mz, signal.intensity, baseline, threshold, total)

    def curves(self) -> dict[str, Floats]:
        """Those that exist, by name, in the order of drawing."""
        named = {"signal": self.signal, "fit": self.fit, "baseline": self.baseline, "threshold": self.threshold}
        return {name: curve for name, curve in named.items() if curve is not None}

    def part(self, points: Indices | slice) -> Self:
        curves = (self.baseline, self.threshold, self.fit)
        baseline, threshold, fit = (None if curve is None else curve[points] for curve in curves)
        return type(self)(self.mz[points], self.signal[points], baseline, threshold, fit)

    def floor(self, mz: Floats) -> Floats:
        """What peaks stand on."""
        if self.baseline is None or len(self.mz) == 0:
            return np.zeros(len(mz))
        return np.interp(mz, self.mz, self.baseline)
