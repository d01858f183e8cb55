"""The HTML report as an output of a run."""

import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from pyopenms import DriftTimeUnit, MSSpectrum

from ..errors import PeakPluginsWarning
from ..formats.common.atomic import Outputs, writing
from ..formats.common.pixels import pixel_of
from ..formats.common.source import Source, printable
from ..openms.steps import Result, Step
from ..openms.summary import Summary
from ..report.detail import Shown
from ..report.groups import Picked
from ..report.page import Heading, Report
from ..version import SOFTWARE, __version__
from .job import Plan


@contextmanager
def report_writer(path: Path, plan: Plan, source: Source, outputs: Outputs) -> Iterator[Callable[[Result], None]]:
    def add(result: Result) -> None:
        summary.add(result)
        if result.finding.peaks is not None:
            spectrum, pixel = result.spectrum, pixel_of(result.spectrum)
            picked = Picked(
                result.index, result.finding.points_before, result.finding.peaks, _group(result), spectrum.getRT()
            )
            with writing(path):
                report.add(picked, pixel and pixel[:2])

    summary = Summary(plan.step.verb)
    # Beside the output, because the system's folder for such files is often small, or is memory.
    with writing(path):
        scratch = tempfile.TemporaryFile(prefix=".partial-", dir=path.resolve().parent)  # noqa: SIM115
    try:
        report = Report(scratch)
        yield add
        with writing(path):
            scratch.flush()
        page = report.page(_heading(plan.step, source, summary), partial(_shown, plan.step, source))
    finally:
        with suppress(OSError):  # on a full disk, closing fails as the writing did
            scratch.close()
    outputs.write_text(path, page)


def _group(result: Result) -> str:
    """Scans at different FAIMS voltages may be alike to a picker, but they hold different ions."""
    name, spectrum = result.scan_group, result.spectrum
    if spectrum.getDriftTimeUnit() == DriftTimeUnit.FAIMS_COMPENSATION_VOLTAGE:
        return f"{name} cv={spectrum.getDriftTime():g}"
    return name


def _heading(step: Step, source: Source, summary: Summary) -> Heading:
    path = source.path.absolute()
    facts = {"Input": printable(path.name if step.test else str(path)), "Result": str(summary)}
    if not step.test:
        facts |= {"Software": f"{SOFTWARE} {__version__}", "Made": f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}"}
    title = f"{step.name}: {printable(path.name)}"
    return Heading(title, facts, summary.warnings(), step.settings, step.method.citations, summary.learned())


def _shown(step: Step, source: Source, chosen: list[Picked]) -> Iterator[Shown]:
    """Results carry neither profile nor curves, so these few spectra are read and picked again."""
    spectra = _read_again(source, [picked.index for picked in chosen])
    for picked in chosen:
        with warnings.catch_warnings(action="ignore", category=PeakPluginsWarning):  # the first reading gave them
            spectrum = next(spectra)
        mz, intensity = spectrum.get_peaks()
        response = step.response_for(spectrum, mz, step.groups.place(spectrum, mz, intensity)[1])
        peaks = replace(picked.peaks, curves=step.method.run(mz, intensity, step.settings, response).curves)
        facts = {"index": str(picked.index), "scan group": picked.group} | _facts(spectrum)
        yield Shown(picked.index, _label(spectrum, picked), facts, mz, intensity, peaks)


def _label(spectrum: MSSpectrum, picked: Picked) -> str:
    """Short enough for a menu: of a native ID, only the scan number."""
    if pixel := pixel_of(spectrum):
        return "pixel x {}, y {}".format(*pixel)
    scan = re.search(r"\bscan=(\d+)$", spectrum.getNativeID())
    return spectrum.getName() or (f"scan {scan[1]}" if scan else spectrum.getNativeID()) or f"index {picked.index}"


def _read_again(source: Source, indices: list[int]) -> Iterator[MSSpectrum]:
    if source.random_access:
        return (spectrum for index in indices for spectrum in source.spectra(index, index + 1))
    return (spectrum for index, spectrum in enumerate(source.spectra()) if index in indices)


def _facts(spectrum: MSSpectrum) -> dict[str, str]:
    facts = {"native ID": spectrum.getNativeID(), "MS level": str(max(spectrum.getMSLevel(), 1))}
    if spectrum.getRT() > 0:
        facts["RT"] = f"{spectrum.getRT() / 60:.2f} min ({spectrum.getRT():.1f} s)"
    if precursors := spectrum.getPrecursors():
        facts["precursor m/z"] = f"{precursors[0].getMZ():.4f}"
    if pixel := pixel_of(spectrum):
        facts["pixel"] = "x {}, y {}, z {}".format(*pixel)
    return facts
