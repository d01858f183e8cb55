"""The pickers' parameters in INI files, with a section for each picker's own tool."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from ...evaluation import Contender
from ...evaluation.contenders import HIRES
from ...methods.settings import Parameter
from ..catalog import load_tool
from ..ini_reader import read_ini
from ..ini_writer import ini_text
from ..tool import Tool, below, input_file, output_file

_PREFIX = "algorithm:"


class _HiResTool(Tool):
    """Enough of OpenMS's tool to read and write its INI files."""

    @property
    def section_descriptions(self) -> dict[str, str]:
        return {"algorithm": "Algorithm parameters.", "algorithm:SignalToNoise": "The estimate of the noise."}


def with_ini(contender: Contender, path: Path) -> Contender:
    values = read_ini(path, _tool(contender, contender.parameters))
    return contender.updated(below(values, _PREFIX))


def joint_ini_text(contenders: Sequence[Contender]) -> str:
    """Each tool reads its own section, and passes over the others."""
    first, *others = (ElementTree.fromstring(_ini_text(each)) for each in contenders)
    first.extend(section for document in others for section in document)
    ElementTree.indent(first)
    return ElementTree.tostring(first, encoding="UTF-8", xml_declaration=True).decode() + "\n"


def _ini_text(contender: Contender) -> str:
    # An older OpenMS refuses the parameters that pyOpenMS has added since, so PeakPickerHiRes gets only what it needs.
    keys = dict.fromkeys([contender.threshold_key, *contender.changes]) if contender.name == HIRES else contender.values
    tool = _tool(contender, keys)
    return ini_text(tool, tool.call({_PREFIX + key: contender.values[key] for key in keys}).values)


def _tool(contender: Contender, keys: Iterable[str]) -> Tool:
    if contender.name != HIRES:
        return load_tool(contender.name)
    files = (
        input_file("in", "Profile spectra.", ("mzML",), required=True),
        output_file("out", "The centroided spectra.", ("mzML",), required=True),
        Parameter("processOption", str, "inmemory", "How the input is read.", choices=("inmemory", "lowmemory")),
    )
    algorithm = (replace(contender.parameters[key], key=_PREFIX + key) for key in keys)
    return _HiResTool(HIRES, "OpenMS's picker for high-resolution spectra.", lambda call: None, (*files, *algorithm))
