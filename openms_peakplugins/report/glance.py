"""What a mass spectrometrist first wants to know of some spectra, in plain words."""

import math
from collections import Counter

import numpy as np

from ..estimation.words import NOISE_IN_WORDS, shape_in_words
from ..methods.display import significant
from ..methods.peaks import SHAPE_COLUMNS, Peaks
from .overview import Sample

_SAMPLED_SPECTRA = 500
# The width and shape of a weak peak are uncertain, so only a spectrum's tallest peaks speak for the instrument.
_MEASURED_PEAKS = 50


class Glance:
    """Takes peak lists one by one. Extremes come from all of them, and typical values from a sample."""

    def __init__(self) -> None:
        self._sample: Sample[dict[str, float]] = Sample(_SAMPLED_SPECTRA)
        self._counts, self._mz = [math.inf, -math.inf], [math.inf, -math.inf]
        self._tallest = (0.0, 0.0, 0.0)  # height, m/z, FWHM
        self._noise_kinds: Counter[str] = Counter()
        self._checks: Counter[str] = Counter()

    def add(self, peaks: Peaks) -> None:
        self._sample.add(_measures(peaks))
        self._counts = [min(self._counts[0], len(peaks)), max(self._counts[1], len(peaks))]
        if (kind := peaks.learned.get("noise_kind")) in NOISE_IN_WORDS:
            self._noise_kinds[str(kind)] += 1
        if check := peaks.learned.get("self_check"):
            self._checks[str(check)] += 1
        if len(peaks):
            self._mz = [min(self._mz[0], peaks.mz.min()), max(self._mz[1], peaks.mz.max())]
            top = peaks.height.argmax()
            self._tallest = max(self._tallest, (peaks.height[top], peaks.mz[top], peaks.fwhm[top]))

    def lines(self) -> dict[str, str]:
        """By their headings; what the peaks do not tell is left out."""
        sampled = self._sample.items()
        typical = {
            key: float(np.median([each[key] for each in sampled if key in each])) for key in set().union(*sampled)
        }
        fewest, most = self._counts
        lines = {"Spectra": f"{self._sample.seen:,}", "Peaks per spectrum": f"{typical['count']:,.0f}"}
        if fewest < most:
            lines["Peaks per spectrum"] += f" (from {fewest:,} to {most:,})"
        if most > 0:
            height, mz, fwhm = self._tallest
            lines["Peaks lie between"] = f"m/z {math.floor(self._mz[0])} and {math.ceil(self._mz[1])}"
            lines["Tallest peak"] = f"m/z {mz:.{mz_decimals(fwhm)}f}, height {significant(height)}"
        if "resolving_power" in typical:
            power, mz = typical["resolving_power"], typical["mz"]
            lines["Resolving power"] = f"{significant(power, 2)} at m/z {mz:.0f} (FWHM {significant(mz / power, 2)})"
        if "asymmetry" in typical:
            lines["Peak shape"] = shape_in_words(typical["asymmetry"], typical.get("lorentzian"))
        if "snr" in typical:
            lines["Median S/N"] = significant(typical["snr"], 2)
        if "noise" in typical:
            kinds = [NOISE_IN_WORDS[kind] for kind, _ in self._noise_kinds.most_common(1)]
            lines["Noise"] = "; ".join([f"±{significant(typical['noise'], 2)} in a peak's height", *kinds])
        if self._checks:
            failed = self._checks["failed"]
            lines["Self-check"] = (
                f"failed for {failed:,} of {self._checks.total():,} spectra; see the warnings" if failed else "passed"
            )
        return lines


def mz_decimals(fwhm: float) -> int:
    """Enough for a hundredth of the peak's width; as `mzText` in `assets/labels.js`."""
    return min(max(math.ceil(2 - math.log10(fwhm)), 1), 5) if 0 < fwhm < math.inf else 4


def _measures(peaks: Peaks) -> dict[str, float]:
    noise = peaks.learned.get("noise")
    measures = {"count": float(len(peaks)), "noise": math.nan if noise is None or isinstance(noise, str) else noise}
    if len(peaks):
        tall = np.argsort(-peaks.height, kind="stable")[:_MEASURED_PEAKS]
        left, right, *shares = (peaks.extra.get(name, np.full(len(peaks), np.nan))[tall] for name in SHAPE_COLUMNS)
        mz = np.abs(peaks.mz[tall])
        with np.errstate(all="ignore"):
            columns = {"mz": mz, "resolving_power": mz / peaks.fwhm[tall], "asymmetry": right / left}
        columns |= {"lorentzian": np.mean(shares, axis=0), "snr": peaks.snr}
        for name, column in columns.items():
            if len(known := np.sort(column[np.isfinite(column)])):
                measures[name] = float(known[len(known) // 2])
    return {
        key: value for key, value in measures.items() if math.isfinite(value) and (value or key != "resolving_power")
    }
