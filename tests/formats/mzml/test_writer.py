import gzip
import re
import shutil
import subprocess

import pyopenms
import pytest

from openms_peakplugins import errors
from openms_peakplugins.formats import load, open_sink, store
from openms_peakplugins.formats.spectra.mzml import writer
from tests.formats.support import (
    AWKWARD,
    assert_valid,
    assert_valid_indexed_mzml,
    by_pyopenms,
    disk_with_room_for,
    experiment,
    float_array,
    names_in,
    points_of,
    processing,
    refused,
    run,
    spectrum,
)
from tests.support import shared

HISTORIES = ["a", "a", "b", "a", "ab", "b", "c", "a"]


def history(item):
    return "".join(step.getSoftware().getName() for step in item.getDataProcessing())


def mixed_run():
    """Every spectrum has its own copies of its data processing, and its own source file."""
    made = run(len(HISTORIES))
    for number, (each, steps) in enumerate(zip(made.iter_spectrum_views(), HISTORIES, strict=True)):
        each.setDataProcessing([processing(name) for name in steps])
        origin = pyopenms.SourceFile()
        origin.setNameOfFile(f"{number}.txt")
        origin.setPathToFile("file://C:\\100% data")
        each.setSourceFile(origin)
    chromatogram = made.getChromatogram(0)
    chromatogram.setDataProcessing([processing("d")])
    made.setChromatograms([chromatogram])
    return made


def test_valid_indexed_and_read_by_pyopenms(tmp_path):
    store(tmp_path / "ü.mzML", mixed_run())
    assert_valid_indexed_mzml((tmp_path / "ü.mzML").read_bytes())
    loaded = by_pyopenms(tmp_path / "ü.mzML")
    assert points_of(loaded) == points_of(mixed_run())
    assert [history(each) for each in loaded] == HISTORIES
    assert [each.getSourceFile().getNameOfFile() for each in loaded] == [f"{number}.txt" for number in range(8)]
    assert history(loaded.getChromatogram(0)) == "d"
    on_disc = pyopenms.OnDiscMSExperiment()
    assert on_disc.openFile(str(tmp_path / "ü.mzML"))
    assert points_of([on_disc.getSpectrum(6)]) == points_of([spectrum(6)])


@pytest.mark.parametrize("points", [1, 1000])
def test_the_file_does_not_depend_on_the_batches(tmp_path, monkeypatch, points):
    store(tmp_path / "whole.mzML", mixed_run())
    monkeypatch.setattr(writer, "_BATCH_POINTS", points)
    store(tmp_path / "pieces.mzML.gz", mixed_run())
    assert gzip.decompress((tmp_path / "pieces.mzML.gz").read_bytes()) == (tmp_path / "whole.mzML").read_bytes()


def test_native_ids_and_names_survive(tmp_path):
    wanted = ["scan=1", "A1", "spot 7", AWKWARD, "scan=1", "a=1 b", "file=é&<"]
    spectra = [spectrum(number) for number in range(len(wanted))]
    for each, native_id in zip(spectra, wanted, strict=True):
        each.setNativeID(native_id)
        each.setName(native_id[::-1])
    store(tmp_path / "a.mzML", experiment(spectra))
    assert_valid_indexed_mzml((tmp_path / "a.mzML").read_bytes())
    loaded = load(tmp_path / "a.mzML")
    assert [(each.getNativeID(), each.getName()[::-1]) for each in loaded] == list(zip(wanted, wanted, strict=True))
    assert all(each.isMetaEmpty() for each in loaded)
    assert [each.getNativeID() for each in by_pyopenms(tmp_path / "a.mzML")][:3] == [
        "scan=1",
        "name=A1",
        "name=spot%207",
    ]


def test_text_stays_text(tmp_path):
    made, step = spectrum(points=2), processing(AWKWARD)
    software = step.getSoftware()
    software.setVersion(AWKWARD)
    step.setSoftware(software)
    made.setDataProcessing([step])
    made.setMetaValue("note", AWKWARD + "\x01")
    made.setFloatDataArrays([float_array(AWKWARD, [1, 2])])
    store(tmp_path / "a.mzML", experiment([made]))
    assert_valid_indexed_mzml((tmp_path / "a.mzML").read_bytes())
    loaded = load(tmp_path / "a.mzML")[0]
    assert loaded.getMetaValue("note") == AWKWARD + "?"
    assert loaded.getFloatDataArrays()[0].getName() == AWKWARD
    assert loaded.getDataProcessing()[0].getSoftware().getVersion() == AWKWARD


def with_arrays(*names):
    made = spectrum(points=3)
    made.setFloatDataArrays([float_array(name, [1, 2, 3]) for name in names])
    return made


@pytest.mark.parametrize("names", [(), ("FWHM_ppm", "area"), ("FWHM", "mean ion mobility drift time array")])
def test_arrays_are_written_as_pyopenms_writes_them(tmp_path, names):
    made = experiment([with_arrays(*names)])
    store(tmp_path / "a.mzML", made)
    texts = (tmp_path / "a.mzML").read_text(), pyopenms.MzMLFile().storeBuffer(made)
    ours, theirs = (re.search(r"(?s)</scanList>.*</spectrum>", text)[0] for text in texts)
    assert ours == theirs


