"""The pages of `--help` and `--helphelp`."""

import shutil
import textwrap
from collections.abc import Iterable

from ..methods.settings import Parameter
from ..version import SOFTWARE, __version__
from .tool import COMMON_OPTIONS, FileOption, Tool, as_text

_INDENT = 30
_PLACEHOLDERS = {bool: "true|false", int: "number", float: "value", str: "text"}
_REQUESTS = {
    "--help": "Show the usual options.",
    "--helphelp": "Show all options, the advanced ones too.",
    "--version": "Show the version.",
}


def help_text(tool: Tool, actions: Iterable[Parameter], advanced: bool) -> str:
    """`actions` are the flags that no INI file holds, such as -ini itself."""
    width = min(max(shutil.get_terminal_size().columns, 70), 120)
    introduction = [f"{tool.name} -- {tool.summary}", f"Version: {SOFTWARE} {__version__}"]
    about = [tool.manual, *(f"{each.text} doi:{each.doi}" if each.doi else each.text for each in tool.citations)]
    blocks = ["\n".join(introduction), *(textwrap.fill(text, width) for text in about if text)]
    blocks.append(f"Usage:\n  {tool.name} <options>")
    groups: dict[str, Iterable[Parameter]] = {"Options (mandatory ones are marked with '*'):": tool.options}
    for name, section in tool.sections.items():
        title = f"{section.description.rstrip('.')}:"
        groups[title] = [parameter for key, parameter in tool.parameters.items() if key.startswith(f"{name}:")]
    groups["Common TOPP options:"] = (*actions, *COMMON_OPTIONS)
    for title, parameters in groups.items():
        entries = [
            _entry(_usage(each), _explanation(each), width) for each in parameters if advanced or not each.advanced
        ]
        if entries:
            blocks.append("\n".join([title, *entries]))
    return "\n".join(["\n\n".join(blocks), *(_entry(*request, width) for request in _REQUESTS.items())])


def _usage(parameter: Parameter) -> str:
    if parameter.default is False:
        return f"-{parameter.key}"
    is_file = isinstance(parameter, FileOption)
    word = "file" if is_file else "choice" if parameter.choices else _PLACEHOLDERS[parameter.kind]
    mark = "*" if isinstance(parameter, FileOption) and parameter.required else ""
    return f"-{parameter.key} <{word}{'s' if parameter.is_list else ''}>{mark}"


def _explanation(parameter: Parameter) -> str:
    facts = []
    if isinstance(parameter, FileOption):
        facts += [f"formats: {', '.join(parameter.formats)}"] if parameter.formats else []
    elif parameter.choices or (parameter.low, parameter.high) != (None, None):
        facts.append(parameter.allowed)
    if parameter.unit:
        facts.append(f"unit: {parameter.unit}")
    if parameter.default is not False and parameter.default not in ("", ()):
        facts.append(
            f"default: {' '.join(map(as_text, parameter.default if parameter.is_list else [parameter.default]))}"
        )
    return f"{parameter.description} ({'; '.join(facts)})" if facts else parameter.description


def _entry(usage: str, explanation: str, width: int) -> str:
    body = textwrap.fill(explanation, width, initial_indent=" " * _INDENT, subsequent_indent=" " * _INDENT)
    head = f"  {usage} "
    return head + body[len(head) :] if len(head) < _INDENT else f"{head.rstrip()}\n{body}"
