"""Train on one plate, and name the species on the next, which is 1,000 ppm off and twice as strong."""

import numpy as np

from openms_peakplugins import PeakTableBuilder
from openms_peakplugins.evaluation import simulate_plate

# Each simulated species has peaks of its own. With your own data, use paths or MSSpectrum objects.
first, second = [], []
for seed in range(4):
    spectra = list(simulate_plate(seed, samples=6, replicates=1, peaks=40, shift=0.3).profiles())
    first += spectra[:3]
    second += [(mz * 1.001, 2 * intensity) for mz, intensity in spectra[3:]]
species = np.repeat(range(4), 3)

builder = PeakTableBuilder(out_model="study.json")  # the file serves `PeakTableBuilder -model study.json` as well
known, unknown = (np.sqrt(areas.clip(0)) for areas in (builder.fit_transform(first), builder.transform(second)))

# The nearest known spot. Any classifier of scikit-learn could follow the builder in a Pipeline instead.
named = species[np.linalg.norm(unknown[:, None] - known, axis=2).argmin(axis=1)]
print(f"{np.sum(named == species)} of {len(second)} spots are right, by {len(builder.get_feature_names_out())} peaks")
