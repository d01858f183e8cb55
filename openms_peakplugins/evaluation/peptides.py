"""True peaks from protein sequences digested in silico, as Yang et al. 2009 made them for real spectra."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import IncompatibleDataError, InputCorruptError, InputEmptyError, ParameterError
from ..methods.settings import Settings, setting
from .proteins import AMBIGUOUS, ISOTOPE_SPACING, residues
from .simulators.common import check_range
from .truth import Truth

_SAME_MZ = 1e-6

_LIGHTEST_RESIDUE = 57


@dataclass(frozen=True)
class DigestSettings(Settings):
    """The defaults are the survey's, but for `resolution`."""

    enzyme: str = setting("Trypsin", "The protease, by its name in OpenMS.")
    missed_cleavages: int = setting(1, "The most missed cleavages in a peptide.", low=0, high=10)
    fixed_modifications: tuple[str, ...] = setting(
        ("Carbamidomethyl (C)",), "Those that every such residue has, by their names in OpenMS."
    )
    variable_modifications: tuple[str, ...] = setting(
        ("Oxidation (M)",), "Those that a residue may have, by their names in OpenMS."
    )
    max_variable_modifications: int = setting(
        3, "The most variable modifications of a peptide.", low=1, high=5, advanced=True
    )
    charges: tuple[int, ...] = setting((1,), "The numbers of protons that peptides carry.", low=1, high=20)
    isotopes: int = setting(
        1, "Peaks per ion. With 1, the monoisotopic one, picks of the other isotopes count as false.", low=1, high=10
    )
    mz_min: float = setting(800.0, "True peaks, and the spectra of a benchmark, start here.", unit="m/z", low=0)
    mz_max: float = setting(
        3500.0, "True peaks, and the spectra of a benchmark, end here.", unit="m/z", low=0, high=100_000
    )
    resolution: float = setting(
        5000.0, "m/z over FWHM, which gives the true peaks their widths for the strict rule.", low=10, high=1e8
    )

    def check_together(self) -> None:
        check_range("mz", self.mz_min, self.mz_max)
        if not self.charges:
            raise ParameterError("parameter 'charges' needs at least one charge")


def digest(sequences: str | Iterable[str], **parameters: Any) -> Truth:
    """Digest proteins in silico.

    Args:
        sequences: one protein or several, in one-letter code.
        parameters: those of `PeakPickerBenchmark`'s section `digest`, such as `enzyme` and `missed_cleavages`.

    Returns:
        The m/z and FWHM of the peptides' ions; identical ones are one.

    Example:
        >>> from openms_peakplugins.evaluation import digest
        >>> digest("GLSDGEWQQVLNVWGKVEADIAGHGQEVLIR", missed_cleavages=0).mz.round(3).tolist()
        [1606.855, 1815.902]
    """
    settings = DigestSettings().updated(parameters)
    proteins = [residues(each) for each in ([sequences] if isinstance(sequences, str) else sequences)]
    steps = ISOTOPE_SPACING * np.arange(settings.isotopes)
    ions = [
        peptide.getMZ(charge) + steps / charge
        for peptide in _modified(_peptides(proteins, settings), settings)
        for charge in settings.charges
    ]
    mz = np.sort(np.ravel(ions))
    mz = mz[(mz >= settings.mz_min) & (mz <= settings.mz_max) & (np.diff(mz, prepend=-np.inf) > _SAME_MZ)]
    if len(mz) == 0:
        raise IncompatibleDataError(f"no peptide has an m/z from {settings.mz_min:g} to {settings.mz_max:g}")
    return Truth.of(mz, mz / settings.resolution)


def read_fasta(path: str | os.PathLike[str]) -> list[str]:
    """The sequences of a FASTA file, or the one of a file without a title line."""
    from ..formats.spectra.text.lines import read_text

    entries = re.split(r"^[>;].*$", read_text(Path(path), "auto"), flags=re.MULTILINE)
    try:
        sequences = [residues(entry) for entry in entries if entry.strip()]
    except IncompatibleDataError as error:
        raise InputCorruptError(f"{path}: {error}") from None
    if not sequences:
        raise InputEmptyError(f"{path}: the file holds no sequence")
    return sequences


def _peptides(proteins: list[str], settings: DigestSettings) -> list[Any]:
    from pyopenms import AASequence, ProteaseDB, ProteaseDigestion

    if settings.enzyme not in (enzymes := ProteaseDB().getAllNames()):
        raise ParameterError(f"parameter 'enzyme' must be one of {', '.join(sorted(enzymes))}, not {settings.enzyme!r}")
    digestion = ProteaseDigestion()
    digestion.setEnzyme(settings.enzyme)
    digestion.setMissedCleavages(settings.missed_cleavages)
    longest = 1 + int(settings.mz_max * max(settings.charges) / _LIGHTEST_RESIDUE)
    # OpenMS's enzymes cleave at every X, which would make up peptides.
    chains = (AASequence.fromString(protein.replace("X", "B")) for protein in proteins)
    pieces = (piece for chain in chains for piece in digestion.digest(chain, 1, longest))
    return [piece for piece in pieces if not AMBIGUOUS.search(piece.toString())]


def _modified(peptides: list[Any], settings: DigestSettings) -> list[Any]:
    from pyopenms import ModifiedPeptideGenerator

    fixed, variable = (_modifications(settings, key) for key in ("fixed_modifications", "variable_modifications"))
    forms = []
    for peptide in peptides:
        ModifiedPeptideGenerator.applyFixedModifications(fixed, peptide)
        forms += ModifiedPeptideGenerator.applyVariableModifications(
            variable, peptide, settings.max_variable_modifications, True
        )
    return forms


def _modifications(settings: DigestSettings, key: str) -> Any:
    from pyopenms import ModifiedPeptideGenerator

    names = getattr(settings, key)
    try:
        return ModifiedPeptideGenerator.getModifications(list(names))
    except RuntimeError:
        raise ParameterError(f"parameter '{key}' takes names such as 'Oxidation (M)', not {list(names)}") from None
