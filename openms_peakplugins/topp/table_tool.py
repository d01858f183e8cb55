"""PeakTableBuilder."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import MissingParameterError
from ..formats import INPUT_EXTENSIONS, OUTPUT_EXTENSIONS, TABLE_EXTENSIONS
from ..methods import registry
from ..methods.method import Citation
from ..methods.settings import Parameter
from ..study.settings import StudySettings
from .catalog import OTHER_TOOLS, load_tool
from .ini_reader import read_ini
from .paths import expanded
from .spectrum_tools import PATTERN_SECTION, READ_SECTION, SCHEDULER
from .tool import Call, Tool, input_file, output_file

if TYPE_CHECKING:
    from ..openms.picker import PeakPicker

_NAME = "PeakTableBuilder"
_SHEET = ("tsv", "csv", "txt", "xlsx")
_SHEETS = (
    input_file("design", "A sample sheet. Without one, the folders suggest groups and technical replicates.", _SHEET),
    input_file("calibrants", "Known m/z values of peaks in the spectra, on which the m/z axis is calibrated.", _SHEET),
    input_file("targets", "m/z values that become the columns, in place of all peaks.", _SHEET),
    input_file("model", "An earlier study's -out_model. The spectra get its columns, m/z axis and scale.", ("json",)),
)
_OUTPUTS = (
    output_file(
        "out", "Normalised areas: a row for each sample, and a column for each peak.", (*TABLE_EXTENSIONS, "imzML")
    ),
    output_file("out_report", "A page with shifts, clusters, replicates and peaks; it needs no network.", ("html",)),
    output_file("out_errors", "The standard error of each area, in the same layout.", TABLE_EXTENSIONS),
    output_file("out_samples", "A row for each sample: its group, flags, scale, shift and segment.", TABLE_EXTENSIONS),
    output_file("out_peaks", "A row for each peak: its m/z, width, S/N and mean area.", TABLE_EXTENSIONS),
    output_file("out_consensus", "The table, with a consensus feature for each peak.", ("consensusXML",)),
    output_file("out_aligned", "The aligned profile spectra.", OUTPUT_EXTENSIONS),
    output_file("out_centroids", "Each spectrum's clear peaks, at the m/z of the columns.", OUTPUT_EXTENSIONS),
    output_file("out_image", "The table of an image as continuous, centroided spectra.", ("imzML",)),
    output_file("out_model", "What later spectra need to get the same columns and comparable values.", ("json",)),
)


def _run(call: Call) -> None:
    inputs = expanded(call["in"])
    if not all(inputs):
        raise MissingParameterError("the option '-in' is empty")
    if not any(call[output.key] for output in _OUTPUTS):
        raise MissingParameterError(f"no output is named; give one of {', '.join(f'-{each.key}' for each in _OUTPUTS)}")

    from ..execution.study.peak_table import build_peak_table

    keywords: dict[str, Any] = {option.key: call[option.key] or None for option in (*_SHEETS, *_OUTPUTS)}
    keywords |= {key: call[key] for key in ("feature_type", "threads", "force", "test", *StudySettings().to_values())}
    keywords |= {section: call.settings[section].to_values() for section in ("pattern", "read")}
    with ExitStack() as stack:
        if call["scheduler"]:
            from ..parallel.cluster import connect

            keywords["client"] = stack.enter_context(connect(call["scheduler"]))
        build_peak_table(inputs, picker=_picker(call), progress=not call["no_progress"], **keywords)


def _picker(call: Call) -> "PeakPicker":
    from ..openms.classes import make_class

    name, tool = call["picker"], load_tool(call["picker"])
    given = read_ini(Path(call["picker_ini"]), tool) if call["picker_ini"] else {}
    return make_class(name, registry.picker(name))(**tool.call(given).settings["algorithm"].to_values())


TOOL = Tool(
    _NAME,
    OTHER_TOOLS[_NAME].summary,
    _run,
    (
        input_file(
            "in",
            "Profile spectra: a Bruker plate, an image, files, or folders with files at any depth.",
            INPUT_EXTENSIONS,
            required=True,
            many=True,
        ),
        *_SHEETS,
        *_OUTPUTS,
        *StudySettings.parameters(),
        Parameter(
            "feature_type", str, "peak", "What a column is: a peak, or an isotope pattern.", choices=("peak", "pattern")
        ),
        Parameter(
            "picker",
            str,
            "PeakPickerAuto",
            "Guesses the peaks' width; without search, it proposes the peaks too.",
            choices=tuple(registry.PICKERS),
        ),
        input_file("picker_ini", "The picker's parameters, as its own -write_ini writes them.", ("ini",)),
        SCHEDULER,
    ),
    {"pattern": PATTERN_SECTION, "read": READ_SECTION},
    "Warps the spectra of a study onto each other, finds their peaks in the means and in single spectra, fits those "
    "peaks to every spectrum, and normalises the areas. Every cell has a value and a standard error. Failed spots and "
    "outliers keep their rows, and are named.",
    (
        Citation(
            "Dieterle F et al. (2006). Probabilistic quotient normalization as robust method to account for dilution "
            "of complex biological mixtures. Analytical Chemistry 78:4281."
        ),
    ),
    category="Quantitation",
)
