from dataclasses import replace

import numpy as np
import pyopenms
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from openms_peakplugins import Peaks
from openms_peakplugins.openms.isotopes import isotope_table
from openms_peakplugins.patterns.finder import UNRESOLVED, find_patterns
from tests.patterns.support import FineIon, Ion, matches, peptide, picked, random_ions

PEPTIDES = isotope_table("peptide")
GLU_FIB = peptide("EGVNDNEEGFFSAR")
UBIQUITIN = peptide("MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG")


def peaks_at(mz, height, resolving_power):
    mz, height = np.asarray(mz, float), np.asarray(height, float)
    fwhm = mz / resolving_power
    return Peaks(mz, height, height * fwhm, fwhm, height, mz - fwhm, mz + fwhm)


@pytest.mark.parametrize("charge", [1, 2, 3, -2])
def test_charge_and_neutral_mass_of_a_known_peptide(charge):
    peaks = picked([Ion(GLU_FIB, charge)])
    patterns = find_patterns(peaks, PEPTIDES, is_negative=charge < 0)
    assert patterns.charge.tolist() == [abs(charge)]
    assert patterns.neutral_mass[0] == pytest.approx(1569.6696, abs=0.002)
    assert patterns.area[0] == pytest.approx(peaks.area.sum())
    assert patterns.isotopes.number.tolist() == list(range(len(peaks)))
    assert patterns.quality[0] > 0.99


def test_a_monoisotopic_peak_that_is_too_weak_to_see():
    patterns = find_patterns(picked([Ion(UBIQUITIN, 10, top=40)], 100_000), PEPTIDES)
    assert patterns.isotopes.number[0] > 0
    assert (patterns.charge[0], patterns.neutral_mass[0]) == (10, pytest.approx(8559.617, abs=0.01))


