import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pyopenms
import pytest

from openms_peakplugins import __version__
from openms_peakplugins.topp.launcher import launch
from tests import toys
from tests.toys import picker_tool

pytestmark = pytest.mark.usefixtures("folder")


def values_for(line):
    calls = []
    assert replace(picker_tool, run=calls.append)(line.split()) == 0
    return calls[0].values


def write_ini(path="a.ini", **values):
    """As OpenMS writes it."""
    param = pyopenms.Param()
    for key, value in values.items():
        param.setValue(key.replace("__", ":"), value)
    pyopenms.ParamXMLFile().store(path, param)
    return Path(path)


def test_flags_of_every_kind():
    values = values_for(
        "-in a b -algorithm:ms_levels 1 2 -algorithm:common_only -algorithm:learn false -algorithm:shape:width 1e-2 "
        "-algorithm:count 5 -algorithm:count 6"
    )
    keys = ("ms_levels", "common_only", "learn", "shape:width", "count")
    assert [values[f"algorithm:{key}"] for key in keys] == [(1, 2), True, False, 0.01, 5]
    assert values["in"] == ("a", "b")


def test_negative_number_is_a_value():
    assert toys.filter_tool(["-in", "run.mzML", "-out", "out.mzML", "-algorithm:floor", "-.5"]) == 0


def test_precedence_is_flag_instance_tool_common_default():
    keys = ("threads", "debug", "algorithm__count", "algorithm__threshold")
    layers = {"ToyPicker__1__": 2, "common__ToyPicker__": 3, "common__": 4}
    write_ini(**{prefix + key: depth for prefix, depth in layers.items() for key in keys[:depth]}, common__foreign=1)
    values = values_for("-in a -ini a.ini -threads 1")
    assert [values[key.replace("__", ":")] for key in (*keys, "algorithm__shape__width")] == [1, 2, 3, 4, 0.25]


def test_files_may_come_from_the_ini():
    write_ini(ToyPicker__1__in=["run.mzML"], ToyPicker__1__out="pické.mzML")
    assert picker_tool(["-ini", "a.ini"]) == 0
    assert toys.loaded("pické.mzML")[0].size() == 3


def test_ini_of_another_tool_gives_a_warning(capsys):
    write_ini(Other__1__threads=4)
    assert values_for("-in a -ini a.ini")["threads"] == 1
    assert "has no section 'ToyPicker:1'" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_ini_as_editors_save_it(encoding):
    text = write_ini(ToyPicker__1__out="März €.mzML", ToyPicker__1__force=" TRUE ").read_text(encoding="utf-8")
    Path("a.ini").write_text("\n" + text, encoding=encoding, newline="\r\n")
    values = values_for("-in a -ini a.ini")
    assert (values["out"], values["force"]) == ("März €.mzML", True)


def test_written_ini_and_ctd_hold_the_given_values():
    write_ini(ToyPicker__1__algorithm__count=8)
    line = '-ini a.ini -algorithm:learn false -algorithm:ms_levels 2 3 -out <&"é>.mzML -in x'
    assert picker_tool([*line.split(), "-write_ini", "b.ini", "-write_ctd", "."]) == 0
    assert values_for("-ini b.ini") == values_for("-ini ToyPicker.ctd") == values_for(line)


def test_ini_on_standard_output_is_right_in_any_encoding(capsys):
    assert picker_tool(["-in", "März", "-write_ini", "-"]) == 0
    Path("a.ini").write_text(capsys.readouterr().out, encoding="ascii")
    assert values_for("-ini a.ini")["in"] == ("März",)


