"""The baseline stage."""

from dataclasses import dataclass
from typing import Literal

from ...numerics import baselines
from ...numerics.arrays import Floats
from ...numerics.windows import segment_edges, with_window
from ..settings import Settings, setting
from ..signal import Signal
from .units import LONGEST_WINDOW, Unit, in_points, window_notes

Estimator = Literal[
    "monotone_minimum", "linear_interpolation", "loess", "cwt", "moving_average_of_minima", "snip", "arpls"
]

# The wavelet, the widest of the kernels, ends this many windows from its middle.
_REACH = 2
_FEWEST_NEIGHBOURS = 5


@dataclass(frozen=True)
class BaselineSettings(Settings):
    method: Estimator = setting("snip", "How the baseline is estimated.")
    window: float = setting(
        301.0,
        "Structure wider than this is baseline: the segment of linear_interpolation and loess, the window of "
        "moving_average_of_minima and snip, twice the largest scale of cwt. In window_unit.",
        low=1e-6,
        high=LONGEST_WINDOW,
    )
    window_unit: Unit = setting("points", "The unit of window.")
    statistic: Literal["minimum", "median", "mean"] = setting(
        "median", "For linear_interpolation: what stands for a segment."
    )
    quantile: float = setting(0.5, "For loess: each segment is cut off at this quantile before the fit.", low=0, high=1)
    span: float = setting(0.05, "For loess: the share of all points in each local fit.", low=0.0001, high=1)
    penalty: float = setting(
        1e7, "For arpls: the weight of squared second differences; larger is stiffer.", low=1, high=1e13
    )
    iterations: int = setting(50, "For arpls: the most rounds of reweighting.", low=1, high=1000, advanced=True)

    def notes_on(self, signal: Signal) -> tuple[str, ...]:
        has_window = self.method not in ("monotone_minimum", "arpls")
        return window_notes(signal, self.window, self.window_unit, "baseline") if has_window else ()


def estimate_baseline(signal: Signal, y: Floats, settings: BaselineSettings) -> Floats:
    """The baseline of `y`, which lies on the axis of `signal`."""
    if settings.method == "monotone_minimum":
        return baselines.monotone_minimum(y)
    if settings.method == "arpls":
        return baselines.arpls(y, settings.penalty, settings.iterations)
    window = in_points(signal, settings.window, settings.window_unit)
    match settings.method:
        case "linear_interpolation":
            return _interpolated(y, window, settings)
        case "loess":
            neighbours = max(round(settings.span * len(y)), _FEWEST_NEIGHBOURS)
            return baselines.clipped_loess(y, segment_edges(window), settings.quantile, neighbours)
        case "cwt":
            return with_window(lambda part, points: baselines.beyond_wavelet_scale(part, points / 2), y, window, _REACH)
    return with_window(baselines.snip if settings.method == "snip" else baselines.averaged_minima, y, window, _REACH)


def _interpolated(y: Floats, window: Floats, settings: BaselineSettings) -> Floats:
    edges = segment_edges(window)
    if settings.statistic == "mean":
        levels = baselines.segment_means(y, edges)
    else:
        levels = baselines.segment_quantiles(y, edges, 0.5 if settings.statistic == "median" else 0.0)
    return baselines.through_segments(levels, edges)
