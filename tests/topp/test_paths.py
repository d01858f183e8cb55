import os
import re
from pathlib import Path

import pytest

from openms_peakplugins.topp.catalog import load_tool, tool_summaries
from openms_peakplugins.topp.tool import FileOption
from tests import toys

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("name", ["PeakPickerAuto", *list(tool_summaries())[-4:]])
def test_no_output_of_a_tool_replaces_any_of_its_inputs(name, capsys):
    tool = load_tool(name)
    options = [each for each in tool.options if isinstance(each, FileOption)]
    assert tool(["-write_ini", "kept"]) == 0
    before = Path("kept").read_bytes()
    for source in ["ini", *(each.key for each in options if each.role == "input-file")]:
        for target in ["log", *(each.key for each in options if each.role == "output-file")]:
            flags = {each.key: each.key for each in options if each.required} | {source: "kept", target: "./kept"}
            assert tool([word for key, path in flags.items() for word in (f"-{key}", path)]) == 6
            assert f"would overwrite an input (-{source})" in capsys.readouterr().err
    assert Path("kept").read_bytes() == before


@pytest.mark.parametrize(
    "line",
    [
        "-in a.imzML -out b.mzML -log a.ibd",
        "-in *.imzML -out_dir picked -log a.imzML",
        "-in a.imzML -out b.mzML -log linked",
        "-in a.imzML -out b.mzML -log b.mzML",
        "-in a.imzML -write_ini a.imzML",
    ],
)
def test_other_ways_to_name_one_file_twice(line, capsys):
    Path("a.imzML").touch()
    Path("a.ibd").touch()
    os.link("a.imzML", "linked")
    assert toys.picker_tool(line.split()) == 6
    assert re.search("would overwrite|two outputs", capsys.readouterr().err)


def test_an_ini_file_can_be_updated_in_place():
    assert toys.picker_tool(["-write_ini", "a.ini"]) == 0
    assert toys.picker_tool(["-ini", "a.ini", "-algorithm:threshold", "123", "-write_ini", "a.ini"]) == 0
    assert 'value="123.0"' in Path("a.ini").read_text(encoding="utf-8")


@pytest.mark.parametrize("flag", ["-write_cwl", "-write_nested_cwl", "-write_json", "-write_nested_json"])
def test_a_description_goes_into_a_folder_as_into_a_file(flag):
    Path("tools").mkdir()
    assert toys.picker_tool([flag, "tools"]) == toys.picker_tool([flag, "file"]) == 0
    assert Path("tools", f"ToyPicker.{flag.rpartition('_')[2]}").read_bytes() == Path("file").read_bytes()
    assert toys.picker_tool([flag, "absent/"]) == 5
