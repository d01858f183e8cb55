import gzip
import warnings
from dataclasses import replace

import numpy as np
import pyopenms
import pytest

from openms_peakplugins import make_class, process_file, store
from openms_peakplugins.methods.registry import PICKERS
from openms_peakplugins.topp.launcher import launch
from tests import toys
from tests.report.support import data_of, unpacked


def report_of(folder, name, *flags):
    assert toys.picker_tool(toys.words("-in", folder / name, "-out_report", folder / "r.html", *flags)) == 0
    return data_of((folder / "r.html").read_bytes())


@pytest.mark.parametrize("name", ["run.mzML", "run.mzML.gz"])
def test_the_page_shows_the_raw_profiles_of_the_picked_spectra(tmp_path, name):
    run = toys.mixed_run()
    (tmp_path / "run.mzML.gz").write_bytes(gzip.compress(toys.stored(tmp_path / "run.mzML", run).read_bytes()))
    heading, spectra = report_of(tmp_path, name, "-algorithm:threshold", 600)
    assert dict(heading["facts"])["Result"] == "picked 2 of 4 spectra (4 peaks), skipped 2 (2 centroided)"
    assert [(each["key"], each["value"]) for each in heading["parameters"] if each["default"]] == [
        ("threshold", "600.0")
    ]
    assert [spectrum["label"] for spectrum in spectra] == ["scan 1", "scan 3"]
    for spectrum in spectra:
        assert unpacked(spectrum["curves"]["signal"]).tolist() == run[spectrum["index"]].get_peaks()[1].tolist()
        assert unpacked(dict(spectrum["peaks"])["mz"]) == pytest.approx([1003, 1014.24])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.html", "run.mzML", "run.mzML.gz"]


@pytest.mark.parametrize("name", PICKERS)
def test_every_picker_gives_finite_curves_on_the_axis_of_the_signal(tmp_path, name):
    toys.stored(tmp_path / "run.mzML", toys.run_of(toys.profile(noise=2, points=3000), toys.spectrum_of([], [])))
    assert launch(toys.words(name, "-in", tmp_path / "run.mzML", "-out_report", tmp_path / "r.html")) == 0
    spectrum, empty = data_of((tmp_path / "r.html").read_bytes())[1]
    assert {"signal", "baseline"} <= set(spectrum["curves"])
    assert [np.isfinite(unpacked(curve)).sum() for curve in spectrum["curves"].values()] == [3000] * len(
        spectrum["curves"]
    )
    assert (empty["all_points"], empty["all_peaks"]) == (0, 0)


def test_the_peaks_are_those_after_the_step_across_spectra(tmp_path):
    toys.stored(tmp_path / "run.mzML", toys.run_of(toys.profile(), toys.profile([1003.0], [400.0])))
    _, spectra = report_of(tmp_path, "run.mzML", "-algorithm:common_only")
    assert [spectrum["all_peaks"] for spectrum in spectra] == [1, 1]


def test_scan_groups_come_from_the_picker_or_else_from_level_polarity_filter_string_and_faims_voltage(tmp_path):
    spectra = [toys.profile(rt=10.0 * number, level=1 + (number == 3)) for number in range(6)]
    filters = ["FTMS + p ESI Full ms [200.00-2000.00]", "ITMS + p ESI Full ms [200.00-2000.00]"]
    filters += ["FTMS + p ESI Full ms [300.00-900.00]", "FTMS + p ESI d Full ms2 810.79@cid35.00 [210.00-1635.00]"]
    for spectrum, scan_filter in zip(spectra, filters, strict=False):
        spectrum.setMetaValue("filter string", scan_filter)
    negative = pyopenms.InstrumentSettings()
    negative.setPolarity(pyopenms.IonSource.Polarity.NEGATIVE)
    spectra[4].setInstrumentSettings(negative)
    scans = pyopenms.AcquisitionInfo()
    scans.push_back(pyopenms.Acquisition())  # OpenMS writes the voltage only into a scan
    spectra[5].setAcquisitionInfo(scans)
    spectra[5].setDriftTime(-45.0)
    spectra[5].setDriftTimeUnit(pyopenms.DriftTimeUnit.FAIMS_COMPENSATION_VOLTAGE)
    toys.stored(tmp_path / "run.mzML", toys.run_of(*spectra))

    def times():
        groups = data_of((tmp_path / "r.html").read_bytes())[0]["groups"]
        return {group["name"]: unpacked(group["trends"]["peaks"]["rt"]).tolist() for group in groups}

    summary = process_file(toys.ToyPicker(), tmp_path / "run.mzML", out_report=tmp_path / "r.html")
    assert times() == {"MS1 FTMS": [0, 20], "MS1 ITMS": [10], "MS2 FTMS": [30], "MS1 -": [40], "MS1 cv=-45": [50]}
    assert "[MS1 ITMS] tallest: 900; shape: round" in summary.learned()

    def detect(signal, settings):
        return replace(toys.detect(signal, settings), learned={"scan_group": "alike"})

    picker = make_class("Grouping", replace(toys.TOY, detect=detect))()
    process_file(picker, tmp_path / "run.mzML", out_report=tmp_path / "r.html")
    assert times() == {"alike": [0, 10, 20, 30, 40], "alike cv=-45": [50]}


@pytest.mark.parametrize(
    ("times", "are_used"), [([0, 5, 9], True), ([-1, -1, -1], False), ([7, 7, 7], False), ([9, 2, 5], False)]
)
def test_only_times_that_advance_become_the_axis(tmp_path, times, are_used):
    store(tmp_path / "run.mzML", toys.run_of(*(toys.profile(rt=float(rt)) for rt in times)))
    assert report_of(tmp_path, "run.mzML")[0]["has_times"] == are_used


def test_a_test_run_gives_the_same_page_from_any_folder(tmp_path):
    for name in "ab":
        (tmp_path / name).mkdir()
        toys.stored(tmp_path / name / "run.mzML", toys.mixed_run())
        report_of(tmp_path / name, "run.mzML", "-test")
    assert (tmp_path / "a/r.html").read_bytes() == (tmp_path / "b/r.html").read_bytes()


def test_a_batch_writes_a_page_for_each_input(tmp_path):
    inputs = [toys.stored(tmp_path / f"{name}.mzML", toys.mixed_run()) for name in "ab"]
    assert toys.picker_tool(toys.words("-in", *inputs, "-out_dir", tmp_path, "-out_types", "html", "-threads", 2)) == 0
    assert data_of((tmp_path / "b.html").read_bytes())[0]["title"] == "ToyPicker: b.mzML"


def test_reading_again_warns_of_nothing_again(tmp_path):
    rows = [f"{mz} {intensity}" for mz, intensity in zip(*toys.profile().get_peaks(), strict=True)]
    rows[500] = "1010.0 nan"
    (tmp_path / "a.txt").write_text("\n".join([*rows, "end of export"]), encoding="utf-8")

    def warned(**outputs):
        with warnings.catch_warnings(record=True, action="always") as caught:
            process_file(toys.ToyPicker(), tmp_path / "a.txt", **outputs)
        return [str(warning.message) for warning in caught]

    assert warned(out_report=tmp_path / "r.html") == warned(out_tsv=tmp_path / "r.tsv") != []
    assert "dropped 1 NaN" in data_of((tmp_path / "r.html").read_bytes())[0]["warnings"][0]
