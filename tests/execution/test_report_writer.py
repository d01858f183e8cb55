import gzip
import warnings

import numpy as np
import pytest

from openms_peakplugins import process_file
from openms_peakplugins.methods.registry import PICKERS
from openms_peakplugins.topp.launcher import launch
from tests import toys
from tests.report.support import data_of, unpacked


def report_of(folder, name, *flags):
    assert toys.picker_tool(toys.words("-in", folder / name, "-out_report", folder / "r.html", *flags)) == 0
    return data_of((folder / "r.html").read_bytes())


@pytest.mark.parametrize("name", ["run.mzML", "run.mzML.gz"])
@pytest.mark.parametrize("mode", ["inmemory", "lowmemory"])
def test_the_page_shows_the_raw_profiles_of_the_picked_spectra(tmp_path, name, mode):
    run = toys.mixed_run()
    (tmp_path / "run.mzML.gz").write_bytes(gzip.compress(toys.stored(tmp_path / "run.mzML", run).read_bytes()))
    heading, spectra = report_of(tmp_path, name, "-processOption", mode, "-algorithm:threshold", 600)
    assert dict(heading["facts"])["result"] == "picked 2 of 4 spectra (4 peaks), skipped 2 (2 centroided)"
    assert [(each["key"], each["value"]) for each in heading["parameters"] if each["default"]] == [
        ("threshold", "600.0")
    ]
    assert [spectrum["label"] for spectrum in spectra] == ["scan=1", "scan=3"]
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
