"""The fit of one spectrum: first its clear maxima, then rounds of search for the weak and hidden peaks."""

import numpy as np

from ...estimation.baseline import Baseline
from ...estimation.response import Response
from ...estimation.side_lobes import Maxima, are_lobes
from ...estimation.stripping import with_gaps, without_padding
from ...estimation.zones import ZONE, quantile
from ...methods.signal import Signal
from ...numerics.arrays import Floats, Indices, Mask
from .background import Magnitude, Trace
from .candidates import find_candidates
from .clear_maxima import Summits, as_summits, clear_maxima
from .components import COMPONENT, Components, add_peaks, joined
from .filters import GAUSSIAN_ENERGY
from .grid import Grid, zone_of
from .isotopes import SURE, Trials, count_trials
from .rims import are_rims
from .search import MOST_SPLITS, Problem, sweep
from .significance import LOWEST_Z, false_per_fwhm, q_values, z_for

# The fit holds the peaks of this false discovery rate, whichever the user accepts, so that q-values do not vary.
_FITTED_FDR = 0.02
# How far below the threshold a candidate may start: on the reference sets the fit seldom raises a z by more.
_HEADROOM = 0.4
# Spectra with a carpet of weak peaks never settle, and on serum a third round adds no confirmed peaks.
MOST_ROUNDS = 2
# So many well measured peaks weigh as much as the law, whose scatter is about twice their error.
_PEAKS_FOR_HALF_DRIFT = 5
# A component under this share of the law's width may be the pulse of an ion, as half of that is and a peak is not.
_PULSE_LIKE = 0.65

_NOTHING = np.empty(0, COMPONENT)


