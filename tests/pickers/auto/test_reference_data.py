"""PeakPickerAuto at its defaults on spectra that were made apart from this project."""

import numpy as np
import pyopenms as oms
import pytest
import scipy.signal

from docs import measure_accuracy
from openms_peakplugins import load
from openms_peakplugins.evaluation import Matching, Truth, score
from openms_peakplugins.pickers.auto import METHOD
from tests.methods.yardstick import tallest_near
from tests.support import nearest, shared

TARGETS = {"linear": 96.5, "tailing": 96.5, "reflector": 97.5, "ftms": 97}
MYOGLOBIN = [941.473, 1271.663, 1360.758, 1378.842, 1502.669, 1506.937]
MYOGLOBIN += [1606.855, 1661.853, 1815.902, 1853.962, 1885.022, 1982.057]
POLYSTYRENE = [620.9, 795.8, 1001.4, 1031.8, 1155.3, 1450.5, 1583.1, 1602.3]


def picked(relative):
    return measure_accuracy.picked(shared(relative), "PeakPickerAuto")


def scored(name, **settings):
    return measure_accuracy.scored(shared("yardstick/sets") / name, "PeakPickerAuto", **settings)


@pytest.mark.parametrize("name", TARGETS)
def test_yardstick(name):
    result = scored(name)
    assert result.f1 >= TARGETS[name]
    assert result.position_error <= 3.5
    assert result.area_error <= 7


@pytest.mark.parametrize("fdr", [0.01, 0.05, 0.1])
@pytest.mark.parametrize("name", TARGETS)
def test_false_discovery_rate_is_calibrated(name, fdr):
    assert scored(name, fdr=fdr).fdr <= 150 * fdr


@pytest.mark.parametrize("name", TARGETS)
def test_intervals_of_isolated_peaks(name):
    np.testing.assert_allclose(measure_accuracy.coverage(shared("yardstick/sets") / name), 0.945, atol=0.045)


def test_blanks():
    assert np.mean([len(peaks) for peaks in picked("yardstick/sets/blank.mzML")]) <= 0.5


def test_serum_duplicates_agree():
    confirmed, agreement = measure_accuracy.duplicates(picked("yardstick/sets/serum.mzML"))
    assert confirmed >= 110
    assert agreement >= 0.82


def test_morris():
    masses = np.loadtxt(shared("spectra/morris/truth7.txt"), skiprows=1)[:, 0]
    found = picked("spectra/morris/noisy7.txt")[0].mz
    assert score(found, Truth.of(masses), matching=Matching(rule="one_percent")).f1 >= 97


@pytest.mark.parametrize("mass", [7034, 12230, 16951, 29023, 46671, 66433])
def test_seldi_proteins_are_not_tiled(mass):
    assert 1 <= np.count_nonzero(np.abs(picked("spectra/seldi/camda2006.tsv")[0].mz / mass - 1) < 0.005) <= 2


def test_myoglobin_digest():
    peaks = picked("spectra/maldi/myo500.tsv")[0]
    np.testing.assert_allclose(peaks.mz[tallest_near(peaks, MYOGLOBIN, 0.3)], MYOGLOBIN, rtol=0, atol=0.05)


def test_tails_of_tall_reflector_peaks_are_not_tiled():
    peaks = picked("spectra/maldi/myo500.tsv")[0]
    on_tail = (np.diff(peaks.mz) < 0.4) & (peaks.height[:-1] > 500) & (peaks.height[1:] < peaks.height[:-1] / 2)
    assert not on_tail.any()


def test_polystyrene():
    found = picked("spectra/raman/PST10_iR785_OP02_50000msx2.txt")[0].mz
    np.testing.assert_allclose(found[nearest(found, POLYSTYRENE)], POLYSTYRENE, rtol=0, atol=6)
    # Polystyrene has about 15 bands in this range, the weak ones included.
    assert np.count_nonzero((found > 600) & (found < 1650)) <= 20


@pytest.mark.parametrize("name", ["small.mzML", "three_test_scans.mzML.gz", "PeakPickerHiRes_input.mzML"])
def test_fourier_transform_scans_agree_with_hires(name):
    errors = []
    for spectrum in load(shared(f"spectra/lcms/{name}")):
        is_ion_trap = spectrum.metaValueExists("filter string") and "ITMS" in spectrum.getMetaValue("filter string")
        if is_ion_trap or spectrum.getType(True) != oms.SpectrumSettings.SpectrumType.PROFILE:
            continue
        centroids = oms.MSSpectrum()
        oms.PeakPickerHiRes().pick(spectrum, centroids)
        mz, height = centroids.get_peaks()
        wanted, found = mz[height > 0.02 * height.max()], METHOD.run(*spectrum.get_peaks()).mz
        assert len(found) <= 1.1 * len(mz)
        errors.append(np.abs(found[nearest(found, wanted)] / wanted - 1))
    assert np.mean(np.concatenate(errors) < 3e-6) >= 0.97


@pytest.mark.parametrize("name", measure_accuracy.REAL_RUNS)
def test_real_runs_keep_their_ions_and_little_else(name):
    run = shared(f"yardstick/real/{name}.mzML")
    results = measure_accuracy.picked(run, "PeakPickerAuto")
    figures = measure_accuracy.figures_of(run, [peaks.mz for peaks in results])
    is_fourier = name in ("elite", "velos", "ltq_ft")
    assert figures["found"] >= (98 if is_fourier else 85 if name == "cells" else 90)
    # Within the listed widths of `velos_trap` lie resolved isotopes of charge 3.
    assert figures["split"] <= (15 if name == "velos_trap" else 10)
    assert not figures["false"] > 5
    # Most of what `elite` lists as side lobes lies one isotope above another ion, at a tenth of its height.
    assert name == "elite" or not figures["lobes"] > 25
    assert {note for peaks in results for note in peaks.notes} == set()
    if name in ("ion_trap", "qtof"):
        maxima = [len(scipy.signal.find_peaks(each.get_peaks()[1])[0]) for each in load(run)]
        assert figures["peaks"] < np.mean(maxima) / 5


def test_a_tall_real_peak_is_beyond_doubt_at_any_rate():
    mz, intensity = load(shared("spectra/bruker/species/species1/0_F12/3"))[0].get_peaks()
    for fdr in (0.001, 0.02, 0.2):
        peaks = METHOD.run(mz, intensity, METHOD.settings(fdr=fdr))
        assert peaks["q_value"][tallest_near(peaks, [2164], 2)[0]] < 1e-12
