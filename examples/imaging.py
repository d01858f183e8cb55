"""Imaging: pick an imzML file pixel by pixel in little memory, write the report, and draw an ion image."""

import numpy as np
import pyopenms as oms
from matplotlib import pyplot

from openms_peakplugins import PeakPickerAuto, load, open_sink, process_file

WIDTH, HEIGHT = 16, 12
SPOT_MZ, TISSUE_MZ = 760.585, 782.567

# A section with one lipid everywhere, and another in a round spot.
mz, random = np.arange(750, 790, 0.02), np.random.default_rng(0)
with open_sink("section.imzML") as section:
    for y, x in np.ndindex(HEIGHT, WIDTH):
        lipids = {TISSUE_MZ: 400, SPOT_MZ: 900 * (np.hypot(x - 10, y - 5) < 4)}
        peaks = sum(height * np.exp2(-4 * ((mz - apex) / 0.12) ** 2) for apex, height in lipids.items())
        pixel = oms.MSSpectrum()
        pixel.set_peaks((mz, peaks + random.normal(50, 10, len(mz))))
        pixel.setMetaValue("imzml:x", x + 1)
        pixel.setMetaValue("imzml:y", y + 1)
        section.add_spectrum(pixel)

summary = process_file(PeakPickerAuto(), "section.imzML", "centroids.imzML", out_report="section.html", threads=0)
print(summary)

image = np.zeros((HEIGHT, WIDTH))
for pixel in load("centroids.imzML"):
    apexes, heights = pixel.get_peaks()
    row, column = pixel.getMetaValue("imzml:y") - 1, pixel.getMetaValue("imzml:x") - 1
    image[row, column] = heights[np.abs(apexes - SPOT_MZ) < 0.05].sum()
print(f"m/z {SPOT_MZ} is in {np.count_nonzero(image)} pixels")

pyplot.colorbar(pyplot.imshow(image), label=f"height at m/z {SPOT_MZ}")
pyplot.savefig("ion_image.png")