class SpectrumFit:
    """The `components`, in bins and in units of the grid's scale; their sum `curve`; and the `background` under them.

    Attributes:
        shape_error: how far the signal may stray from the curve.
        threshold: for each bin, the z that a component had to reach.
        pulse: the response's, or else what this spectrum shows.
    """

    def __init__(self, signal: Signal, response: Response) -> None:
        """Fit the clear maxima, and nothing else."""
        # Gaps are restored until their two sides no longer bear on each other.
        signal = without_padding(with_gaps(signal, int(min(4 * max(response.width.points), 400))))
        self.response, self.pulse, self.components = response, response.pulse, _NOTHING
        self.grid = grid = Grid.over(signal, response.width)
        self.source = Magnitude(grid) if response.is_magnitude else Trace(grid, response)
        self.background = self.source.first()
        self.curve, self.shape_error, self.threshold = (
            np.zeros(len(grid)),
            np.zeros(len(grid)),
            np.full(len(grid), SURE),
        )
        self.summits = self._summits()
        self._refit(self._seeds(), np.inf, 0.0)
        if isinstance(self.source, Trace):
            peaks, is_pulse = self.curve.copy(), self.width_ratios() < _PULSE_LIKE
            add_peaks(peaks, self.components[is_pulse], -1.0, response.shape.profile)
            around = self.source.around(self.curve, self.background, is_first=True)
            self.background, self.pulse = self.source.with_ions(around, peaks, response.pulse)
            self.summits = self._summits()

    def _summits(self) -> Summits:
        maxima = clear_maxima(self.grid, self.background)
        return as_summits(maxima[~self._are_lobes(maxima)], self.grid, self.response.width.scatter)

    def _seeds(self) -> Components:
        """The summits as components. What they stand on may be their neighbours' flanks, or baseline."""
        summits, (level, error) = self.summits.peaks, self.background.baseline
        top, law, seeds = summits["apex"].astype(np.intp), self.grid.law_at(summits["apex"]), summits.copy()
        seeds["height"] = np.maximum(self.grid.smooth[top] - level[top // ZONE], summits["height"])
        seeds["fwhm"] = np.where(summits["fwhm"] > 1.5 * law, summits["fwhm"], law)
        if isinstance(self.source, Trace):
            pedestals, doubt = seeds.copy(), np.zeros(len(self.grid))
            pedestals["height"], pedestals["fwhm"] = 0.55 * seeds["height"] - summits["height"] / 2, 3 * seeds["fwhm"]
            add_peaks(doubt, pedestals, 1.0, self.response.shape.profile)
            self.background = self.background._replace(baseline=Baseline(level, error + doubt[::ZONE]))
        return seeds

    def width_ratios(self) -> Floats:
        """Of each component to the law."""
        return np.asarray(self.components["fwhm"] / self.grid.law_at(self.components["apex"]))

    def follow_drift(self) -> None:
        """Move the law to the widths of this spectrum's clear peaks, as far as they are many and no blends."""
        ratios = self.width_ratios()
        ratios = ratios[(self.components["z"] > 2 * SURE) & (ratios > _PULSE_LIKE) & (ratios < 2 - _PULSE_LIKE)]
        if count := len(ratios):
            drift = np.log(quantile(ratios, 0.5)) * count / (count + _PEAKS_FOR_HALF_DRIFT)
            self.grid = self.grid.widened(drift)

    def search(self, rounds: int = MOST_ROUNDS) -> None:
        """Each peak that is found lowers the noise around it, and so may bring out others."""
        for done in range(rounds):
            before = len(self.components)
            self.background = self.source.around(self.curve, self.background, is_first=False)
            found, trials = self.candidates(self.background.score, LOWEST_Z), count_trials(self.components, self.grid)
            discoveries = np.count_nonzero(self.q_values(joined(self.components, found), trials) <= _FITTED_FDR)
            ordinary, expected = self.z_limits(_FITTED_FDR * max(int(discoveries), 1), trials)
            self.threshold = np.where(trials.is_expected, expected, ordinary)
            is_likely = found["z"] > self.threshold[nearest_bin(found)] - _HEADROOM
            # After the first round, components under which the residual is within the noise stay as they are.
            self._refit(found[is_likely], ordinary, float(done > 0))
            if len(self.components) == before:
                break

    def candidates(self, score: Floats, lowest: float) -> Components:
        """The maxima of a residual's `score` whose z tops `lowest`, but for side lobes."""
        noise, tail = self.background.noise, self.background.tail
        return self.without_lobes(
            find_candidates(score, self.grid.law, noise, tail, self.curve, self.shape_error, lowest)
        )

    def q_values(self, components: Components, trials: Trials) -> Floats:
        return q_values(false_per_fwhm(components["z"], self.response.is_magnitude) * trials.at(components["apex"]))

    def z_limits(self, false: float, trials: Trials) -> tuple[float, float]:
        """Those that let so many `false` peaks through: in ordinary bins, and where an isotope is expected."""
        is_magnitude = self.response.is_magnitude
        return z_for(false / trials.ordinary, is_magnitude), z_for(false / trials.expected, is_magnitude)

    def _refit(self, added: Components, split_threshold: float, tolerance: float) -> None:
        """Fit the known and the `added` components, and keep those that reach the threshold."""
        components, shape = joined(self.components, added), self.response.shape
        self._draw(added, 1.0)
        if isinstance(self.source, Magnitude):
            self.background = self.background._replace(signal=self.source.around(self.curve).signal)
        (baseline, noise, _, signal, score), j = self.background, nearest_bin(components)
        is_due = score[j] ** 2 >= tolerance**2 * (noise.floor[j // ZONE] + self.shape_error[j] ** 2)
        problem = Problem(
            signal, self.curve, self.shape_error, self.summits.rise, *noise, baseline.error, self.grid.log_fwhm,
            self.summits.widest, self.response.width.scatter, self.threshold, split_threshold, shape.profile,
            shape.error_profile,
        )  # fmt: skip
        fitted = joined(sweep(components, is_due, problem, MOST_SPLITS if split_threshold < np.inf else 0), _NOTHING)
        if isinstance(self.source, Magnitude):
            fitted["z"] = np.minimum(fitted["z"], self.source.summit_z(fitted["apex"], fitted["height"], self.curve))
            is_artefact = self._are_lobes(fitted)
        else:
            is_artefact = self.are_rims(fitted)
        is_dropped = is_artefact | (fitted["z"] < self.threshold[nearest_bin(fitted)])
        self._draw(fitted[is_dropped], -1.0)
        self.components = fitted[~is_dropped]

    def _draw(self, components: Components, sign: float) -> None:
        add_peaks(self.curve, components, sign, self.response.shape.profile)
        add_peaks(self.shape_error, components, sign, self.response.shape.error_profile)

    def are_rims(self, components: Components) -> Mask:
        raw, signal, error = self.grid.intensity, self.background.signal, self.background.baseline.error
        return are_rims(
            components, self.summits.rise, raw, signal, error, self.height_noise(), self.response.shape.profile
        )

    def without_lobes(self, others: Components) -> Components:
        """Those that are no side lobes of the known components."""
        if not any(self.response.lobes):
            return others
        both = joined(self.components, others)
        return others[~np.isin(others["apex"], both["apex"][self._are_lobes(both)])]

    def _are_lobes(self, components: Components) -> Mask:
        if not any(self.response.lobes):
            return np.zeros(len(components), bool)
        apex, height = components["apex"].copy(), components["height"].copy()
        maxima = Maxima(apex, height, self.grid.law_at(apex), self.height_noise()[zone_of(apex)])
        return are_lobes(maxima, np.array(self.response.lobes))

    def height_noise(self) -> Floats:
        """By zone, the standard deviation that all between the peaks gives a peak's height."""
        if isinstance(self.source, Magnitude):
            return self.source.sigma
        return np.sqrt(self.background.noise.floor / (GAUSSIAN_ENERGY * self.grid.law))


def nearest_bin(components: Components) -> Indices:
    return np.asarray((components["apex"] + 0.5).astype(np.intp))
