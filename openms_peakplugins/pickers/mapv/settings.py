"""The parameters of PeakPickerMAPV."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from ...methods.settings import Settings, setting
from ...numerics import fitting, sure
from ...numerics.fitting import LevenbergMarquardt, Swarm
from ..variant import VariantSettings


@dataclass(frozen=True)
class SmoothingSettings(Settings):
    section_count: int = setting(4, "Equal parts of the spectrum that get thresholds of their own.", low=1, high=256)
    levels: int = setting(sure.DEFAULT_LEVELS, "Levels of the wavelet transform.", low=1, high=16, advanced=True)


@dataclass(frozen=True)
class SplittingSettings(Settings):
    valley_depth: float = setting(
        3.0,
        "How deep a valley must be to part two components (variant paper: 4).",
        unit="noise levels",
        low=0.0,
        high=1000.0,
    )
    faint_valley_depth: float = setting(
        2.0,
        "How deep a valley must be at the second look (variant paper: 3).",
        unit="noise levels",
        low=0.0,
        high=1000.0,
    )
    max_width: float = setting(
        1.3, "A broader component gets the second look.", unit="typical widths", low=0.0, high=1000.0
    )
    max_asymmetry: float = setting(
        2.0, "A component whose half widths differ by a larger ratio gets the second look.", low=1.0, high=1000.0
    )


@dataclass(frozen=True)
class SwarmSettings(Settings):
    particles: int = setting(Swarm.particles, "Size of the swarm.", low=2, high=1000, advanced=True)
    iterations: int = setting(Swarm.iterations, "Moves of each particle.", low=1, high=100_000, advanced=True)
    seed: int = setting(Swarm.seed, "The same seed gives the same peaks.", low=0, advanced=True)


@dataclass(frozen=True)
class MAPVSettings(VariantSettings):
    PAPER_DEFAULTS: ClassVar[Mapping[str, Any]] = {
        "level_baseline": False,
        "fit_overlaps": False,
        "optimiser": "hpso",
        # The least whole depth at which noise alone gives hardly any peak; docs/methods/mapv.md has the trial.
        "splitting:valley_depth": 4.0,
        # The paper cuts twice at "local minima". The second cut finds any only if it takes fainter ones.
        "splitting:faint_valley_depth": 3.0,
    }
    PAPER_FIXED: ClassVar[tuple[str, ...]] = ("baseline", "level_baseline", "fit_overlaps")

    signal_to_noise: float = setting(
        4.0,
        "The least ratio of a peak's area to the noise in that area, which is its SNR column. With variant paper, to "
        "the area of a peak of typical width that is one noise level tall.",
        low=0.0,
    )
    min_area: float = setting(0.0, "The least area of a peak, whatever the noise.", unit="intensity x m/z", low=0.0)
    peak_width: float = setting(0.0, "The typical FWHM. If 0, it is measured along each spectrum.", unit="m/z", low=0.0)
    baseline: Literal["monotone_minimum", "snip", "arpls"] = setting(
        "monotone_minimum", "The paper's running minimum, or a baseline from pybaselines that can also rise."
    )
    level_baseline: bool = setting(
        True, "Lift the baseline to the middle of the noise between peaks (variant paper: false)."
    )
    model: Literal["mapv", "apv", "bigaussian", "gaussian", "lorentz"] = setting("mapv", "The shape that is fitted.")
    fit_overlaps: bool = setting(
        True, "Refine overlapping peaks as a sum, by Levenberg-Marquardt (variant paper: false)."
    )
    optimiser: Literal["levenberg_marquardt", "hpso"] = setting(
        "levenberg_marquardt", "Bounded Levenberg-Marquardt, or a far slower particle swarm (variant paper: hpso)."
    )
    smoothing: SmoothingSettings = setting(SmoothingSettings(), "Dual-tree wavelet smoothing.")
    splitting: SplittingSettings = setting(SplittingSettings(), "Cutting the spectrum into components at valleys.")
    hpso: SwarmSettings = setting(SwarmSettings(), "The particle swarm, if it is the optimiser.")

    def make_optimiser(self) -> fitting.Optimiser:
        if self.optimiser == "hpso":
            return Swarm(self.hpso.particles, self.hpso.iterations, self.hpso.seed)
        return LevenbergMarquardt(restarts=True)
