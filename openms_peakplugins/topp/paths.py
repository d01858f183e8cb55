"""The files that a command line names."""

import glob
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import combinations, product
from pathlib import Path

from ..errors import ParameterError
from ..formats.common.kinds import with_ibd
from .tool import Call, FileOption, Tool


def expanded(patterns: Iterable[str]) -> list[str]:
    """Windows leaves wildcards to the program, and thousands of names are too many for any shell."""
    return [
        path
        for pattern in patterns
        for path in (not os.path.lexists(pattern) and sorted(glob.glob(pattern, recursive=True))) or [pattern]  # noqa: PTH207
    ]


def named(tool: Tool, call: Call, role: str) -> dict[str, tuple[str, ...]]:
    """The paths of each option of this role that is given."""
    options = (each for each in tool.options if isinstance(each, FileOption) and each.role == role and call[each.key])
    return {each.key: call[each.key] if each.is_list else (call[each.key],) for each in options}


def refuse_overwriting(outputs: Iterable[str], inputs: Mapping[str, Iterable[str]]) -> None:
    """Writers guard the spectra that they read, but know of no INI file, model, sheet or log. `inputs` is by option."""
    written = _files(outputs)
    for key, names in inputs.items():
        for path, read in product(written, _files(expanded(names))):
            if _is_same(path, read):
                raise ParameterError(f"{path}: the output would overwrite an input (-{key}); choose another name")
    for first, second in combinations(written, 2):
        if _is_same(first, second):
            raise ParameterError(f"{second}: two outputs have this name")


def _files(names: Iterable[str]) -> list[Path]:
    return [file for name in names if name for file in with_ibd(Path(name))]


def _is_same(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first.samefile(second)
    return os.path.realpath(first) == os.path.realpath(second)
