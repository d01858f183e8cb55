"""Reads a command line as TOPP does: one dash, lists separated by spaces, and bare flags for switches."""

import difflib
import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import ParameterError
from ..methods.settings import Parameter

_log = logging.getLogger(__name__)

# A dash before a digit or a point starts a negative number, and a lone dash is standard output.
_FLAG = re.compile(r"--?[^\W\d]")


def parse_flags(arguments: Sequence[str], known: Mapping[str, Parameter]) -> dict[str, Any]:
    """The text given for each key. Of a repeated flag the first counts, as in TOPP."""
    groups: list[list[str]] = []
    for argument in arguments:
        if _FLAG.match(argument):
            groups.append([argument])
        elif groups:
            groups[-1].append(argument)
        else:
            raise ParameterError(f"{argument!r} follows no option; see --help")
    given: dict[str, Any] = {}
    for flag, *words in groups:
        key = flag[1:]
        if key not in known:
            raise ParameterError(f"unknown option '{flag}'; {suggestion(flag.lstrip('-'), known, '-')}")
        if key in given:
            _log.warning("Warning: %s is given more than once; the first counts", flag)
        given.setdefault(key, _value(known[key], words))
    return given


def suggestion(key: str, known: Mapping[str, Parameter], prefix: str = "") -> str:
    close = [name for name in known if name.endswith(f":{key}")] or difflib.get_close_matches(key, known, n=1)
    return f"did you mean '{prefix}{close[0]}'?" if close else "see --helphelp"


def _value(parameter: Parameter, words: list[str]) -> Any:
    if parameter.is_list:
        return words
    if parameter.kind is bool and not words:
        return True
    if len(words) != 1:
        found = f"not {len(words)}: {' '.join(map(repr, words[:3]))}" if words else f"which is {parameter.allowed}"
        raise ParameterError(f"option '-{parameter.key}' takes one value, {found}")
    return words[0]
