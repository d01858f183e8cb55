"""What a tool declares. Flags, help, INI and CTD all derive from it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from ..errors import ParameterError
from ..methods.method import Citation
from ..methods.settings import Parameter, Settings
from ..parallel.ordered import MOST_THREADS


@dataclass(frozen=True)
class FileOption(Parameter):
    """An option that names files; see `input_file` and `output_file`."""

    role: Literal["input-file", "output-file"] = "input-file"
    formats: tuple[str, ...] = ()
    required: bool = False
    usually_one: bool = False


def input_file(
    key: str,
    description: str,
    formats: tuple[str, ...],
    *,
    required: bool = False,
    many: bool = False,
    usually_one: bool = False,
) -> FileOption:
    """`formats` are extensions without the dot. A list that is `usually_one` shows to workflow engines as one file."""
    default = () if many else ""
    return FileOption(
        key, str, default, description, is_list=many, formats=formats, required=required, usually_one=usually_one
    )


def output_file(key: str, description: str, formats: tuple[str, ...], *, required: bool = False) -> FileOption:
    """Workflow engines are offered only the first of the `formats`."""
    return FileOption(key, str, "", description, role="output-file", formats=formats, required=required)


def flag(key: str, description: str, *, advanced: bool = False) -> Parameter:
    return Parameter(key, bool, False, description, advanced=advanced)


COMMON_OPTIONS = (
    Parameter("log", str, "", "A file to which the messages are appended.", advanced=True),
    Parameter("debug", int, 0, "From 1, log each spectrum and the origin of an error.", low=0, advanced=True),
    Parameter("threads", int, 1, "The number of threads; 0 for all cores.", low=0, high=MOST_THREADS),
    flag("no_progress", "Show no progress bar.", advanced=True),
    flag("force", "Override the tool's checks, such as that for centroided spectra.", advanced=True),
    flag("test", "Leave time, version and chance out of the outputs, so that they can be compared.", advanced=True),
)


@dataclass(frozen=True)
class Section:
    """Settings whose keys become the flags `-<name of the section>:<key>`."""

    settings: type[Settings]
    description: str


@dataclass(frozen=True)
class Call:
    """The checked values of a run: `call["out"]` is an option's, and `call.settings["algorithm"]` a section's."""

    values: Mapping[str, Any]
    settings: Mapping[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.values[key]


@dataclass(frozen=True)
class Tool:
    """What a command is called, takes and does; `main.Command` runs it.

    Attributes:
        run: does the work. It reports through `logging` and `warnings`, and fails by raising a PeakPluginsError. It
            imports pyOpenMS and SciPy itself, so that help and INI files do not wait for them.
        options: the tool's own; every tool also has `COMMON_OPTIONS`.
    """

    name: str
    summary: str
    run: Callable[[Call], None]
    options: tuple[Parameter, ...] = ()
    sections: Mapping[str, Section] = field(default_factory=dict)
    manual: str = ""
    citations: tuple[Citation, ...] = ()
    category: str = "Signal processing and preprocessing"

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """Options and the sections' parameters, by flag."""
        nested = [
            replace(parameter, key=f"{name}:{parameter.key}")
            for name, section in self.sections.items()
            for parameter in section.settings.parameters()
        ]
        return {parameter.key: parameter for parameter in (*self.options, *COMMON_OPTIONS, *nested)}

    @cached_property
    def section_descriptions(self) -> dict[str, str]:
        found = {}
        for name, section in self.sections.items():
            found[name] = section.description
            found |= {f"{name}:{key}": text for key, text in section.settings.sections().items()}
        return found

    def call(self, given: Mapping[str, Any]) -> Call:
        """Check the given values, and fill in the defaults."""
        values = {key: parameter.default for key, parameter in self.parameters.items()}
        for key, value in given.items():
            if key not in self.parameters:
                raise ParameterError(f"unknown parameter '{key}'")
            values[key] = self.parameters[key].check(value)
        settings = {
            name: section.settings().updated(below(given, f"{name}:")) for name, section in self.sections.items()
        }
        for name, section in settings.items():  # a default may depend on a value that is given
            values |= {f"{name}:{key}": value for key, value in section.to_values().items()}
        return Call(values, settings)


def below(values: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    return {key.removeprefix(prefix): value for key, value in values.items() if key.startswith(prefix)}


def as_text(value: Any) -> str:
    """A single value, as flags and INI files spell it."""
    return str(value).lower() if isinstance(value, bool) else str(value)
