"""Worker processes change no result and no message."""

import os
import re
import warnings

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import PeakPickerAuto, PeakPickerLMS, SmoothingFilter, process_file, process_files
from openms_peakplugins.formats import store
from openms_peakplugins.parallel import processes
from tests import toys
from tests.execution.test_cluster import content
from tests.support import known_spectrum

COUNT = 12


@pytest.fixture
def from_workers(monkeypatch):
    """Workers start at once. Gives a list that grows by each result that comes from one."""
    monkeypatch.setattr(processes, "_WORTH_STARTING_SECONDS", -1)
    monkeypatch.setattr(processes, "thread_count", lambda threads: 2)
    results, relay = [], processes.Relay.__call__
    monkeypatch.setattr(processes.Relay, "__call__", lambda *arguments: results.append(1) or relay(*arguments))
    return results


@pytest.fixture
def source(tmp_path):
    """With a chromatogram, repeated ids, fragment scans that refer to their parents, and some NaN."""
    run = pyopenms.MSExperiment()
    for index in range(COUNT):
        known = known_spectrum([1020.0, 1050.0 + index], [500.0, 900.0], seed=index)
        known.intensity[: index % 3] = np.nan
        spectrum = pyopenms.MSSpectrum()
        spectrum.set_peaks((known.mz, known.intensity))
        spectrum.setNativeID(f"scan={index % 10}")
        spectrum.setName(f"sample <{index}>")
        if index % 2:
            precursor = pyopenms.Precursor()
            precursor.setMetaValue("spectrum_ref", f"scan={index - 1}")
            spectrum.setMSLevel(2)
            spectrum.setPrecursors([precursor])
        run.addSpectrum(spectrum)
    chromatogram = pyopenms.MSChromatogram()
    chromatogram.set_peaks((np.arange(5.0), np.arange(5.0)))
    run.addChromatogram(chromatogram)
    store(tmp_path / "in.mzML", run)
    return tmp_path / "in.mzML"


def told(call):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return call(), [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("algorithm", "on_workers"),
    [
        (PeakPickerLMS(signal_to_noise=7, ms_levels=[1]), COUNT),
        (SmoothingFilter(), COUNT),
        (PeakPickerAuto(), 0),
        (toys.ToyPicker(), 0),
    ],
    ids=["picker", "filter", "compiled", "the user's own"],
)
def test_spectra(algorithm, on_workers, source, from_workers):
    out = source.with_name("out.mzML")

    def outcome(threads):
        return told(lambda: str(process_file(algorithm, source, out, threads=threads, test=True))), out.read_bytes()

    alone = outcome(1)
    assert any("dropped" in line for line in alone[0][1])
    assert outcome(2) == alone
    assert len(from_workers) == on_workers


def test_whole_files(source, from_workers, monkeypatch):
    monkeypatch.chdir(source.parent)
    source.with_name("empty.mzML").touch()
    miscounted = re.sub(rb'defaultArrayLength="6000"', b'defaultArrayLength="7000"', source.read_bytes(), count=1)
    source.with_name("miscounted.mzML").write_bytes(miscounted)
    inputs = ["in.mzML", "empty.mzML", "miscounted.mzML"]

    def outcome(folder, threads):
        how = {"out_types": ["mzML", "tsv"], "threads": threads, "test": True}
        outcomes, messages = told(lambda: process_files(PeakPickerLMS(), inputs, folder, **how))
        files = {path.name: content(path) for path in (source.parent / folder).glob("*.*") if path.is_file()}
        return [str(each.error or each.summary) for each in outcomes], messages, files, sorted(os.listdir(folder))  # noqa: PTH208

    alone = outcome("one", 1)
    assert any("declares another number of points" in line for line in alone[1])
    assert outcome("two", 2) == alone
    assert len(from_workers) == len(inputs)
