"""What is decided once for a group of like scans, and what happens to a scan that is unlike its group."""

import json
import warnings

import numpy as np
import pyopenms as oms
import pytest

from openms_peakplugins import (
    InputCorruptError,
    InputNotFoundError,
    InstrumentModel,
    ParameterError,
    PeakPickerAuto,
    PeakPickerLMS,
    PeakPluginsWarning,
    load,
    process_file,
    store,
)
from openms_peakplugins.openms.scan_groups import sample_indices
from openms_peakplugins.topp.catalog import load_tool
from tests.support import gaussian, shared

PLACES = np.linspace(405.013, 495.02, 25)
PROFILE = oms.SpectrumSettings.SpectrumType.PROFILE


def trace(seed, fwhm=0.12, height=300.0):
    mz = 400 + 0.02 * np.arange(5000)
    return mz, 20 + sum(gaussian(mz, at, fwhm, height) for at in PLACES) + np.random.default_rng(seed).normal(size=5000)


def orbitrap(seed):
    mz = np.linspace(400**-0.5, 500**-0.5, 60_000) ** -2
    heights = 10 ** np.random.default_rng(seed).uniform(2, 5, len(PLACES))
    y = sum(gaussian(mz, at, 0.007 * (at / 450) ** 1.5, height) for at, height in zip(PLACES, heights, strict=True))
    y[y < 20] = 0
    kept = np.convolve(y, np.ones(9), "same") > 0
    return mz[kept], y[kept]


def run_of(scans):
    run = oms.MSExperiment()
    for number, points in enumerate(scans):
        spectrum = oms.MSSpectrum()
        spectrum.set_peaks(points)
        spectrum.setType(PROFILE)
        spectrum.setNativeID(f"scan={number + 1}")
        spectrum.setRT(float(number))
        run.addSpectrum(spectrum)
    return run


def columns(run):
    return [
        [*each.get_peaks(), *(array.get_data() for array in each.getFloatDataArrays() if array.size())] for each in run
    ]


def assert_finds(spectrum, reach):
    mz, height = spectrum.get_peaks()
    np.testing.assert_allclose(mz[height > 15], PLACES, rtol=0, atol=reach)


@pytest.fixture(scope="module")
def mixed():
    """Two analysers that no label tells apart, after some scans without ions."""
    return run_of([trace(k, height=0) for k in range(6)] + [(orbitrap, trace)[k % 2](k) for k in range(90)])


def test_the_points_tell_analysers_apart(mixed):
    picked = PeakPickerAuto().pickExperiment(mixed)
    learned = [
        tuple(each.getMetaValue(f"PeakPickerAuto:{key}") for key in ("scan_group", "noise_kind")) for each in picked
    ]
    assert {kind for _, kind in learned[6::2]} == {"thresholded"}
    assert set(learned[:6]) == set(learned[7::2]) == {(learned[0][0], "trace")}
    assert len(set(learned)) == 2
    for spectrum in list(picked)[6:]:
        assert_finds(spectrum, 0.002)


@pytest.mark.parametrize("how", [{"threads": 2}, {"low_memory": True}, {"low_memory": True, "threads": 3}])
@pytest.mark.parametrize("name", ["run.mzML", "run.mzML.gz"])
def test_peaks_are_the_same_however_the_work_is_done(mixed, tmp_path, name, how):
    store(tmp_path / name, mixed)
    process_file(PeakPickerAuto(), tmp_path / name, tmp_path / "picked.mzML", **how)
    np.testing.assert_equal(columns(load(tmp_path / "picked.mzML")), columns(PeakPickerAuto().pickExperiment(mixed)))


def test_dask_workers_get_the_groups(mixed, tmp_path):
    distributed = pytest.importorskip("distributed")
    store(tmp_path / "run.mzML", mixed)
    with distributed.Client(processes=False, n_workers=2, dashboard_address=None) as client:
        process_file(PeakPickerAuto(), tmp_path / "run.mzML", tmp_path / "picked.mzML", client=client)
    np.testing.assert_equal(columns(load(tmp_path / "picked.mzML")), columns(PeakPickerAuto().pickExperiment(mixed)))


@pytest.mark.parametrize("cycle", [2, 5, 11, 20, 30])
def test_the_sample_reaches_every_scan_of_a_cycle_and_every_part_of_a_run(cycle):
    indices = np.array(sample_indices(6000))
    assert np.bincount(indices % cycle, minlength=cycle).min() >= 4
    assert np.diff(indices, prepend=0, append=6000).max() <= 60
    assert sample_indices(9) == list(range(9))


