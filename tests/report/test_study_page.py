"""The report of a study, in headless Chromium."""

import numpy as np
import pytest
from scipy import stats

from openms_peakplugins import PeakPluginsWarning, build_peak_table
from openms_peakplugins.evaluation.simulators.tissue import TissueSettings
from openms_peakplugins.report.study.statistics import clustered, differences, principal_components
from openms_peakplugins.topp.catalog import load_tool
from tests.report.support import MARKUP
from tests.study.support import AXIS, COMMON, UNIT_AREA, experiment_of, profile, spectrum_of, study_of

MARKER = 1127.0


def go_to(page, mz):
    page.fill("#sought", str(mz))
    page.press("#sought", "Enter")
    page.wait_for_function(f"() => Math.abs(document.body.dataset.shown - {mz}) < 0.5")


def plotted(page, box, values):
    return np.array(
        page.evaluate(f"() => {{ const trace = document.getElementById('{box}').data[0]; return {values} }}"), float
    )


def test_a_plate(opened, tmp_path):
    is_case = np.arange(8) // 2 % 2 == 1
    profiles = [*(profile(row, {MARKER: 400 * each}) for row, each in enumerate(is_case)), profile(9, common=0)]
    design = {
        "spectrum": [f"s{row}" for row in range(9)],
        "sample": [f"{MARKUP}{row // 2}" for row in range(9)],
        "group": [*np.where(is_case, "case", MARKUP), "case"],
    }
    with pytest.warns(PeakPluginsWarning, match="failed"):
        build_peak_table(study_of(profiles), design=design, calibrants=COMMON[::5], out_report=tmp_path / "study.html")
    page = opened(tmp_path / "study.html")

    assert page.locator("#legend span").all_inner_texts() == [MARKUP, "case"]
    assert page.locator("#made").count() == 0 and page.title() == "PeakTableBuilder"
    assert page.locator("#spectra tbody tr").first.inner_text().split("\t")[:3] == [f"{MARKUP}4", "case", "failed"]
    names = page.locator("#heat-map .ytick text").all_text_contents()
    assert np.count_nonzero(np.diff([name.removeprefix(MARKUP)[0] in "13" for name in names])) == 1
    assert page.locator("#replicates .xtick text").all_text_contents() == [f"{MARKUP}{each}"[-30:] for each in range(4)]
    first = plotted(page, "first-components", "trace.x")
    assert np.array_equal(first > 0, is_case) or np.array_equal(first < 0, is_case)
    assert plotted(page, "replicates", "trace.y") == pytest.approx([0.3] * 4, abs=0.25)
    assert len(plotted(page, "calibrants", "[...trace.y]")) == 4
    assert page.evaluate("document.getElementById('means').data.length") == 2
    assert plotted(page, "means", "[trace.x[0], trace.x.at(-1)]") == pytest.approx(AXIS[[0, -1]], abs=1)
    peak, group, *_, q = page.locator("#differences tbody tr").first.inner_text().split("\t")
    assert (float(peak.split()[1]), group) == (pytest.approx(MARKER, abs=0.1), "case") and float(q) < 0.05
    page.locator("#differences tbody tr").first.click()
    page.wait_for_function(f"() => Math.abs(document.body.dataset.shown - {MARKER}) < 0.5")
    for is_rising in (True, False):
        page.click("#spectra th:has-text('normalisation') button")
        scales = [float(each) for each in page.locator("#spectra td:nth-child(5)").all_inner_texts()]
        assert scales == sorted(scales, reverse=not is_rising) and len(set(scales)) > 1
    assert plotted(page, "across", "trace.y") / UNIT_AREA == pytest.approx([0] * 4 + [400] * 4 + [0], abs=6)


def test_an_image(opened, tmp_path):
    heights = np.array([[0, 100, 200], [300, 0, 0]])
    spectra = [spectrum_of(AXIS, profile(row, {MARKER: height})) for row, height in enumerate(heights.flat)]
    for (y, x), spectrum in zip(np.ndindex(heights.shape), spectra, strict=True):
        spectrum.setMetaValue("imzml:x", x + 1)
        spectrum.setMetaValue("imzml:y", y + 1)
    build_peak_table(experiment_of(spectra), tmp_path / "t.tsv", out_report=tmp_path / "image.html")
    assert (tmp_path / "t.tsv").read_text().startswith("sample\tfile\tspectrum_index\tx\ty\t1")
    page = opened(tmp_path / "image.html")
    assert page.locator("#images figure").count() == 4
    go_to(page, MARKER)
    assert plotted(page, "across", "trace.z.map((row) => [...row])") / UNIT_AREA == pytest.approx(heights, abs=6)


