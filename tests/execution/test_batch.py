import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from openms_peakplugins import ParameterError, PeakPickerAuto, PeakPickerLMS, make_tool, process_file, process_files
from openms_peakplugins.execution.naming import output_paths
from openms_peakplugins.formats.common.atomic import Outputs
from tests import toys
from tests.toys import ToyPicker, picker_tool


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for scans, name in enumerate("abcd", 1):
        toys.stored(f"{name}.mzML", toys.mixed_run(scans))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


@pytest.mark.parametrize("threads", ["1", "2"])
def test_bad_file_does_not_stop_the_rest(threads, capsys):
    Path("b.mzML").write_bytes(b"")
    assert picker_tool(["-in", "?.mzML", "-out_dir", "out/new", "-out_types", "mzML", "tsv", "-threads", threads]) == 4
    assert set(contents("out/new")) == {f"{name}.{kind}" for name in "acd" for kind in ("mzML", "tsv")}
    assert toys.loaded("out/new/d.mzML").size() == 8
    printed = capsys.readouterr()
    assert "4 files: 3 done, 0 skipped as done before, 1 failed" in printed.out
    assert printed.err.splitlines() == ["Error: b.mzML: the file is empty", "Error: 1 of 4 files failed: b.mzML"]


def test_rerun_skips_only_what_is_still_right():
    def redone(picker, resume=True):
        outcomes = process_files(picker, [f"{name}.mzML" for name in "abcd"], "out", resume=resume)
        return "".join(outcome.input.stem for outcome in outcomes if outcome.summary)

    assert redone(ToyPicker()) == "abcd"
    assert redone(ToyPicker()) == ""
    toys.stored("a.mzML", toys.mixed_run(5))
    Path("out/b.mzML").unlink()
    os.truncate("out/c.mzML", 100)
    assert redone(ToyPicker()) == "abc"
    assert redone(ToyPicker(threshold=600)) == "abcd"
    assert redone(ToyPicker(threshold=600), resume=False) == "abcd"


def test_rerun_heeds_the_model_and_the_options():
    picker = PeakPickerAuto()

    def is_redone(**how):
        return process_files(picker, "a.mzML", "out", resume=True, **how)[0].summary is not None

    assert [is_redone(), is_redone()] == [True, False]
    picker.instrument = picker.learn(toys.loaded("a.mzML"))
    assert [is_redone(), is_redone()] == [True, False]
    assert is_redone(write={"extra_arrays": False})


def test_workers_replace_no_file_of_an_input_folder():
    Path("plate").mkdir()
    np.savetxt("plate.tsv", np.column_stack(toys.profile().get_peaks()))
    os.link("plate.tsv", "plate/a.tsv")
    outcomes = process_files(PeakPickerLMS(), ["plate", "a.mzML"], ".", out_types=["tsv"], threads=2)
    assert "would overwrite an input" in str(outcomes[0].error)
    assert Path("plate.tsv").samefile("plate/a.tsv")


def test_interrupt_leaves_only_whole_files():
    def detect(profile, settings):
        if profile.intensity.max() == 902:
            signal.raise_signal(signal.SIGTERM)
        return toys.detect(profile, settings)

    assert make_tool("ToyPicker", replace(toys.TOY, detect=detect))(["-in", "*.mzML", "-out_dir", "out"]) == 143
    assert set(contents("out")) == {"a.mzML", "b.mzML"}


