import pickle

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import (
    IncompatibleDataError,
    IsotopePatternFinder,
    ParameterError,
    PeakPickerAuto,
    PeakPluginsWarning,
)
from tests import toys
from tests.openms.feature_support import content_of, labels_of, with_polarity
from tests.patterns.support import Ion, matches, peptide, picked, profile_of, random_ions

GLU_FIB = Ion(peptide("EGVNDNEEGFFSAR"), 2)


def centroids(ions, **keywords):
    peaks = picked(ions, **keywords)
    return toys.spectrum_of(peaks.mz, peaks.height, toys.CENTROID)


@pytest.mark.parametrize(
    ("resolving_power", "charges", "ppm"), [(2500, [1, 2], 150), (15_000, [1, 2, 3], 25), (200_000, range(1, 13), 5)]
)
def test_the_tolerance_of_bare_centroids_comes_from_them(resolving_power, charges, ppm):
    ions = random_ions(30, charges, (400, 1000), seed=5, tops=(30, 1000))
    peaks = picked(ions, resolving_power)
    right = matches(IsotopePatternFinder().detect(peaks.mz, peaks.height), ions, ppm)
    assert min(right.any(axis=0).mean(), right.any(axis=1).mean()) > 0.85


def test_peaks_keep_their_rows_whatever_their_order():
    peaks = picked([GLU_FIB])
    mz, height = np.r_[np.nan, peaks.mz[::-1], 900], np.r_[5, peaks.height[::-1], 0]
    numbers = [-1, *range(len(peaks) - 1, -1, -1), -1]
    assert IsotopePatternFinder().detect(mz, height).peak_columns()["isotope"].tolist() == numbers
    spectrum = toys.spectrum_of(mz, height, toys.CENTROID)
    assert labels_of(IsotopePatternFinder().label(spectrum))["isotope"] == numbers
    assert labels_of(spectrum) == {}


def test_labelling_again_replaces_the_labels():
    once = IsotopePatternFinder().label(centroids([GLU_FIB]))
    assert [each.getName() for each in IsotopePatternFinder().label(once).getIntegerDataArrays()] == list(
        labels_of(once)
    )


def test_picked_spectra_give_what_the_picker_itself_gives():
    run = toys.run_of(profile_of(random_ions(12, [1, 2, 3], (600, 700), seed=1, tops=(30, 1000))))
    direct = PeakPickerAuto().findFeatures(run, feature_type="pattern")
    later = IsotopePatternFinder().findFeatures(PeakPickerAuto().pickExperiment(run))
    assert sum(each.getCharge() > 0 for each in direct) == 12
    assert [each.getCharge() for each in later] == [each.getCharge() for each in direct]
    np.testing.assert_allclose([each.getMZ() for each in later], [each.getMZ() for each in direct], rtol=1e-9)
    peaks = PeakPickerAuto().detect(*run[0].get_peaks())
    assert (
        IsotopePatternFinder().detect(peaks).to_dataframe()["charge"].tolist()
        == [each.getCharge() for each in direct][:12]
    )


@pytest.mark.parametrize("report_fwhm", ["false", "true"])
def test_the_noise_that_hires_picks_makes_no_patterns(report_fwhm):
    ions = random_ions(12, [1, 2, 3], (600, 700), seed=1, tops=(30, 1000))
    hires, picked_spectrum = pyopenms.PeakPickerHiRes(), pyopenms.MSSpectrum()
    parameters = hires.getParameters()
    parameters["report_FWHM"] = report_fwhm
    hires.setParameters(parameters)
    hires.pick(profile_of(ions), picked_spectrum)
    features = [each for each in IsotopePatternFinder().findFeatures(toys.run_of(picked_spectrum)) if each.getCharge()]
    assert picked_spectrum.size() > 1000
    assert [each.getMZ() for each in features] == pytest.approx(sorted(ion.mz for ion in ions), abs=0.005)


@pytest.mark.parametrize(
    ("scan", "asked", "sign"), [("NEGATIVE", "auto", -1), ("POLNULL", "auto", 1), ("POLNULL", "negative", -1)]
)
def test_neutral_mass_is_for_the_polarity(scan, asked, sign):
    run = toys.run_of(with_polarity(centroids([GLU_FIB._replace(charge=2 * sign)]), scan))
    values = content_of(IsotopePatternFinder(polarity=asked).findFeatures(run)[0])["values"]
    assert values["neutral_mass"] == pytest.approx(GLU_FIB.mass, abs=0.002)
    assert values.get("scan_polarity") == ("negative" if sign < 0 else None)


def test_threads_change_nothing_and_profiles_are_left_out():
    spectra = [centroids(random_ions(10, [1, 2], (500, 900), seed)) for seed in range(4)]
    run = toys.run_of(toys.profile(), *spectra, pyopenms.MSSpectrum())
    with pytest.warns(PeakPluginsWarning, match="1 of 6 spectra, which are profiles"):
        one, two = (
            [labels_of(each) for each in IsotopePatternFinder().labelExperiment(run, threads=n)] for n in (1, 2)
        )
    assert one == two
    assert one[0] == {} and all(max(each["charge"]) == 2 for each in one[1:5])


def test_parameters():
    finder = IsotopePatternFinder()
    finder.setParameters({"composition": "glycan"})
    assert pickle.loads(pickle.dumps(finder)).getParameters()["composition"] == "glycan"


def test_wrong_input_is_named():
    with pytest.raises(IncompatibleDataError, match="are profiles; pick them first"):
        IsotopePatternFinder().findFeatures(toys.run_of(toys.profile()))
    with pytest.raises(IncompatibleDataError, match="one length"):
        IsotopePatternFinder().detect([1.0, 2.0], [1.0])
    with pytest.raises(TypeError, match="m/z and intensity"):
        IsotopePatternFinder().detect([1.0, 2.0])
    with pytest.raises(ParameterError, match="peptide, glycan, nucleotide, lipid, small_molecule or a formula"):
        IsotopePatternFinder(composition="sugar")