@pytest.mark.parametrize("picker", [PeakPickerAuto, PeakPickerLMS])
def test_centroids_that_claim_to_be_profiles_are_all_copied(picker):
    rng = np.random.default_rng(0)
    scans = [(np.sort(rng.uniform(50, 300, 150)), rng.exponential(100, 150)) for _ in range(70)]
    # Nominal masses with a smooth envelope, which alone would pass for a profile.
    nominal = np.arange(50.0, 200), 10 + gaussian(np.arange(150), 70, 9, 5000)
    scans[33] = scans[50] = nominal
    assert picker().pickExperiment(run_of([nominal]))[0].size() < 5
    with pytest.warns(PeakPluginsWarning):
        picked = picker().pickExperiment(run_of(scans))
    assert [each.size() for each in picked] == [150] * 70


def test_a_drifting_width_is_followed():
    widths = np.linspace(0.1, 0.15, 30)
    with warnings.catch_warnings(action="error"):
        picked = PeakPickerAuto().pickExperiment(run_of(trace(k, fwhm) for k, fwhm in enumerate(widths)))
    for spectrum, fwhm in zip(picked, widths, strict=True):
        assert_finds(spectrum, 0.004)
        assert spectrum.getMetaValue("PeakPickerAuto:resolving_power") == pytest.approx(450 / fwhm, rel=0.04)


@pytest.mark.parametrize(("usual", "fwhm"), [(0.25, 0.06), (0.1, 0.3), (0.25, 1.0), (0.06, 0.9)])
def test_a_spectrum_of_another_method_is_learned_alone(usual, fwhm):
    scans = [trace(k, usual) for k in range(20)]
    scans[7] = trace(7, fwhm)
    with pytest.warns(PeakPluginsWarning, match=r"spectrum 'scan=8': .* learned alone"):
        picked = PeakPickerAuto().pickExperiment(run_of(scans))
    for spectrum in picked:
        assert_finds(spectrum, 0.01)


def test_a_tof_scan_with_few_ions_keeps_the_width_of_its_group():
    def counts(seed, background):
        mz = 400 + 0.02 * np.arange(5000)
        rate = background + sum(gaussian(mz, at, 0.12, 300) for at in PLACES)
        return mz, np.random.default_rng(seed).poisson(rate).astype(float)

    with warnings.catch_warnings(action="error"):
        picked = PeakPickerAuto().pickExperiment(run_of(counts(k, 0.2 if k == 7 else 20) for k in range(30)))
    assert [picked[k].getMetaValue("PeakPickerAuto:noise_kind") for k in (6, 7)] == ["trace", "sparse counts"]
    assert picked[7].getMetaValue("PeakPickerAuto:shape_asymmetry") == picked[6].getMetaValue(
        "PeakPickerAuto:shape_asymmetry"
    )
    assert_finds(picked[7], 0.01)


def test_a_narrow_scan_that_is_one_island_stays_in_its_group():
    mz = np.linspace(400**-0.5, 500**-0.5, 60_000)[30_000:30_200] ** -2
    places = mz[10:190:7]
    crowded = sum(gaussian(mz, at, 0.007, 1000) for at in places)
    crowded[[0, -1]] = 0
    with warnings.catch_warnings(action="error"):
        picked = PeakPickerAuto().pickExperiment(run_of([*map(orbitrap, range(20)), (mz, crowded)]))
    np.testing.assert_allclose(picked[20].get_peaks()[0], places, rtol=0, atol=2e-4)


def test_the_keyword_model_takes_a_model_or_its_file(tmp_path):
    model = PeakPickerAuto().learn(run_of([trace(0, 0.2)]))
    model.save(tmp_path / "model.json")
    for given in (model, tmp_path / "model.json", str(tmp_path / "model.json")):
        assert PeakPickerAuto(model=given, fdr=0.05).instrument == model
    with pytest.raises(InputNotFoundError):
        PeakPickerAuto(model=tmp_path / "none.json")


def test_the_summary_speaks_in_the_words_of_the_field():
    picker = PeakPickerAuto()
    picker.pickExperiment(run_of(map(trace, range(3))))
    facts = dict(line.split(": ") for line in picker.summary.learned())
    assert list(facts) == ["resolving power", "peak shape", "noise", "peaks a scan"]
    assert float(facts["resolving power"].split()[0].replace(",", "")) == pytest.approx(450 / 0.12, rel=0.02)
    assert facts["peak shape"] == "Gaussian, symmetric"
    assert float(facts["peaks a scan"].split()[0]) == pytest.approx(25, abs=1)