def test_a_spectrum_without_peaks_keeps_its_arrays(tmp_path):
    made = spectrum(points=0)
    made.setFloatDataArrays([float_array("FWHM_ppm", [])])
    store(tmp_path / "a.mzML", experiment([made]))
    assert_valid_indexed_mzml((tmp_path / "a.mzML").read_bytes())
    for loaded in (load(tmp_path / "a.mzML"), by_pyopenms(tmp_path / "a.mzML")):
        assert [each.getName() for each in loaded[0].getFloatDataArrays()] == ["FWHM_ppm"]


def test_extra_arrays_can_be_left_out(tmp_path):
    made = experiment([with_arrays("FWHM")])
    store(tmp_path / "a.mzML", made, extra_arrays=False)
    assert (tmp_path / "a.mzML").read_text().count("<binary>") == 2
    assert len(made[0].getFloatDataArrays()) == 1


@pytest.mark.parametrize(
    ("unit", "value"), [("MILLISECOND", 54.625), ("VSSC", 1.25), ("FAIMS_COMPENSATION_VOLTAGE", -45)]
)
def test_a_drift_time_survives(tmp_path, unit, value):
    made = spectrum()
    made.setDriftTime(value)
    made.setDriftTimeUnit(pyopenms.DriftTimeUnit[unit])
    store(tmp_path / "a.mzML", experiment([made]))
    loaded = by_pyopenms(tmp_path / "a.mzML")[0]
    assert (loaded.getDriftTimeUnit().name, loaded.getDriftTime(), loaded.getRT()) == (unit, value, 0)


def test_without_spectra(tmp_path):
    store(tmp_path / "nothing.mzML", experiment([]))
    assert_valid((tmp_path / "nothing.mzML").read_bytes(), "mzML_1_10")
    assert load(tmp_path / "nothing.mzML").size() == 0
    store(tmp_path / "chromatogram.mzML", run(0))
    assert_valid_indexed_mzml((tmp_path / "chromatogram.mzML").read_bytes())
    assert load(tmp_path / "chromatogram.mzML").getNrChromatograms() == 1


def test_empty_spectra(tmp_path):
    store(tmp_path / "a.mzML", experiment([pyopenms.MSSpectrum(), pyopenms.MSSpectrum()]))
    assert_valid_indexed_mzml((tmp_path / "a.mzML").read_bytes())
    assert points_of(load(tmp_path / "a.mzML")) == [[[], []]] * 2


def test_refused_on_entry(tmp_path):
    with refused(errors.CannotWriteError, "a.mzML", "does not exist"):
        open_sink(tmp_path / "no" / "a.mzML").__enter__()
    with refused(errors.ParameterError, "a.mgf", "mzML, mzML.gz, imzML"):
        open_sink(tmp_path / "a.mgf").__enter__()


@pytest.mark.parametrize("missing", [10, 20_000], ids=["at the end", "midway"])
def test_full_disk(tmp_path, missing):
    store(tmp_path / "a.mzML", run(20))
    earlier = (tmp_path / "a.mzML").read_bytes()
    with refused(errors.CannotWriteError, "a.mzML", "too large"), disk_with_room_for(len(earlier) - missing):
        store(tmp_path / "a.mzML", run(20))
    assert names_in(tmp_path) == ["a.mzML"]
    assert (tmp_path / "a.mzML").read_bytes() == earlier


def test_interrupt_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), open_sink(tmp_path / "a.mzML") as sink:
        sink.add_spectrum(spectrum())
        raise KeyboardInterrupt
    assert names_in(tmp_path) == []


@pytest.mark.skipif(not shutil.which("FileInfo"), reason="needs OpenMS's FileInfo")
def test_openms_accepts_the_index(tmp_path):
    store(tmp_path / "a.mzML", mixed_run())
    result = subprocess.run(["FileInfo", "-in", tmp_path / "a.mzML", "-i"], capture_output=True, text=True, check=True)
    assert "Found a valid indexed mzML XML File with 8 spectra and 1 chromatograms" in result.stdout


WITH_UNITS = ("base peak m/z", "base peak intensity", "lowest observed m/z", "highest observed m/z")


@pytest.mark.parametrize("name", ["lcms/mzML_with_UV.mzML", "lcms/ATEHLSTLSEK_profile.mzML", "maldi/A1-0_A1.mzXML"])
def test_real_files_keep_all_that_pyopenms_keeps(tmp_path, name):
    loaded = load(shared(f"spectra/{name}"))
    store(tmp_path / "ours.mzML", loaded)
    pyopenms.MzMLFile().store(str(tmp_path / "theirs.mzML"), loaded)
    assert_valid_indexed_mzml((tmp_path / "ours.mzML").read_bytes())
    ours, theirs = by_pyopenms(tmp_path / "ours.mzML"), by_pyopenms(tmp_path / "theirs.mzML")
    for each in (*ours.iter_spectrum_views(), *theirs.iter_spectrum_views()):
        for key in filter(each.metaValueExists, WITH_UNITS):
            each.setMetaValue(key, each.getMetaValue(key))  # drops the unit, which only ours has
    assert ours.getSpectra() == theirs.getSpectra()
    assert points_of(ours.getChromatograms()) == points_of(theirs.getChromatograms())
    assert (ours.getInstrument(), ours.getDateTime().get()) == (theirs.getInstrument(), theirs.getDateTime().get())
