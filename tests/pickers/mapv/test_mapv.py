import numpy as np
import pytest

from openms_peakplugins.methods.peaks import SHAPE_COLUMNS
from openms_peakplugins.numerics.shapes import mapv
from openms_peakplugins.pickers.mapv import METHOD
from tests.methods.yardstick import f1_on, tallest_near
from tests.support import gaussian, known_spectrum, nearest, shared

MZ = 2000 + 0.5 * np.arange(8000)
LONE_APEXES = [2300, 2700, 3100, 3500, 5300, 5700]
LONE = sum(gaussian(MZ, apex, 10, 300) for apex in LONE_APEXES)


def pick(mz, intensity, **values):
    return METHOD.run(mz, intensity, METHOD.settings().updated(values))


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=len(MZ))


def around(peaks, mz, reach=40):
    return peaks.select(np.abs(peaks.mz - mz) < reach)


def fitted_curve(peaks, row, mz):
    return mapv(mz, peaks.height[row], peaks.mz[row], *(peaks[column][row] for column in SHAPE_COLUMNS))


@pytest.mark.parametrize("optimiser", ["levenberg_marquardt", "hpso"])
def test_all_six_parameters_reach_the_output(optimiser):
    shape = mapv(MZ, 2000, 4400.2, 4, 6.5, 0.0, 0.3)
    peak = around(pick(MZ, LONE + shape + noise() + 50, optimiser=optimiser), 4400)
    found = [peak[column][0] for column in ("height", "mz", *SHAPE_COLUMNS)]
    assert np.all(np.abs(np.subtract(found, [2000, 4400.2, 4, 6.5, 0.0, 0.3])) < [15, 0.05, 0.1, 0.1, 0.05, 0.05])
    assert peak.area[0] == pytest.approx(np.trapezoid(shape, MZ), rel=0.02)
    assert peak.fwhm[0] == pytest.approx(10.5, rel=0.01)


@pytest.mark.parametrize(
    ("model", "symmetric", "beta"),
    [("apv", False, None), ("bigaussian", False, 0), ("gaussian", True, 0), ("lorentz", True, 1)],
)
def test_simpler_models_tie_their_parameters(model, symmetric, beta):
    peak = around(pick(MZ, LONE + mapv(MZ, 900, 4400, 4, 7, 0.1, 0.5) + noise(), model=model), 4400)
    sigma_left, sigma_right, beta_left, beta_right = (peak[column][0] for column in SHAPE_COLUMNS)
    assert (sigma_left == sigma_right) == symmetric
    assert beta_left == beta_right
    assert 0 < beta_left < 1 if beta is None else beta_left == beta


def test_default_optimiser_is_within_one_percent_of_hpso_on_isolated_peaks():
    rng = np.random.default_rng(3)
    mz, apexes = np.arange(60_000.0), np.arange(100, 60_000, 200)
    intensity = rng.normal(size=len(mz))
    for apex in apexes:
        near = slice(apex - 100, apex + 100)
        shape = apex + rng.random(), *rng.uniform(3.5, 7, 2), *rng.uniform(0, 1, 2)
        intensity[near] += mapv(mz[near], np.exp(rng.uniform(1.5, 6)), *shape)

    def residuals(optimiser):
        peaks = pick(mz, intensity, optimiser=optimiser, splitting__faint_valley_depth=1000, fit_overlaps=False)
        rows = nearest(peaks.mz, apexes)
        np.testing.assert_allclose(peaks.mz[rows], apexes, atol=6, rtol=0)
        corrected = intensity - peaks.curves.baseline
        windows = [slice(int(peaks.start[row]), int(peaks.end[row]) + 1) for row in rows]
        errors = [corrected[at] - fitted_curve(peaks, row, mz[at]) for row, at in zip(rows, windows, strict=True)]
        return np.array([error @ error for error in errors])

    ratio = residuals("levenberg_marquardt") / residuals("hpso")
    assert np.mean(ratio <= 1.01) >= 0.99
    assert np.median(ratio) > 0.99, "a swarm that fits badly would make this comparison worthless"


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({"max_asymmetry": 1000}, [4400, 4411]),
        ({"max_width": 1000}, [4400, 4411]),
        ({"max_width": 1000, "max_asymmetry": 1000}, [4400]),
    ],
    ids=["broad", "asymmetric", "neither"],
)
def test_second_look_parts_a_component_at_a_faint_valley(limits, expected):
    pair = gaussian(MZ, 4400, 10, 600) + gaussian(MZ, 4411, 10, 480)
    peaks = pick(MZ, LONE + pair + noise(), splitting=limits)
    np.testing.assert_allclose(around(peaks, 4405).mz, expected, rtol=0, atol=3)


def test_overlapping_peaks_share_their_area():
    first, second = gaussian(MZ, 4400, 10, 600), gaussian(MZ, 4414, 10, 400)
    intensity, areas = LONE + first + second + noise(), np.trapezoid([first, second], MZ)
    np.testing.assert_allclose(around(pick(MZ, intensity), 4405).area, areas, rtol=0.05)
    assert around(pick(MZ, intensity, fit_overlaps=False), 4405).area.sum() > 1.1 * areas.sum()


def test_long_chain_of_overlapping_peaks_is_resolved():
    apexes = 4000 + 16 * np.arange(14)
    peaks = pick(MZ, LONE + sum(gaussian(MZ, apex, 10, 500) for apex in apexes) + noise())
    np.testing.assert_allclose(around(peaks, 4100, 200).mz, apexes, rtol=0, atol=1)