@pytest.mark.parametrize(
    ("charges", "mz_range", "resolving_power", "count", "least"),
    [
        ([1], (800, 4000), 12_000, 100, 0.92),
        ([1, 2, 2, 3, 4], (400, 1200), 40_000, 300, 0.92),
        (range(1, 16), (600, 1400), 120_000, 300, 0.95),
        (range(15, 45), (700, 1200), 200_000, 60, 0.8),
    ],
    ids=["reflector", "lc-ms", "top-down", "proteins"],
)
def test_mixtures_of_real_sequences(charges, mz_range, resolving_power, count, least):
    ions = random_ions(count, charges, mz_range, seed=7, tops=(15, 1000))
    peaks = picked(ions, resolving_power, false_peaks=count // 2)
    patterns = find_patterns(peaks, PEPTIDES)
    right = matches(patterns, ions)
    assert min(right.any(axis=0).mean(), right.any(axis=1).mean()) >= least
    assert patterns.quality.mean() == pytest.approx(right.any(axis=1).mean(), abs=0.08)
    assert patterns.area.sum() + patterns.unexplained.sum() == pytest.approx(peaks.area.sum())


@pytest.mark.parametrize(("shift", "ratio"), [(0.984, 1.0), (2.004, 0.3), (2.004, 3.0), (3.019, 1.0)])
@pytest.mark.parametrize("charge", [1, 3])
def test_patterns_of_one_charge_share_their_peaks(shift, ratio, charge):
    """Deamidation, 18O and three deuteriums, among other peptides that show the tolerances."""
    twins = [Ion(GLU_FIB, charge), Ion(GLU_FIB, charge, 1000 * ratio, shift)]
    patterns = find_patterns(picked(twins + random_ions(15, [1], (2000, 3500), 1, (100, 1000)), 10_000), PEPTIDES)
    assert np.count_nonzero(patterns.mz < 1700) == 2
    assert matches(patterns, twins)[:2].tolist() == [[True, False], [False, True]]
    assert patterns.area[1] / patterns.area[0] == pytest.approx(ratio, rel=0.2)


@pytest.mark.parametrize("resolving_power", [20_000, 100_000, 140_000, 400_000])
def test_a_series_of_lipids_one_double_bond_apart(resolving_power):
    """Each M+2 lies 9 mDa from the next lipid: merged with it, hidden beside it, or resolved."""
    tops = [700, 3000, 500, 1500, 400]
    ions = [
        FineIon(f"C{carbons}H{2 * carbons - 12 + 2 * step}NO8P", 1, top)
        for carbons in (40, 44, 48)
        for step, top in enumerate(tops)
    ]
    patterns = find_patterns(picked(ions, resolving_power, area_error=0.01), isotope_table("lipid"))
    assert matches(patterns, ions, ppm=10).tolist() == np.eye(len(ions), dtype=bool).tolist()
    true = [ion.lines()[:, 1].sum() * ion.mz / resolving_power for ion in ions]
    assert patterns.area == pytest.approx(true, rel=0.2)


def test_weak_members_of_a_series_that_is_not_resolved():
    random, found = np.random.default_rng(0), []
    for seed in range(8):
        ions = [
            Ion(f"C{carbons}H{2 * carbons - 12 + 2 * step}NO8P", 1, top * random.lognormal(0, 0.2))
            for carbons in (40, 42, 44, 46)
            for step, top in enumerate([900, 3000, 350])
        ]
        patterns = find_patterns(picked(ions, 20_000, seed, area_error=0.01), isotope_table("lipid"))
        found += matches(patterns, ions).any(axis=0).tolist()
    assert np.mean(found) > 0.99


def test_a_faint_pattern_is_surer_among_others_of_its_charge():
    def quality(others):
        ions = [Ion(peptide("PEPTIDEKAR"), 3, 8), *random_ions(40, [others], (500, 1500), 1, (100, 1000))]
        patterns = find_patterns(picked(ions), PEPTIDES)
        return patterns.quality[matches(patterns, ions)[:, 0]].sum()

    assert 1 - quality(3) < (1 - quality(1)) / 3


@pytest.mark.parametrize("resolving_power", [30_000, 300_000])
@pytest.mark.parametrize("seed", range(4))
def test_small_molecules_get_their_heteroatoms(resolving_power, seed):
    formulas = {
        "caffeine": "C8H10N4O2",
        "atrazine": "C8H14ClN5",
        "sulfamethoxazole": "C10H11N3O3S",
        "diclofenac": "C14H11Cl2NO2",
        "bromazepam": "C14H10BrN3O",
        "chlorpromazine": "C17H19ClN2S",
        "bromhexine": "C14H20Br2N2",
        "siloxane": "C12H36O6Si6",
    }
    ions = [FineIon(formula, 1, 10_000) for formula in formulas.values()]
    patterns = find_patterns(picked(ions, resolving_power, seed, 20), isotope_table("small_molecule"))
    is_clear = patterns.area > 0.005 * patterns.area.max()  # a false peak beside faint lines can make a pattern
    assert matches(patterns, ions, ppm=3)[is_clear].tolist() == np.eye(len(ions), dtype=bool).tolist()
    atoms = [pyopenms.EmpiricalFormula(ion.formula).getElementalComposition() for ion in ions]
    for symbol, name in {"Cl": "chlorine", "Br": "bromine", "S": "sulfur", "Si": "silicon"}.items():
        assert patterns.to_dataframe()[name][is_clear].tolist() == [each.get(symbol, 0) for each in atoms]


def test_little_carbon_does_not_pass_for_chlorine():
    acetyl_coenzyme_a = FineIon("C23H38N7O17P3S", 1, 10_000)
    atoms = find_patterns(picked([acetyl_coenzyme_a], 150_000), isotope_table("small_molecule")).heteroatoms
    assert atoms["chlorine"].tolist() == [0] and atoms["sulfur"][0] in (1, 2)


def test_patterns_of_two_charges_share_their_peaks():
    double = Ion(GLU_FIB, 2)
    triple = Ion(peptide("LSDYNIQKESTLHLVLRLRG"), 3, 600)
    ions = [double, triple._replace(shift=3 * (double.mz - triple.mz) + 1.003)]
    patterns = find_patterns(picked(ions), PEPTIDES)
    assert matches(patterns, ions).tolist() == [[True, False], [False, True]]
    assert np.bincount(patterns.isotopes.peak).max() == 2
    true = [ion.lines()[:, 1].sum() for ion in ions]
    assert patterns.area[1] / patterns.area[0] == pytest.approx(true[1] / true[0], rel=0.07)


def test_a_weak_charge_state_follows_the_strong_ones():
    def right(others, seed):
        ions = [Ion(UBIQUITIN, 12, top=6), *(Ion(UBIQUITIN, charge) for charge in others)]
        return matches(find_patterns(picked(ions, 100_000, seed), PEPTIDES), ions)[:, 0].any()

    alone, together = (sum(right(others, seed) for seed in range(30)) for others in ((), (8, 9)))
    assert alone < 24 and together >= 27


def test_the_abundance_of_heavy_isotopes_is_learned():
    """Proteins with a fifth less carbon than the table's, and so fewer heavy atoms at each mass."""
    ions = [
        Ion(f"C{40 * n}H{70 * n}N{12 * n}O{12 * n}F{8 * n}", n, 60, shift=n * (7.3 * n + 90 * k))
        for n in range(1, 12)
        for k in range(4)
    ]
    patterns = find_patterns(picked(ions, 150_000), PEPTIDES)
    assert 0.7 < patterns.learned["heavy_isotopes_over_expected"] < 0.9
    assert matches(patterns, ions).any(axis=0).mean() > 0.9


@pytest.mark.parametrize(
    ("composition", "formula", "charge"),
    [
        ("glycan", "C125H204N8O92", 2),
        ("nucleotide", "C292H368N110O180P29", -9),
        ("C2H4O", "C200H402O101", 3),
        ("C12H6Br4O", "C12H6Br4O", 1),
        ("C12H5Cl5", "C12H5Cl5", 1),
    ],
)
def test_other_compositions(composition, formula, charge):
    ion = Ion(formula, charge)
    patterns = find_patterns(picked([ion], 60_000), isotope_table(composition), charge < 0)
    assert matches(patterns, [ion]).tolist() == [[True]]


@pytest.mark.parametrize(
    ("formula", "charge"),
    [("C10H17N3O6S", 1), ("C20H32N6O12S2", 2), ("C10H16N5O13P3", 1), ("C5H11NO2S", 1), ("C42H82NO8P", 1)],
)
@pytest.mark.parametrize("resolving_power", [100_000, 500_000])
def test_fine_structure_belongs_to_its_pattern(formula, charge, resolving_power):
    ion = FineIon(formula, charge, top=5000)
    peaks = picked([ion], resolving_power)
    patterns = find_patterns(peaks, PEPTIDES)
    assert matches(patterns, [ion], ppm=1).tolist() == [[True]]
    assert patterns.area[0] == pytest.approx(peaks.area.sum(), rel=0.005)


def test_the_faint_isotopes_of_a_tall_pattern_in_counting_noise():
    peaks = picked([Ion(GLU_FIB, 1, top=100_000)], 20_000)
    peaks = peaks.select(peaks.height > 200)
    patterns = find_patterns(replace(peaks, snr=np.sqrt(peaks.height)), PEPTIDES)
    assert patterns.isotopes.number.tolist() == list(range(len(peaks))) == list(range(6))


def test_unresolved_isotopes_give_a_note_and_no_pattern():
    mz = np.sort(np.r_[np.arange(3000.0, 9000, 100), np.arange(3001.0, 9000, 100)])
    peaks = peaks_at(mz, np.tile([100, 150], 60), resolving_power=800)
    patterns = find_patterns(peaks, PEPTIDES)
    assert (len(patterns), patterns.notes) == (0, (UNRESOLVED,))
    assert patterns.peak_columns()["charge"].tolist() == [0] * 120


@pytest.mark.parametrize("resolving_power", [10_000, 100_000])
def test_random_peaks_make_almost_no_patterns(resolving_power):
    random = np.random.default_rng(1)
    mz = np.sort(random.uniform(400, 1400, 3000))
    mz = mz[np.diff(mz, prepend=0) > mz / resolving_power]
    assert (
        len(find_patterns(peaks_at(mz, 3.5 * np.exp(random.exponential(0.7, len(mz))), resolving_power), PEPTIDES)) < 10
    )


def test_a_peak_at_every_nominal_mass_is_no_pattern():
    """The chemical noise of a MALDI matrix."""
    random = np.random.default_rng(3)
    mz = 1.0005 * np.arange(900, 1900) + random.normal(0, 0.02, 1000)
    assert len(find_patterns(peaks_at(mz, 3.5 * np.exp(random.exponential(0.5, 1000)), 15_000), PEPTIDES)) < 10


def test_a_burst_of_noise_is_no_protein():
    random = np.random.default_rng(2)
    mz = np.concatenate([start + np.cumsum(0.005 * (1.5 + random.exponential(1, 80))) for start in range(500, 520, 4)])
    assert len(find_patterns(peaks_at(mz, 3.5 + random.exponential(2, len(mz)), 100_000), PEPTIDES)) <= 1


def test_the_unit_of_intensity_does_not_matter():
    peaks = picked(random_ions(40, [1, 2, 3], (400, 1200), seed=2))
    usual = find_patterns(peaks, PEPTIDES)
    for factor in (1e-20, 1e20):
        scaled = find_patterns(replace(peaks, height=peaks.height * factor, area=peaks.area * factor), PEPTIDES)
        np.testing.assert_allclose(scaled.mz, usual.mz, rtol=1e-9)
        np.testing.assert_allclose(scaled.quality, usual.quality, atol=1e-6)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    start=st.sampled_from([-3.0, 0.01, 1.0, 20.0, 500.0, 5000.0, 190_000.0, 3e6]),
    gaps=st.lists(st.sampled_from([0.0, 1e-9, 0.01, 0.1003, 0.3343, 0.5015, 1.003, 2.006, 50.0]), max_size=40),
    fwhm=st.sampled_from([0.0, 1e-7, 0.005, 0.1, 1.0, np.nan]),
    snr=st.sampled_from([None, 0.0, 5.0, np.inf, np.nan]),
    composition=st.sampled_from(["peptide", "Br2", "Sn", "Li", "small_molecule"]),
    seed=st.integers(0, 1000),
)
def test_any_peak_list_keeps_its_area(start, gaps, fwhm, snr, composition, seed):
    random, mz = np.random.default_rng(seed), start + np.cumsum(gaps)
    area = random.lognormal(3, random.choice([0, 0.5, 4]), len(mz)) * (random.random(len(mz)) > 0.05)
    peaks = Peaks(mz, area, area, np.full(len(mz), fwhm), area if snr is None else np.full(len(mz), snr), mz, mz)
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        patterns = find_patterns(peaks, isotope_table(composition))
    parts = np.bincount(patterns.isotopes.peak, patterns.isotopes.area, len(peaks))
    np.testing.assert_allclose(parts + patterns.unexplained, area)
    assert np.all((patterns.quality >= 0) & (patterns.quality <= 1) & (patterns.charge > 0) & (patterns.mz > 0))
    assert np.all(np.bincount(patterns.isotopes.pattern, minlength=len(patterns)) >= 2)
