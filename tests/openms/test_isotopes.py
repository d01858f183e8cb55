import numpy as np
import pyopenms
import pytest

from openms_peakplugins import ParameterError
from openms_peakplugins.openms.isotopes import isotope_table


@pytest.mark.parametrize("formula", ["C66H95N19O26", "C254H377N65O75S6", "C12H6Br4O", "C4(13)C2H12O6"])
def test_a_formula_has_the_fine_isotopes_of_pyopenms_at_its_own_mass(formula):
    molecule, table = pyopenms.EmpiricalFormula(formula), isotope_table(formula)
    fine = molecule.getIsotopeDistribution(pyopenms.FineIsotopePatternGenerator(1e-8, False, True)).getContainer()
    offsets, shares = np.array([(each.getMZ() - molecule.getMonoWeight(), each.getIntensity()) for each in fine]).T
    numbers = np.rint(offsets).astype(int)
    summed = np.bincount(numbers, shares)
    shown = np.flatnonzero(summed > 0.005)
    row = np.abs(table.masses - molecule.getMonoWeight()).argmin()
    assert table.masses[row] == pytest.approx(molecule.getMonoWeight(), abs=1e-4)
    np.testing.assert_allclose(table.heights[0, row, shown], summed[shown] / summed.max(), rtol=2e-3)
    np.testing.assert_allclose(
        table.offsets[0, row, shown], np.bincount(numbers, shares * offsets)[shown] / summed[shown], atol=5e-5
    )


def test_peptides_are_the_averagine_of_pyopenms():
    table = isotope_table("peptide")
    row = np.searchsorted(table.masses, 20_000)
    average = table.masses[row] + np.average(table.offsets[0, row], weights=table.heights[0, row])
    theirs = pyopenms.CoarseIsotopePatternGenerator(40).estimateFromPeptideWeight(average).getContainer()
    heights = np.array([each.getIntensity() for each in theirs])
    np.testing.assert_allclose(table.heights[0, row, :40], heights / heights.max(), atol=0.02)


@pytest.mark.parametrize("composition", ["protein", "", "C-2H4", "C2 H4", "NaF"])
def test_a_wrong_composition_is_named(composition):
    with pytest.raises(ParameterError, match=f"'{composition}'"):
        isotope_table(composition)
