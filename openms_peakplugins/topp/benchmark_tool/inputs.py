"""The spectra of a benchmark, each with its truth."""

import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...errors import IncompatibleDataError, MissingParameterError, ParameterError, PeakPluginsWarning
from ...evaluation import KnownSpectrum, Matching, digest, read_truth
from ...evaluation.peptides import read_fasta
from ...evaluation.truth_table import TruthTable
from ...formats.common.source import Source
from ...openms.selection import Verdict, judge
from ..tool import Call


def truth_of(call: Call) -> TruthTable:
    if call["truth"] and call["fasta"]:
        raise ParameterError("give -truth or -fasta, not both")
    if call["fasta"]:
        return TruthTable({}, digest(read_fasta(call["fasta"]), **call.settings["digest"].to_values()))
    if not call["truth"]:
        raise MissingParameterError("the true peaks are missing; give -truth or -fasta")
    return read_truth(call["truth"])


def known_spectra(source: Source, table: TruthTable, call: Call) -> list[KnownSpectrum]:
    """The profile spectra. Those that a picker's tool would copy are left out, and so is their truth."""
    last = max(table.by_spectrum, default=-1)
    if last >= source.spectrum_count:
        raise IncompatibleDataError(
            f"{call['truth']}: names spectrum {last}, but {source.path} has only {source.spectrum_count:,}; "
            "spectra are counted from 0"
        )
    spectra = list(islice(_profiles(source, table, call), call["first"] or None))
    if not spectra:
        raise IncompatibleDataError(f"{source.path}: the file holds no profile spectra")
    for doubt in _doubts(spectra, call.settings["match"]):
        warnings.warn(f"{call['truth'] or call['fasta']}: {doubt}", PeakPluginsWarning, stacklevel=2)
    return spectra


def _profiles(source: Source, table: TruthTable, call: Call) -> Iterator[KnownSpectrum]:
    """A digest says nothing of what lies outside its range, so that is cut off."""
    low, high = (call.settings["digest"].mz_min, call.settings["digest"].mz_max) if call["fasta"] else (-np.inf, np.inf)
    for index, spectrum in enumerate(source.spectra()):
        if judge(spectrum, (), call["force"])[0] is Verdict.PROCESSED:
            mz, intensity = spectrum.get_peaks()
            kept = (mz > low) & (mz < high)
            yield KnownSpectrum(mz[kept], intensity[kept], table[index])


def _doubts(spectra: list[KnownSpectrum], matching: Matching) -> Iterator[str]:
    is_strict = matching.rule == "strict" and not matching.tolerance
    if is_strict and not all((each.truth.fwhm > 0).all() for each in spectra):
        yield "true peaks without a FWHM are matched one to one within 1%; narrow that with -match:tolerance"
    outside = 0
    for each in spectra:
        reach, (low, high) = matching.reach(each.truth), each.mz[[0, -1]] if len(each.mz) else (np.inf, -np.inf)
        outside += int(np.sum((each.truth.mz + reach < low) | (each.truth.mz - reach > high)))
    if outside:
        yield f"{outside:,} true peak(s) lie outside their spectrum's m/z range, where no picker can find them"