def test_a_run_without_any_peak_says_so():
    with pytest.warns(PeakPluginsWarning, match="nothing is left"):
        PeakPickerAuto(signal_to_noise=1e30).pickExperiment(run_of([trace(0)]))


def test_only_a_wide_scan_names_the_analyser_by_its_sampling():
    mz, y = orbitrap(0)
    assert "as in an Orbitrap" in str(PeakPickerAuto().learn(run_of([(mz, y)])))
    assert "sampling" not in str(
        PeakPickerAuto().learn(run_of([trace(0)[0][:1000], trace(0)[1][:1000]] for _ in range(2)))
    )


def test_a_saved_model_picks_as_learning_does_and_speaks_plainly(mixed, tmp_path):
    picker = PeakPickerAuto()
    picker.learn(mixed).save(tmp_path / "model.json")
    picker.instrument = InstrumentModel.load(tmp_path / "model.json")
    whole = PeakPickerAuto().pickExperiment(mixed)
    np.testing.assert_equal(columns([picker.pick(mixed[10]), picker.pick(mixed[11])]), columns([whole[10], whole[11]]))
    np.testing.assert_equal(picker.detect(*mixed[11].get_peaks()).mz, whole[11].get_peaks()[0])
    assert (tmp_path / "model.json").stat().st_size < 6000
    for words in ("removed by the instrument", "as in an Orbitrap", "symmetric", "width at m/z 449: 0.12"):
        assert words in str(picker.instrument)


def test_one_model_serves_a_batch_of_files(tmp_path, capsys):
    tool, model = load_tool("PeakPickerAuto"), str(tmp_path / "model.json")
    store(tmp_path / "all.mzML", run_of(map(trace, range(4))))
    assert tool(["-in", str(tmp_path / "all.mzML"), "-out_model", model, "-out", str(tmp_path / "picked.mzML")]) == 0
    for name, points in (("like", trace(2)), ("unlike", orbitrap(0))):
        store(tmp_path / f"{name}.mzML", run_of([points]))
    assert tool(["-in", str(tmp_path / "*like.mzML"), "-model", model, "-out_dir", str(tmp_path / "out")]) == 0
    np.testing.assert_equal(columns(load(tmp_path / "out/like.mzML"))[0], columns(load(tmp_path / "picked.mzML"))[2])
    assert_finds(load(tmp_path / "out/unlike.mzML")[0], 0.002)
    assert "has no scan group that is sampled like it" in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda stored: stored.update(version=3), "version 3"),
        (lambda stored: stored.pop("format"), "another kind"),
        (lambda stored: stored["groups"][0].pop("response"), "'response' is missing"),
        (lambda stored: stored["groups"][0]["response"].update(noise_kind="pink"), "'noise_kind' must be"),
        (lambda stored: stored["groups"][0]["response"]["width"]["points"].pop(), "as many 'points'"),
        (lambda stored: stored["groups"][0]["response"]["width"].update(scatter=float("nan")), "'scatter' must be"),
    ],
)
def test_a_damaged_model_is_refused_with_its_cause(tmp_path, damage, cause):
    stored = json.loads(PeakPickerAuto().learn(run_of([trace(0)])).to_json())
    damage(stored)
    (tmp_path / "model.json").write_text(json.dumps(stored))
    with pytest.raises(InputCorruptError, match=cause):
        InstrumentModel.load(tmp_path / "model.json")


def test_misuse_of_a_model_is_named(mixed, tmp_path):
    with pytest.raises(InputNotFoundError):
        InstrumentModel.load(tmp_path / "absent.json")
    with pytest.raises(TypeError, match=r"InstrumentModel\.load"):
        PeakPickerAuto().instrument = "model.json"
    with pytest.raises(ParameterError, match="learns no instrument model"):
        PeakPickerLMS().learn(mixed)


def test_real_ft_and_ion_trap_scans_are_groups_of_their_own():
    groups = PeakPickerAuto().learn(load(shared("spectra/lcms/small.mzML"))).groups
    kinds = {group.name: group.response.noise_kind for group in groups}
    assert kinds == {"MS1 + FTMS": "thresholded", "MS1 + ITMS": "sparse counts"}
