"""Raman: the pickers take any axis, in either direction. These are polystyrene bands on fluorescence."""

import numpy as np

from openms_peakplugins import PeakPickerMSPD, plot_peaks

# Raman shift in 1/cm, and height.
BANDS = {620.9: 160, 795.8: 100, 1001.4: 1000, 1031.8: 270, 1155.3: 130, 1450.5: 80, 1583.1: 120, 1602.3: 280}

shift = np.arange(1800.0, 400.0, -1.0)
fluorescence = 1500 * np.exp(-(((shift - 1300) / 900) ** 2))
bands = sum(height / (1 + ((shift - centre) / 3.5) ** 2) for centre, height in BANDS.items())
counts = fluorescence + bands + np.random.default_rng(0).normal(0, 5, len(shift))

peaks = PeakPickerMSPD().detect(shift, counts)
for centre, height, fwhm in zip(peaks.mz, peaks.height, peaks.fwhm, strict=True):
    print(f"{centre:.1f} 1/cm: height {height:.0f}, FWHM {fwhm:.1f}")

axes = plot_peaks(shift, counts, peaks)
axes.set_xlabel("Raman shift (1/cm)")
axes.figure.savefig("raman.png")