def test_a_batch_prints_a_line_a_file_their_sum_and_each_kind_of_warning_once(capsys):
    for name in "bd":
        toys.stored(f"{name}.mzML", toys.run_of(toys.sticks()))
    assert picker_tool(["-in", "?.mzML", "-out_dir", "out"]) == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines() == [
        "a.mzML: picked 1 of 2 spectra (3 peaks), skipped 1 (1 centroided)",
        "b.mzML: picked 0 of 1 spectra (0 peaks), skipped 1 (1 centroided); 1 warning",
        "c.mzML: picked 3 of 6 spectra (9 peaks), skipped 3 (3 centroided)",
        "d.mzML: picked 0 of 1 spectra (0 peaks), skipped 1 (1 centroided); 1 warning",
        "4 files: 4 done, 0 skipped as done before, 0 failed; "
        "picked 4 of 10 spectra (12 peaks), skipped 6 (6 centroided)",
    ]
    (warning,) = printed.err.splitlines()
    assert warning.startswith("Warning: b.mzML: no spectrum was picked")
    assert warning.endswith("(likewise 1 more file)")


KILLED_BATCH = """
import os
from dataclasses import replace
from openms_peakplugins import make_class, process_files
from tests import toys

def detect(profile, settings):
    return os._exit(9) if profile.intensity.max() == 901 else toys.detect(profile, settings)

picker = make_class("ToyPicker", replace(toys.TOY, detect=detect))()
process_files(picker, ["a.mzML", "b.mzML"], "out", out_types=["mzML", "tsv"])
"""


def test_resuming_removes_what_a_killed_batch_left_but_not_what_another_run_is_writing():
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    assert subprocess.run([sys.executable, "-c", KILLED_BATCH], env=environment, check=False).returncode == 9
    assert list(Path("out").glob(".partial-*"))
    Path("out/.partial-0123456789abcdef.mzML").touch()
    Path("out/.partial-of_dask/inner").mkdir(parents=True)
    with Outputs() as other_run:
        other_run.write_text("out/c.tsv", "whole")
        outcomes = process_files(ToyPicker(), ["a.mzML", "b.mzML"], "out", out_types=["mzML", "tsv"], resume=True)
    assert [outcome.summary is None for outcome in outcomes] == [True, False]
    assert sorted(os.listdir("out")) == [".peakplugins", "a.mzML", "a.tsv", "b.mzML", "b.tsv", "c.tsv"]  # noqa: PTH208


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: process_file(ToyPicker, "a.mzML", "x.mzML"), r"such as PeakPickerAuto\(\)"),
        (lambda: process_file(ToyPicker(), toys.mixed_run(), "x.mzML"), "not MSExperiment.*pickExperiment"),
        (lambda: process_file(ToyPicker(), ["a.mzML"], "x.mzML"), "not list.*process_files"),
        (lambda: process_files(ToyPicker(), [toys.mixed_run()], "out"), "not MSExperiment.*pickExperiment"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_told_the_way(call, words):
    with pytest.raises(TypeError, match=words):
        call()


def test_no_output_replaces_any_input():
    Path("b.txt").touch()
    before = contents(".")
    with pytest.raises(ParameterError, match="would overwrite an input"):
        process_files(ToyPicker(), ["b.txt", "a.mzML"], ".")
    assert contents(".") == before


@pytest.mark.parametrize(
    ("inputs", "stems"),
    [
        (["x/a.1.mzML.gz", "y/b.txt", "plate"], ["a.1", "b", "plate"]),
        (["day1/a.mzML", "day2/A.mzML", "day2/b.mzML"], ["day1_a", "day2_A", "b"]),
        (["a.mzML", "a.txt"], ["a_mzML", "a_txt"]),
        (["p/0_A1/1/fid", "p/0_A2/1/fid"], ["0_A1_1_fid", "0_A2_1_fid"]),
    ],
)
def test_namesakes_get_distinct_outputs(inputs, stems):
    outputs = output_paths([Path(name) for name in inputs], Path("out"), ["tsv"])
    assert outputs == [{"out_tsv": Path("out", f"{stem}.tsv")} for stem in stems]


def test_names_that_still_clash_are_refused():
    with pytest.raises(ParameterError, match="rename one"):
        output_paths([Path("x/a.txt"), Path("y/a.txt"), Path("x_a.txt")], Path("out"), ["tsv"])
