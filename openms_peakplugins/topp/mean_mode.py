"""The flags with which every picker's tool picks the mean spectrum of its inputs."""

from typing import Any, cast

from ..errors import ParameterError
from ..formats import TABLE_EXTENSIONS
from ..methods.method import Method, PickerMethod
from ..study.mean_spectrum import MeanSettings
from .tool import Call, Section, output_file

OUTPUTS = (
    output_file(
        "out_matrix",
        "Pick the mean of all input spectra: a table with a row per spectrum, a column per peak.",
        TABLE_EXTENSIONS,
    ),
    output_file("out_consensus", "The same, with a consensus feature for each peak.", ("consensusXML",)),
    output_file("out_mean", "The mean spectrum, as a profile.", ("mzML", "mzML.gz")),
)
SECTION = Section(MeanSettings, "How the peaks of the mean spectrum are measured, for -out_matrix and -out_consensus.")

_KEYS = tuple(output.key for output in OUTPUTS)


def is_asked_for(call: Call) -> bool:
    return any(call.values.get(key) for key in _KEYS)


def run(name: str, method: Method, inputs: list[str], call: Call) -> None:
    outputs = {key: call[key] for key in _KEYS if call[key]}
    for key, value in call.values.items():
        is_other_mode = key in ("out", "resume", "scheduler") or (key.startswith("out_") and key != "out_types")
        if value and is_other_mode and key not in _KEYS:
            raise ParameterError(f"-{key} does not go with -{next(iter(outputs))}, which picks only the mean spectrum")

    from ..execution.study.mean_spectrum import process_mean_spectrum
    from ..openms.classes import make_class

    picker = make_class(name, cast(PickerMethod[Any], method))(**call.settings["algorithm"].to_values())
    sections = {key: call.settings[key].to_values() for key in ("mean", "read")}
    how = {key: call[key] for key in ("threads", "force", "test")}
    process_mean_spectrum(picker, inputs, **outputs, **sections, **how, progress=not call["no_progress"])
