"""MALDI profiling: pick the mean spectrum, measure its peaks in every sample, and compare two groups."""

import numpy as np
import pyopenms as oms
from scipy import stats

from openms_peakplugins import PeakPickerAuto, pick_mean_spectrum, plot_peaks
from openms_peakplugins.evaluation import simulate_maldi_tof

MARKER_MZ, MARKER_FWHM = 5400.0, 19.0

# With your own data: plate = openms_peakplugins.load("folder of spectra")
plate = oms.MSExperiment()
is_case = np.arange(24) % 2 == 1
for has_marker, sample in zip(is_case, simulate_maldi_tof(len(is_case), proteins=40, mz_max=12_000), strict=True):
    marker = 2000 * np.exp2(-4 * ((sample.mz - MARKER_MZ) / MARKER_FWHM) ** 2)
    spectrum = oms.MSSpectrum()
    spectrum.set_peaks((sample.mz, sample.intensity + has_marker * marker))
    plate.addSpectrum(spectrum)

study = pick_mean_spectrum(PeakPickerAuto(), plate)
heights = study.matrix("height")
print(f"{heights.shape[0]} samples by {heights.shape[1]} peaks")

p_values = stats.mannwhitneyu(heights[is_case], heights[~is_case]).pvalue
q_values = stats.false_discovery_control(p_values)
for peak in np.flatnonzero(q_values < 0.01):
    print(f"m/z {study.mean.peaks.mz[peak]:.1f} differs between the groups (q = {q_values[peak]:.1g})")

plot_peaks(study.mean.mz, study.mean.intensity, study.mean.peaks).figure.savefig("mean_spectrum.png")
