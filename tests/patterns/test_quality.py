"""`quality` is a probability, also where the molecules are not what the table assumes."""

import numpy as np
import pytest

from openms_peakplugins.openms.isotopes import isotope_table
from openms_peakplugins.patterns.finder import find_patterns
from tests.patterns.support import FineIon, Ion, LabelledIon, matches, picked, random_ions

PEPTIDES = isotope_table("peptide")
CARBONIC_ANHYDRASE, LYSOZYME = "C1312H1996N358O384S3", "C613H951N193O185S10"


def unusual_proteins(count, seed):
    """Of 6 to 50 kDa. Their carbon differs from averagine's by 4%, nitrogen and oxygen by 15%, and sulfur by half."""
    random, ions = np.random.default_rng(seed), []
    for charge in random.integers(8, 45, count).tolist():
        residues = charge * random.uniform(700, 1200) / 111
        atoms = residues * np.array([4.94, 7.76, 1.36, 1.48, 0.042]) * random.lognormal(0, [0.04, 0, 0.15, 0.15, 0.5])
        formula = "".join(f"{symbol}{round(each)}" for symbol, each in zip("CHNOS", atoms, strict=True))
        ions.append(Ion(formula, charge, 5 * 200 ** random.random()))
    return ions


def test_of_the_patterns_near_each_quality_about_that_share_is_right():
    qualities, right = [], []
    for seed in range(8):
        labelled = [LabelledIon(*ion) for ion in random_ions(2, [1, 2], (1250, 1600), seed, (100, 1000))]
        ions = unusual_proteins(50, seed) + random_ions(30, [1, 2, 3], (400, 1600), 100 + seed, (5, 1000)) + labelled
        patterns = find_patterns(picked(ions, 200_000, seed, false_peaks=40), PEPTIDES)
        qualities += patterns.quality.tolist()
        right += matches(patterns, ions, ppm=8).any(axis=1).tolist()
    qualities, right = np.array(qualities), np.array(right)
    for low, high in [(0, 0.4), (0.4, 0.7), (0.7, 0.9), (0.9, 0.99), (0.99, 1.01)]:
        near = (qualities >= low) & (qualities < high)
        mean, count = qualities[near].mean(), np.count_nonzero(near)
        assert count > 25
        allowed = (0.15 if low == 0 else 0.02) + 3 * np.sqrt(mean * (1 - mean) / count)
        assert right[near].mean() == pytest.approx(mean, abs=allowed)


@pytest.mark.parametrize("seed", range(3))
def test_the_pieces_of_labelled_peptides_have_a_low_quality(seed):
    natural = [Ion(f"C{5 * n}H{8 * n}N{n + 3}O{n + 5}", 1, 2000) for n in range(9, 20)]
    patterns = find_patterns(picked(natural + [LabelledIon(*ion) for ion in natural], 20_000, seed), PEPTIDES)
    is_natural = matches(patterns, natural).any(axis=1)
    assert np.count_nonzero(patterns.quality[is_natural] > 0.9) == len(natural)
    assert patterns.quality[~is_natural].mean() < 0.15


def test_bromine_taken_for_a_peptide_gives_one_sure_pattern():
    bromhexine = FineIon("C14H20Br2N2", 1, 5000)
    patterns = find_patterns(picked([bromhexine], 30_000), PEPTIDES)
    assert len(patterns) > 1
    assert patterns.mz[patterns.quality > 0.5] == pytest.approx([bromhexine.mz], abs=0.001)


@pytest.mark.parametrize(("formula", "charge", "is_sure"), [(LYSOZYME, 12, True), (CARBONIC_ANHYDRASE, 32, False)])
def test_proteins_with_much_and_little_sulfur(formula, charge, is_sure):
    """However strong the signal, the monoisotopic peak of 29 kDa is not seen."""
    ions = [Ion(formula, charge + more, 3000) for more in range(4)]
    patterns = find_patterns(picked(ions, 200_000, area_error=0.005), PEPTIDES)
    assert patterns.neutral_mass == pytest.approx([ions[0].mass] * 4, abs=0.1)
    assert (patterns.quality > 0.9).tolist() == [is_sure] * 4
