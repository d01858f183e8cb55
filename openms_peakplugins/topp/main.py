"""From a command line to an exit code."""

import logging
import os
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, Self

from ..errors import MissingParameterError, ParameterError
from ..execution.faults import as_plugin_error
from ..formats.common.atomic import Outputs
from ..methods.settings import Parameter
from ..version import SOFTWARE, __version__
from .console import also_log_to, log, reporting, show
from .cwl import cwl_text, json_text
from .flags import parse_flags
from .help import help_text
from .ini_reader import read_ini
from .ini_writer import ctd_text, ini_text
from .interrupts import interruptible
from .paths import named, refuse_overwriting
from .tool import Call, FileOption, Tool, input_file, output_file

_ACTIONS = {
    parameter.key: parameter
    for parameter in (
        input_file("ini", "Take parameters from this INI, CTD or JSON file; flags outrank it.", ()),
        output_file("write_ini", "Write the parameters to this file, or with - to standard output, and stop.", ()),
        Parameter("write_ctd", str, "", "Describe the tool for KNIME and Galaxy in this folder.", advanced=True),
        Parameter("write_cwl", str, "", "Describe the tool as CWL, in this file or folder.", advanced=True),
        Parameter("write_json", str, "", "As -write_ini, but as JSON, to this file or folder.", advanced=True),
        Parameter("write_nested_cwl", str, "", "As -write_cwl, with a record for each section.", advanced=True),
        Parameter("write_nested_json", str, "", "As -write_json, with an object for each section.", advanced=True),
        Parameter("instance", int, 1, "The section of the INI file.", low=1, high=1, advanced=True),
    )
}
_DESCRIPTIONS: dict[str, Callable[[Tool, Mapping[str, Any]], str]] = {
    "write_ini": ini_text,
    "write_ctd": ctd_text,
    "write_cwl": lambda tool, _: cwl_text(tool),
    "write_nested_cwl": lambda tool, _: cwl_text(tool, nested=True),
    "write_json": json_text,
    "write_nested_json": partial(json_text, nested=True),
}


class Command(Tool):
    """A tool that runs when it is called."""

    @classmethod
    def of(cls, tool: Tool) -> Self:
        return cls(**{field.name: getattr(tool, field.name) for field in fields(tool)})

    def __call__(self, arguments: Sequence[str] | None = None) -> int:
        """Run with these arguments, or else those of the process, and return the exit code."""
        return _main(self, arguments)


def _main(tool: Tool, arguments: Sequence[str] | None) -> int:
    """Whatever goes wrong becomes one line and an exit code."""
    subject = ""
    with reporting():
        try:
            with interruptible():
                call = _interpret(tool, list(sys.argv[1:] if arguments is None else arguments))
                if call is not None:
                    subject = _subject(tool, call)
                    _start_log(tool, call)
                    tool.run(call)
        except KeyboardInterrupt as interrupt:
            log.error("%sinterrupted; no unfinished output was kept", f"{subject}: " if subject else "")
            return getattr(interrupt, "exit_code", 128 + signal.SIGINT)
        except Exception as error:
            fault = as_plugin_error(error, subject)
            log.error("%s", fault, exc_info=log.isEnabledFor(logging.DEBUG))
            return fault.exit_code
    return 0


def _interpret(tool: Tool, arguments: list[str]) -> Call | None:
    """The run that is asked for, or None if the request was for a description of the tool."""
    if not arguments or {"--help", "--helphelp", "-h"} & set(arguments):
        show(help_text(tool, _ACTIONS.values(), advanced="--helphelp" in arguments))
        if not arguments:
            raise ParameterError("no options were given")
        return None
    if "--version" in arguments:
        show(f"{tool.name} ({SOFTWARE}) {__version__}")
        return None
    flags = parse_flags(arguments, tool.parameters | _ACTIONS)
    actions = {key: parameter.check(flags.pop(key)) for key, parameter in _ACTIONS.items() if key in flags}
    call = tool.call((read_ini(Path(actions["ini"]), tool) if actions.get("ini") else {}) | flags)
    inputs = named(tool, call, "input-file")
    if descriptions := {key: _place(tool, key, path) for key, path in actions.items() if key in _DESCRIPTIONS}:
        # The file of -ini is left out, since writing it anew is how OpenMS's users update one.
        refuse_overwriting(set(descriptions.values()) - {"-"}, inputs)
        _describe(tool, call, descriptions)
        return None
    for option in tool.options:
        if isinstance(option, FileOption) and option.required and not call[option.key]:
            raise MissingParameterError(f"the option '-{option.key}' is required; see --help")
    outputs = [path for (path,) in named(tool, call, "output-file").values()]
    refuse_overwriting([*outputs, call["log"]], {"ini": [actions.get("ini", "")], **inputs})
    return call


def _place(tool: Tool, key: str, path: str) -> str:
    """In a folder, a description is named after its tool."""
    extension = key.rpartition("_")[2]
    is_folder = extension == "ctd" or (extension != "ini" and (Path(path).is_dir() or path.endswith(("/", os.sep))))
    return str(Path(path, f"{tool.name}.{extension}")) if is_folder else path


def _describe(tool: Tool, call: Call, paths: Mapping[str, str]) -> None:
    with Outputs() as outputs:
        for key, path in paths.items():
            text = _DESCRIPTIONS[key](tool, call.values)
            if path == "-":
                show(text.encode("ascii", "xmlcharrefreplace").decode())  # right in any locale
            else:
                outputs.write_text(path, text)


def _start_log(tool: Tool, call: Call) -> None:
    if call["log"]:
        also_log_to(Path(call["log"]), tool.name)
    if call["debug"]:
        log.setLevel(logging.DEBUG)
        for key, value in call.values.items():
            log.debug("%s = %r", key, value)


def _subject(tool: Tool, call: Call) -> str:
    """The files that an unforeseen fault is about."""
    options = named(tool, call, "input-file") or named(tool, call, "output-file")
    paths = next(iter(options.values()), ("",))
    return paths[0] if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1:,} more"
