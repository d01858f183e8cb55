"""The tool of a picker or filter."""

from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

from ..errors import MissingParameterError, ParameterError
from ..execution.naming import OUTPUT_TYPES
from ..formats import INPUT_EXTENSIONS, OUTPUT_EXTENSIONS, TABLE_EXTENSIONS, ReadOptions, WriteOptions
from ..methods.method import Method, PickerMethod
from ..methods.settings import Parameter
from ..patterns.settings import FeatureType, PatternSettings
from . import mean_mode
from .main import Command
from .paths import expanded
from .tool import Call, Section, flag, input_file, output_file

if TYPE_CHECKING:
    from ..execution.outcome import Outcome

READ_SECTION = Section(ReadOptions, "How the input is read.")
PATTERN_SECTION = Section(PatternSettings, "Isotope patterns, for -feature_type pattern.")
SCHEDULER = Parameter(
    "scheduler", str, "", "The address of a Dask scheduler, whose workers then do the work.", advanced=True
)
_WRITE_SECTION = Section(WriteOptions, "How spectra are written.")

_INPUT = input_file(
    "in",
    "Profile spectra: a file, a Bruker flex folder or a folder of text exports. A batch may have many.",
    INPUT_EXTENSIONS,
    required=True,
    many=True,
    usually_one=True,
)
_PICKER_OUTPUTS = (
    output_file("out", "The centroided spectra.", OUTPUT_EXTENSIONS),
    output_file("out_features", "A feature for each peak or isotope pattern.", ("featureXML",)),
    output_file("out_tsv", "A table with a row for each peak.", TABLE_EXTENSIONS),
    output_file("out_report", "A page with a summary and zoomable plots; it needs no network.", ("html",)),
)
_OUT_MODEL = output_file("out_model", "What was learned of the instrument, for -model.", ("json",))
_MODEL = input_file("model", "An instrument model from -out_model, to use in place of learning.", ("json",))
_FILTER_OUTPUTS = (output_file("out", "The filtered spectra.", OUTPUT_EXTENSIONS),)
_FEATURE_RT = Parameter(
    "feature_rt",
    str,
    "auto",
    "The RT of features. Auto is the spectrum's, but zero for a lone spectrum that is not from electrospray, so that "
    "MALDI files link.",
    choices=("auto", "spectrum", "zero"),
    advanced=True,
)
_FEATURE_TYPE = Parameter(
    "feature_type",
    str,
    "peak",
    "With pattern, a feature is an isotope pattern with monoisotopic m/z and charge, and spectra, table and report "
    "label each peak with its pattern.",
    choices=get_args(FeatureType),
)
_PICKER_SECTIONS = {
    "pattern": PATTERN_SECTION,
    "mean": mean_mode.SECTION,
}
_EXECUTION = (
    Parameter(
        "processOption",
        str,
        "inmemory",
        "As in PeakPickerHiRes, but without effect: every run holds only a few spectra at a time.",
        choices=("inmemory", "lowmemory"),
    ),
    SCHEDULER,
)
_MOST_NAMED = 20


