"""Sensitivity against FDR along each picker's threshold sweep, with the survey's four FDR bands."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ..evaluation.trials import FDR_BANDS, Trial

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Colours that colour-blind readers tell apart (Okabe and Ito); past six pickers the lines are dashed.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000")
_STYLES = ("o-", "s--", "^:")


def roc_figure(sweeps: Mapping[str, Sequence[Trial]], marked: Sequence[Trial] = (), title: str = "") -> "Figure":
    """A line through each picker's trials, in their order. The `marked` ones, such as the defaults, get a star."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8.5, 5.2), layout="constrained")
    axes = figure.subplots()
    for low, high in FDR_BANDS:
        axes.axvspan(low, high, color="0.94", linewidth=0)
    for number, (name, trials) in enumerate(sweeps.items()):
        colour, style = _COLOURS[number % len(_COLOURS)], _STYLES[number // len(_COLOURS) % len(_STYLES)]
        axes.plot(*_points(trials), style, color=colour, markersize=3, linewidth=1.3, label=name)
        stars = _points([trial for trial in marked if trial.contender.name == name])
        axes.plot(*stars, "*", color=colour, markersize=13, markeredgecolor="white", zorder=3)
    if marked:
        axes.plot([], [], "*", color="0.5", markersize=11, label="setting in force")
    axes.set(xlim=(-2, 102), ylim=(-2, 102), xlabel="false discovery rate (%)", ylabel="sensitivity (%)")
    axes.set_title(title, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def _points(trials: Sequence[Trial]) -> tuple[list[float], list[float]]:
    totals = [trial.total for trial in trials]
    return [total.fdr for total in totals], [total.sensitivity for total in totals]