def test_a_section_opens_with_its_regions_and_their_own_lipids(opened, tmp_path):
    size = {"columns": 20, "rows": 15}
    flags = [word for key, count in size.items() for word in (f"-tissue:{key}", str(count))]
    assert load_tool("SpectrumSimulator")(["-out", str(tmp_path / "a.imzML"), "-no_progress", *flags]) == 0
    build_peak_table(tmp_path / "a.imzML", out_report=tmp_path / "image.html")
    page, regions = opened(tmp_path / "image.html"), TissueSettings(**size).regions()
    assert page.locator("section:visible h2").first.inner_text().startswith("Segments")
    assert plotted(page, "segments", "trace.z.map((row) => [...row])").tolist() == regions.tolist()
    assert page.evaluate("document.getElementById('means').data.length") == 5
    best = page.locator("#differences tbody tr").first
    peak, segment, *_ = best.inner_text().split("\t")
    go_to(page, float(peak.split()[1]))
    image, is_inside = plotted(page, "across", "trace.z.map((row) => [...row])"), regions == int(segment.split()[1])
    assert image[is_inside].min() > image[~is_inside].max()


def test_one_spectrum_and_a_target_outside_it(opened, tmp_path):
    with pytest.warns(PeakPluginsWarning, match="outside"):
        build_peak_table(study_of([profile(0)]), targets=[COMMON[0], 5000], out_report=tmp_path / "one.html")
    go_to(opened(tmp_path / "one.html"), 5000)


def test_replicates_of_one_specimen_a_group_prove_no_difference(opened, tmp_path):
    groups = ["a"] * 4 + ["b"] * 4
    design = {"spectrum": [f"s{row}" for row in range(8)], "sample": groups, "group": groups}
    spectra = study_of([profile(row, {MARKER: 400 * (row > 3)}) for row in range(8)])
    build_peak_table(spectra, design=design, out_report=tmp_path / "study.html")
    titles = opened(tmp_path / "study.html").locator("#differences th").all_inner_texts()
    assert "highest in" in titles and "q-value" not in titles


def test_differences_are_an_analysis_of_variance_corrected_for_their_number():
    roots, groups = np.random.default_rng(0).normal(10, 1, (12, 30)), np.repeat([0, 2, 5], 4)
    roots[groups == 5, 0] += 6
    roots[0, 1] = roots[:, 2] = np.nan
    found, is_tested = differences(roots**2, groups), np.arange(30) != 2
    p = stats.f_oneway(*np.split(roots[:, is_tested], 3), nan_policy="omit").pvalue
    assert found.q[is_tested] == pytest.approx(stats.false_discovery_control(p)) and np.isnan(found.q[2])
    assert (found.highest[0], found.ratio[0]) == (5, pytest.approx((10 / 16) ** 2, abs=0.06))
    by_group = roots[:, 0].reshape(3, 4)
    gap = np.diff(np.sort(by_group.mean(axis=1)))[-1]
    assert found.separation[0] == pytest.approx(gap / np.sqrt(by_group.var(axis=1, ddof=1).mean()))


def test_a_link_joins_the_places_of_its_leaves():
    order, heights, places = clustered(np.array([[0.0], [10], [1]]))
    assert (order, heights[0].tolist(), places[0].tolist()) == ([1, 0, 2], [0, 1, 1, 0], [1, 1, 2, 2])


def test_the_components_are_those_of_numpy():
    points = np.random.default_rng(0).normal(size=(12, 5))
    left, singular, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    scores, shares = principal_components(points, np.ones(12, bool), 3)
    assert np.abs(scores) == pytest.approx(np.abs(left * singular)[:, :3])
    assert shares == pytest.approx((singular**2 / np.sum(singular**2))[:3])
