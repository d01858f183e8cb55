import numpy as np
import pyopenms
import pytest

import openms_peakplugins
from openms_peakplugins import IncompatibleDataError, PeakPickerLMS, PeakPluginsWarning, pick_mean_spectrum
from openms_peakplugins.evaluation import simulate_plate
from openms_peakplugins.methods import registry
from tests.support import known_spectrum, nearest

APEXES = [1020.0, 1055.0, 1090.0]
HEIGHTS = np.array([[900, 400, 0], [600, 800, 700], [300, 600, 1400]])


def spectrum_of(known, level=1):
    spectrum = pyopenms.MSSpectrum()
    spectrum.set_peaks((known.mz, known.intensity.astype(np.float32)))
    spectrum.setType(pyopenms.SpectrumSettings.SpectrumType.PROFILE)
    spectrum.setMSLevel(level)
    return spectrum


def experiment_of(spectra):
    experiment = pyopenms.MSExperiment()
    experiment.setSpectra(list(spectra))
    return experiment


@pytest.fixture
def samples():
    """Each on an axis of its own."""
    return [
        spectrum_of(
            known_spectrum(APEXES, heights, start=1000 + 0.013 * row, step=0.02 + 1e-4 * row, level=20, seed=row)
        )
        for row, heights in enumerate(HEIGHTS)
    ]


@pytest.mark.parametrize("name", registry.PICKERS)
def test_every_picker_gives_the_true_table(name, samples):
    study = pick_mean_spectrum(getattr(openms_peakplugins, name)(), experiment_of(samples))
    columns = nearest(study.mean.peaks.mz, APEXES)
    np.testing.assert_allclose(study.mean.peaks.mz[columns], APEXES, rtol=0, atol=0.03)
    np.testing.assert_allclose(study.matrix()[:, columns], HEIGHTS, rtol=0.04, atol=6)


def test_a_peak_too_faint_for_one_spectrum_is_found_in_the_mean():
    knowns = [known_spectrum([1060.0], [2.0], seed=seed) for seed in range(200)]
    picker = PeakPickerLMS(signal_to_noise=6)
    assert len(picker.detect(knowns[0].mz, knowns[0].intensity)) == 0
    assert pick_mean_spectrum(picker, experiment_of(map(spectrum_of, knowns))).mean.peaks.mz == pytest.approx(
        [1060], abs=0.1
    )


def test_consensus_map_and_data_frame_hold_the_matrix(samples, tmp_path):
    samples[1].setName("spot")
    samples[2].setName("spot")
    study = pick_mean_spectrum(
        PeakPickerLMS(intensity_type="area", signal_to_noise=9), [experiment_of([each]) for each in samples]
    )
    path, loaded = str(tmp_path / "study.consensusXML"), pyopenms.ConsensusMap()
    pyopenms.ConsensusXMLFile().store(path, study.consensus_map())
    pyopenms.ConsensusXMLFile().load(path, loaded)
    assert len({header.label for header in loaded.getColumnHeaders().values()}) == 3
    np.testing.assert_allclose([feature.getMZ() for feature in loaded], APEXES, rtol=0, atol=0.03)
    elements = [[element.getIntensity() for element in feature.getFeatureList()] for feature in loaded]
    np.testing.assert_allclose(np.transpose(elements), study.matrix("area"), rtol=1e-5)
    frame = study.to_dataframe()
    assert list(frame.index) == ["index=0", "spot (1)", "spot (2)"]
    np.testing.assert_allclose(frame, HEIGHTS * 0.25 * 1.0645, rtol=0.02, atol=1.5)


def test_a_study_is_a_peak_table():
    plate = simulate_plate(samples=2, shift=0)
    study = pick_mean_spectrum(openms_peakplugins.PeakPickerAuto(), plate.experiment())
    assert isinstance(study, openms_peakplugins.PeakTable) and study.areas == pytest.approx(study.matrix("area"))
    factors = (study.normalised().scales * plate.gains).reshape(2, 3)
    assert factors / factors.mean(axis=1, keepdims=True) == pytest.approx(1, abs=0.03)


def test_a_study_shows_itself_briefly_and_a_path_is_told_what_to_do(samples):
    study = pick_mean_spectrum(PeakPickerLMS(signal_to_noise=9), experiment_of(samples))
    assert repr(study) == "<Study of 3 samples by 3 peaks>"
    assert study._repr_html_().count("<tr>") == 4
    with pytest.raises(TypeError, match=r"load\('a.mzML'\)"):
        pick_mean_spectrum(PeakPickerLMS(), "a.mzML")


def test_threads_change_nothing(samples):
    one, two = (pick_mean_spectrum(PeakPickerLMS(), experiment_of(samples * 4), threads=count) for count in (1, 2))
    np.testing.assert_array_equal(one.matrix(), two.matrix())


def test_fragment_spectra_are_averaged_only_if_asked_for(samples):
    fragments = spectrum_of(known_spectrum([1070.0], [500.0]), level=2)
    experiment = experiment_of([fragments, *samples])
    study = pick_mean_spectrum(PeakPickerLMS(), experiment)
    assert ([sample.index for sample in study.samples], study.mean.skipped.total()) == ([1, 2, 3], 1)
    assert pick_mean_spectrum(
        PeakPickerLMS(ms_levels=[2], signal_to_noise=9), experiment
    ).mean.peaks.mz == pytest.approx([1070], abs=0.03)
    with pytest.raises(IncompatibleDataError, match="1 of other MS levels"):
        pick_mean_spectrum(PeakPickerLMS(), experiment_of([fragments]))


def test_mixed_polarities_are_warned_of(samples):
    for spectrum, polarity in zip(samples, ("POSITIVE", "NEGATIVE"), strict=False):
        settings = spectrum.getInstrumentSettings()
        settings.setPolarity(pyopenms.IonSource.Polarity[polarity])
        spectrum.setInstrumentSettings(settings)
    with pytest.warns(PeakPluginsWarning, match="both polarities"):
        pick_mean_spectrum(PeakPickerLMS(), experiment_of(samples))


def test_mixed_analysers_are_warned_of(samples):
    coarse = spectrum_of(known_spectrum(APEXES, HEIGHTS[0], fwhm=2, step=0.3, points=400))
    with pytest.warns(PeakPluginsWarning, match="one analyser"):
        pick_mean_spectrum(PeakPickerLMS(), experiment_of([*samples, coarse]))


def test_a_mean_without_peaks_gives_an_empty_table():
    with pytest.warns(PeakPluginsWarning, match="no peak was found"):
        study = pick_mean_spectrum(
            PeakPickerLMS(), experiment_of([spectrum_of(known_spectrum([], [], noise=0, level=5))])
        )
    assert (study.matrix().shape, study.consensus_map().size()) == ((1, 0), 0)
