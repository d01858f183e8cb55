import re
import warnings

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import (
    InputCorruptError,
    PeakPickerAuto,
    PeakPickerLMS,
    SmoothingFilter,
    load,
    process_file,
    process_files,
)
from openms_peakplugins.execution import ranges
from openms_peakplugins.formats import store
from tests import toys
from tests.support import known_spectrum, wait_for_helpers

COUNT = 24


@pytest.fixture
def done_here(monkeypatch):
    """Every file counts as large. Gives the ranges that this process works on."""
    wait_for_helpers(monkeypatch)
    monkeypatch.setattr(ranges, "_LARGE_FILE_BYTES", 0)
    monkeypatch.setattr(ranges, "thread_count", lambda threads: 2)
    parts, written = [], ranges._written
    monkeypatch.setattr(ranges, "_written", lambda *arguments: parts.append(arguments[-1]) or written(*arguments))
    return parts


@pytest.fixture
def source(tmp_path):
    """With a chromatogram, repeated ids, fragment scans that refer to their parents, and some NaN."""
    run = pyopenms.MSExperiment()
    for index in range(COUNT):
        known = known_spectrum([1020.0, 1050.0 + index], [500.0, 900.0], seed=index)
        known.intensity[: index % 3] = np.nan
        spectrum = pyopenms.MSSpectrum()
        spectrum.set_peaks((known.mz, known.intensity))
        spectrum.setNativeID(f"scan={index % 20}")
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


def outcome(algorithm, source, threads, name="out.mzML", **how):
    with warnings.catch_warnings(record=True, action="always") as caught:
        summary = process_file(algorithm, source, source.with_name(name), threads=threads, test=True, **how)
    return source.with_name(name).read_bytes(), str(summary), summary.learned(), [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("algorithm", "how"),
    [
        (PeakPickerAuto(), {}),
        (PeakPickerAuto(ms_levels=[1]), {"name": "out.mzML.gz", "write": {"extra_arrays": False}}),
        (PeakPickerLMS(signal_to_noise=7), {"low_memory": True}),
        (SmoothingFilter(), {}),
    ],
)
def test_helpers_change_no_byte_and_no_message(algorithm, how, source, done_here):
    alone = outcome(algorithm, source, 1, **how)
    assert any("more: dropped" in line for line in alone[-1])
    assert outcome(algorithm, source, 2, **how) == alone
    assert range(1) not in done_here
    assert len(done_here) < COUNT


@pytest.mark.filterwarnings("ignore:.*dropped")
def test_all_spectra_of_a_batch_have_one_history(source, done_here, tmp_path):
    (result,) = process_files(PeakPickerAuto(), [source], tmp_path / "picked", threads=2)
    assert len(done_here) < COUNT
    assert len(set(re.findall(rb'<spectrum [^>]*dataProcessingRef="(\w+)"', result.outputs["out"].read_bytes()))) == 1


def test_a_warning_about_a_range_of_a_helper_reaches_the_user(source, done_here, monkeypatch):
    monkeypatch.setattr("openms_peakplugins.openms.scan_groups.sample_indices", lambda count: [2, 3])
    source.write_bytes(source.read_bytes().replace(b'defaultArrayLength="6000"', b'defaultArrayLength="7000"', 1))
    messages = outcome(PeakPickerAuto(), source, 2)[-1]
    assert sum("declares another number of points" in line for line in messages) == 1


def test_damage_in_a_range_of_a_helper_is_named_and_nothing_is_written(source, done_here, monkeypatch):
    monkeypatch.setattr("openms_peakplugins.openms.scan_groups.sample_indices", lambda count: [2, 3])
    source.write_bytes(re.sub(rb"<binary>....", b"<binary>!!!!", source.read_bytes(), count=1))
    with pytest.raises(InputCorruptError, match=r"'scan=0'.*not valid base64"):
        outcome(PeakPickerAuto(), source, 2)
    assert list(source.parent.iterdir()) == [source]


@pytest.mark.filterwarnings("ignore:.*dropped")
@pytest.mark.parametrize("case", ["table", "own method", "no index"])
def test_what_helpers_cannot_do_stays_on_threads(case, source, done_here, tmp_path):
    if case == "no index":
        store(source := tmp_path / "in.mzML.gz", load(tmp_path / "in.mzML"))
    picker = toys.ToyPicker() if case == "own method" else PeakPickerAuto()
    table = tmp_path / "peaks.tsv" if case == "table" else None
    assert process_file(picker, source, tmp_path / "out.mzML", out_tsv=table, threads=2).processed == COUNT
    assert load(tmp_path / "out.mzML").size() == COUNT
    assert done_here == []
