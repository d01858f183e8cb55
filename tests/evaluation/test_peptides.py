import numpy as np
import pytest

from openms_peakplugins.errors import IncompatibleDataError, InputCorruptError, InputEmptyError, ParameterError
from openms_peakplugins.evaluation import digest
from openms_peakplugins.evaluation.peptides import read_fasta
from tests.support import nearest

HORSE_MYOGLOBIN = (
    "GLSDGEWQQVLNVWGKVEADIAGHGQEVLIRLFTGHPETLEKFDKFKHLKTEAEMKASEDLKKHGTVVLTALGGILKKKGHHEAELKPLAQSHATKHKIPIKYLEFISDAII"
    "HVLHSKHPGDFGADAQGAMTKALELFRNDIAAKYKELGFQG"
)
G, C, M, K, WATER, PROTON = 57.021464, 103.009185, 131.040485, 128.094963, 18.010565, 1.007276


def test_known_peptides_of_myoglobin():
    known = [941.473, 1271.663, 1360.758, 1378.842, 1502.669, 1506.937, 1606.855, 1661.853, 1815.902, 1885.022]
    truth = digest(HORSE_MYOGLOBIN)
    np.testing.assert_allclose(truth.mz[nearest(truth.mz, known)], known, rtol=0, atol=0.001)
    assert truth.mz[0] >= 800
    assert truth.mz[-1] <= 3500


def test_modifications_missed_cleavages_and_repeats():
    plain, cysteine = G + M + K, C + 57.021464 + K
    residues = [plain, plain + 15.994915, cysteine, plain + cysteine, plain + cysteine + 15.994915]
    np.testing.assert_allclose(digest("GMKCKGMK", mz_min=0).mz, np.sort(residues) + WATER + PROTON, rtol=0, atol=1e-4)


def test_charges_and_isotopes():
    mass = 2 * G + K + WATER
    expected = np.array([mass / 2, mass / 2 + 0.5, mass, mass + 1]) + PROTON
    np.testing.assert_allclose(digest("GGK", mz_min=0, charges=[1, 2], isotopes=2).mz, expected, rtol=0, atol=0.004)


def test_peptides_with_an_unknown_residue_are_left_out():
    assert digest("GXKGGK", mz_min=0).mz == pytest.approx([2 * G + K + WATER + PROTON])


@pytest.mark.parametrize("wrong", [{"enzyme": "Tripsin"}, {"fixed_modifications": ["Rust (C)"]}, {"charges": []}])
def test_unknown_names_are_refused(wrong):
    with pytest.raises(ParameterError, match=next(iter(wrong))):
        digest(HORSE_MYOGLOBIN, **wrong)


def test_a_digest_without_ions_is_refused():
    with pytest.raises(IncompatibleDataError, match="no peptide"):
        digest("GGK")


def test_fasta(tmp_path):
    path = tmp_path / "proteins.fasta"
    path.write_bytes(b">one\r\nggk\r\nMK*\r\n\r\n>two\r\nCK\r\n")
    assert read_fasta(path) == ["GGKMK", "CK"]
    for content, error in ((b">one\nGG1K\n", InputCorruptError), (b">one\n", InputEmptyError)):
        path.write_bytes(content)
        with pytest.raises(error, match="proteins"):
            read_fasta(path)