@pytest.mark.parametrize("limit", [{"min_area": 1000}, {"signal_to_noise": 200}])
def test_area_filter(limit):
    intensity = LONE + gaussian(MZ, 4400, 10, 20) + noise()
    assert len(around(pick(MZ, intensity), 4400)) == 1
    np.testing.assert_allclose(pick(MZ, intensity, **limit).mz, LONE_APEXES, rtol=0, atol=0.5)


def test_snr_is_that_of_a_matched_filter():
    ideal = np.linalg.norm(gaussian(MZ, 4400, 10, 300)) / 5
    peaks = pick(MZ, LONE + 5 * noise())
    assert np.median(peaks.snr[nearest(peaks.mz, LONE_APEXES)]) == pytest.approx(ideal, rel=0.15)


def test_quality_falls_with_the_misfit():
    peaks = pick(MZ, LONE + gaussian(MZ, 4400, 10, 4) + noise())
    clear, faint = peaks["quality"][nearest(peaks.mz, [2300, 4400])]
    assert 0.3 < faint < 0.9
    assert 0.999 < clear <= 1


@pytest.mark.parametrize(
    ("baseline", "level", "follows"),
    [
        ("monotone_minimum", False, False),
        ("monotone_minimum", True, True),
        ("snip", False, True),
        ("arpls", False, True),
    ],
)
def test_only_the_papers_baseline_fails_to_climb_a_hump(baseline, level, follows):
    peaks = pick(MZ, LONE + gaussian(MZ, 3500, 1500, 100) + noise(), baseline=baseline, level_baseline=level)
    assert np.interp(3500, peaks.curves.mz, peaks.curves.baseline) == pytest.approx(100 * follows, abs=15)
    assert (around(peaks, 3500, 5).height == pytest.approx([300], abs=15)) == follows


@pytest.mark.parametrize("baseline", ["snip", "arpls"])
@pytest.mark.parametrize("peak_width", [0, 1e-9, 1e9])
def test_options_cope_with_a_tiny_spectrum(baseline, peak_width):
    peaks = pick(np.arange(9.0), [1, 2, 1, 30, 90, 30, 2, 1, 2], baseline=baseline, peak_width=peak_width)
    assert np.all(np.abs(peaks.mz - 4) < 1)


def test_ion_counting_noise_does_not_split_widening_peaks():
    mz, apexes = np.arange(30_000.0), np.arange(1000, 30_000, 1000)
    clean = sum(gaussian(mz, apex, 8 + apex / 300, 1500) for apex in apexes)
    peaks = pick(mz, np.random.default_rng(0).normal(clean, np.sqrt(66**2 + 80 * clean)))
    np.testing.assert_allclose(peaks.mz[peaks.snr > 6.5], apexes, rtol=0.002)


@pytest.mark.parametrize("smear", [[1], [1, 2, 3, 2, 1]], ids=["white", "correlated"])
def test_noise_alone_gives_few_peaks(smear):
    assert sum(len(pick(MZ, np.convolve(noise(seed), smear, "same"))) for seed in range(5)) <= 10


def test_given_width_resolves_isotopes_that_would_pass_for_one_peak():
    apexes = (np.array([2500, 3500, 4500])[:, None] + 2.4 * np.arange(3)).ravel()
    peaks = pick(MZ, sum(gaussian(MZ, apex, 2, 900) for apex in apexes) + noise(), peak_width=2)
    np.testing.assert_allclose(peaks.mz[peaks.height > 100], apexes, rtol=0, atol=0.5)


@pytest.mark.parametrize("points_per_fwhm", [2, 3, 4])
def test_coarsely_sampled_stripped_peaks(points_per_fwhm):
    apexes = 1002 + 2.0137 * np.arange(20)
    known = known_spectrum(apexes, np.geomspace(200, 1e5, 20), fwhm=0.02 * points_per_fwhm, noise=0.5)
    above = known.intensity > 10
    kept = np.convolve(above, np.ones(5), "same") > 0
    peaks = pick(known.mz[kept], (known.intensity * above)[kept])
    np.testing.assert_allclose(peaks.mz, apexes, rtol=0, atol=0.1 * known.fwhm)
    np.testing.assert_allclose(peaks.area, known.areas, rtol=0.1)


def test_zeros_that_pad_a_trace_are_not_its_baseline():
    peaks = pick(MZ, np.where((MZ > 2500) & (MZ < 5500), LONE + 500 + noise(), 0))
    np.testing.assert_allclose(peaks.height[nearest(peaks.mz, [3100, 3500])], 300, rtol=0.03)


@pytest.mark.parametrize(("name", "least"), [("linear", 91.1), ("tailing", 87.2)])
def test_f1(name, least):
    assert f1_on(name, METHOD) >= least


def test_known_peptides_of_a_myoglobin_digest():
    masses = [941.473, 1271.663, 1360.758, 1378.842, 1502.669, 1606.855, 1661.853, 1815.902, 1885.022, 1982.057]
    peaks = pick(*np.loadtxt(shared("spectra/maldi/myo500.tsv"), skiprows=1).T)
    tallest = tallest_near(peaks, masses, 0.45)
    np.testing.assert_allclose(peaks.mz[tallest], masses, rtol=0, atol=0.022)
    assert np.all(np.diff(peaks.mz)[[tallest - 1, tallest]] > 0.2), "each is one peak"


@pytest.mark.parametrize("seed", range(12))
def test_a_crowd_is_fitted_as_one_sum_whichever_look_cut_it(seed):
    crowd = sum(gaussian(MZ, apex, 10, height) for apex, height in [(4400, 600), (4412.5, 760), (4426.5, 330)])
    peaks = around(pick(MZ, LONE + crowd + 18 * noise(seed) + 50), 4412)
    assert peaks.area.sum() == pytest.approx(np.trapezoid(crowd, MZ), rel=0.15)