def test_openms_reads_the_tags_that_workflow_engines_need():
    picker_tool(["-write_ini", "a.ini"])
    param = pyopenms.Param()
    pyopenms.ParamXMLFile().load("a.ini", param)
    assert set(param.getTags("ToyPicker:1:in")) == {"input file", "required"}
    assert param.getValue("ToyPicker:1:in") == ""
    assert param.hasTag("ToyPicker:1:out_features", "output file")
    assert param.getValidStrings("ToyPicker:1:out_features") == ["*.featureXML"]
    assert param.getValidStrings("ToyPicker:1:out") == ["*.mzML"]  # with more, ExecutePipeline finds no extension
    assert param.getEntry("ToyPicker:1:algorithm:shape:width").max_float == 100


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("-out a.mzML", 7, "'-in' is required"),
        ("-in run.mzML", 7, "no output is named"),
        ("run.mzML", 6, "'run.mzML' follows no option"),
        ("-in run.mzML -out", 6, "'-out' takes one value"),
        ("-in run.mzML -out a b", 6, "'-out' takes one value, not 2"),
        ("-in run.mzML -threshold 3", 6, "did you mean '-algorithm:threshold'?"),
        ("--in run.mzML", 6, "did you mean '-in'?"),
        ("-in run.mzML -algorithm:count 0", 6, "'algorithm:count' must be an integer from 1 to 9, not '0'"),
        ("-in run.mzML -threads -1", 6, "'threads' must be"),
        ("-in run.mzML -force yes", 6, "true or false"),
        ("-in run.mzML -instance 2", 6, "'instance' must be"),
        ("-in run.mzML other.mzML -out a.mzML", 6, "2 inputs need -out_dir"),
        ("-in run.mzML -out a.mzML -out_dir b", 6, "-out does not go with -out_dir"),
        ("-in run.mzML -out a.mzML -resume", 6, "need -out_dir"),
        ("-in run.mzML -out a.txt", 6, "a.txt: spectra are written as"),
        ("-in run.mzML -out_features a.mzML", 6, "a.mzML: features are written as featureXML"),
        ("-in run.mzML -out a.mzML -log run.mzML", 6, "run.mzML: the output would overwrite an input"),
        (
            "-in run.mzML -out a.mzML -algorithm:ms_levels 2",
            8,
            "run.mzML: spectrum 'scan=2': it is declared centroided",
        ),
        ("-ini missing.ini", 1, "missing.ini: no such file"),
        ("-ini run.mzML", 3, "run.mzML: is not an INI file"),
        ("-ini typo.ini", 6, "typo.ini: unknown parameter 'algorithm:cont'; did you mean 'algorithm:count'?"),
        ("-ini range.ini", 6, "range.ini: parameter 'algorithm:count' must be"),
        ("-write_ini nowhere/a.ini", 5, "nowhere"),
    ],
)
def test_wrong_command_is_one_line_and_its_exit_code(line, code, message, capsys, folder):
    write_ini("typo.ini", ToyPicker__1__algorithm__cont=1)
    write_ini("range.ini", ToyPicker__1__algorithm__count=99)
    before = set(folder.iterdir())
    assert picker_tool(line.split()) == code
    (error,) = capsys.readouterr().err.splitlines()
    assert message in error
    assert set(folder.iterdir()) == before


def test_help_hides_advanced_options_and_no_arguments_is_an_error(capsys):
    assert picker_tool([]) == 6
    page = capsys.readouterr().out
    assert "-algorithm:shape:width" in page
    assert "doi:10.1000/182" in page
    assert "-algorithm:shape:kind" not in page


def test_log_has_the_summary_the_learned_and_with_debug_each_spectrum(capsys):
    assert picker_tool(["-in", "run.mzML", "-out", "a.mzML", "-log", "a.log"]) == 0
    assert "run.mzML: picked 2 of 4 spectra (6 peaks), skipped 2 (2 centroided)" in capsys.readouterr().out
    assert "tallest: 900.5" in Path("a.log").read_text(encoding="utf-8")
    assert picker_tool(["-in", "run.mzML", "-out", "a.mzML", "-log", "a.log", "-debug", "1"]) == 0
    log = Path("a.log").read_text(encoding="utf-8")
    assert log.count("picked 2 of 4") == 2
    assert log.count("spectrum 'scan=3': processed; 3 points; tallest 901") == 1


def test_launcher_lists_and_suggests(capsys):
    assert launch([]) == 0
    assert "PeakPickerMAPV" in capsys.readouterr().out
    assert launch(["mapv"]) == 6
    assert "did you mean 'PeakPickerMAPV'" in capsys.readouterr().err


def test_module_runs_a_tool():
    command = [sys.executable, "-m", "openms_peakplugins", "PeakPickerMAPV", "--version"]
    assert subprocess.check_output(command, text=True).strip() == f"PeakPickerMAPV (openms-peakplugins) {__version__}"


def test_run_in_a_process_of_its_own_ends_quietly_whatever_data_path_openms_has(folder):
    command = [sys.executable, "-m", "openms_peakplugins", "PeakPickerLMS", "-in", "run.mzML", "-out", "a.mzML"]
    command += ["-out_features", "a.featureXML", "-no_progress"]
    done = subprocess.run(
        command, env=os.environ | {"OPENMS_DATA_PATH": str(folder)}, capture_output=True, text=True, check=True
    )
    assert [line for line in done.stderr.splitlines() if not line.startswith("Compiling")] == []
    assert "picked 2 of 4" in done.stdout


def test_real_file_info_reads_the_outputs():
    assert picker_tool(["-in", "run.mzML", "-out", "a.mzML", "-out_features", "a.featureXML"]) == 0
    spectra = toys.run_topp("FileInfo", "-in", "a.mzML", "-p")
    assert "Total number of peaks: 129" in spectra
    assert "ToyPicker" in spectra
    assert "Number of features: 6" in toys.run_topp("FileInfo", "-in", "a.featureXML")