def make_tool(name: str, method: Method, summary: str = "") -> Command:
    """Make the command of a picker or filter of your own, with every flag of the built-in ones.

    Args:
        name: of the command, and of its section in INI files.
        method: its settings and its function.
        summary: the first line of its help.

    Returns:
        A function of the arguments, by default those of the process, that returns the exit code. A script ends with
        `sys.exit(make_tool(name, method)())`.

    >>> from openms_peakplugins import Filtered, FilterMethod, FilterSettings, make_tool
    >>> method = FilterMethod(FilterSettings, lambda signal, _: Filtered(signal.intensity**0.5), "Roots.", "SMOOTHING")
    >>> make_tool("SquareRoot", method)(["-write_ini", "SquareRoot.ini"])
    0
    """
    is_picker = isinstance(method, PickerMethod)
    learns = isinstance(method, PickerMethod) and method.learn is not None
    outputs = (*_PICKER_OUTPUTS, *[_OUT_MODEL] * learns) if is_picker else _FILTER_OUTPUTS
    keys = [output.key for output in outputs]
    types = tuple(extension for extension, key in OUTPUT_TYPES.items() if key in keys)
    batch = (
        Parameter("out_dir", str, "", "Batch: the folder for the outputs, which are named after the inputs."),
        Parameter("out_types", str, ("mzML",), "Batch: what to write for each input.", choices=types, is_list=True),
        flag("resume", "Batch: skip the inputs that are already done with these parameters."),
    )
    sections = {
        "algorithm": Section(method.settings, "Algorithm parameters."),
        "read": READ_SECTION,
        "write": _WRITE_SECTION,
    }
    return Command(
        name,
        summary or ("Picks peaks in profile spectra." if is_picker else "Filters profile spectra."),
        partial(_run, name, method, keys),
        (
            _INPUT,
            *[_MODEL] * learns,
            *outputs,
            *((*mean_mode.OUTPUTS, _FEATURE_TYPE, _FEATURE_RT) if is_picker else ()),
            *batch,
            *_EXECUTION,
        ),
        sections | (_PICKER_SECTIONS if is_picker else {}),
        method.manual,
        method.citations,
    )


def _run(name: str, method: Method, output_keys: list[str], call: Call) -> None:
    inputs = expanded(call["in"])
    if not all(inputs):
        raise MissingParameterError("the option '-in' is empty")
    if mean_mode.is_asked_for(call):
        if call["feature_type"] != "peak":
            raise ParameterError("-feature_type does not go with the outputs of the mean spectrum")
        mean_mode.run(name, method, inputs, call)
        return
    outputs = {key: call[key] for key in output_keys if call[key]}
    _check_mode(call, inputs, outputs)

    from ..estimation.instrument import InstrumentModel
    from ..execution.batch import process_files
    from ..execution.files import process_file
    from ..openms.classes import make_class
    from ..openms.picker import PeakPicker

    algorithm = make_class(name, method)(**call.settings["algorithm"].to_values())
    if isinstance(algorithm, PeakPicker) and call.values.get("model"):
        algorithm.instrument = InstrumentModel.load(call["model"])
    options, sections = ("threads", "force", "test", "feature_rt", "feature_type"), ("read", "write", "pattern")
    how: dict[str, Any] = {key: call[key] for key in options if key in call.values}
    how["progress"] = not call["no_progress"]
    how |= {key: call.settings[key].to_values() for key in sections if key in call.settings}
    with ExitStack() as stack:
        if call["scheduler"]:
            from ..parallel.cluster import connect

            how["client"] = stack.enter_context(connect(call["scheduler"]))
        if call["out_dir"]:
            how |= {"out_types": call["out_types"], "resume": call["resume"]}
            _raise_failures(process_files(algorithm, inputs, call["out_dir"], **how))
        else:
            process_file(algorithm, inputs[0], **outputs, **how)


def _check_mode(call: Call, inputs: list[str], outputs: dict[str, str]) -> None:
    if call["out_dir"]:
        if outputs:
            raise ParameterError(f"-{next(iter(outputs))} does not go with -out_dir; choose outputs with -out_types")
    elif len(inputs) > 1:
        raise ParameterError(f"{len(inputs):,} inputs need -out_dir, a folder for their outputs")
    elif not outputs:
        flags = [f"-{key}" for key in call.values if key.startswith("out") and key != "out_types"]
        raise MissingParameterError(f"no output is named; give one of {', '.join(flags)}")
    elif call["resume"] or call["out_types"] != ("mzML",):
        raise ParameterError("-resume and -out_types are for batches, and need -out_dir")


def _raise_failures(outcomes: "list[Outcome]") -> None:
    """The exit code of a batch is that of the first file that failed."""
    errors = {str(outcome.input): outcome.error for outcome in outcomes if outcome.error is not None}
    if errors:
        names = ", ".join(list(errors)[:_MOST_NAMED]) + (", and more as above" if len(errors) > _MOST_NAMED else "")
        raise type(next(iter(errors.values())))(f"{len(errors):,} of {len(outcomes):,} files failed: {names}")
