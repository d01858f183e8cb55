"""Writes what derives from the declarations of parameters: their page, and the signatures that editors read.

python docs/generate.py                      parameters.md and openms_peakplugins/openms/built_in.pyi
python docs/generate.py --images [NAME ...]  also the pictures in images/, or only the named ones
"""

import argparse
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from openms_peakplugins.methods.registry import FILTERS, PICKERS
from openms_peakplugins.methods.settings import Parameter
from openms_peakplugins.openms.picker import takes_model
from openms_peakplugins.topp.catalog import COMMANDS, OTHER_TOOLS, load_tool
from openms_peakplugins.topp.tool import COMMON_OPTIONS, FileOption, as_text

DOCS = Path(__file__).resolve().parent
STUB = DOCS.parent / "openms_peakplugins/openms/built_in.pyi"

INTRODUCTION = """\
# Parameters

<!-- Written by `python docs/generate.py`. To change a line, change the declaration that it comes from. -->

A parameter of a picker or filter has three spellings:

| where | spelling |
| --- | --- |
| command line | `-algorithm:smoothing:levels 5` |
| `Param` and INI file | `smoothing:levels`, in the INI file below `algorithm` |
| Python keyword | `smoothing__levels=5` |

Limits are inclusive. What is marked * is advanced, and is listed by `--helphelp` but not by `--help`."""


STUB_HEAD = """\
# The built-in classes, for editors and type checkers. Written by `python docs/generate.py` from their settings.

from collections.abc import Sequence
from dataclasses import InitVar, dataclass
from os import PathLike
from typing import Any, Literal

from ..estimation.instrument import InstrumentModel
from .filter import SpectrumFilter
from .picker import PeakPicker
"""


def parameters_page() -> str:
    picker_flags, filter_flags = (_flags(next(iter(methods))) for methods in (PICKERS, FILTERS))
    both = [each for each in picker_flags if each in filter_flags]
    sections = {
        name: f"{entry.summary}\n\n{_table(load_tool(name).sections['algorithm'].settings.parameters())}"
        for name, entry in (PICKERS | FILTERS).items()
    }
    sections["Flags of every tool"] = _table(COMMON_OPTIONS, "-")
    sections["Flags of pickers and filters"] = _table(both, "-")
    sections["Flags of pickers"] = _table([each for each in picker_flags if each not in both], "-")
    sections["Flags of filters"] = _table([each for each in filter_flags if each not in both], "-")
    for name, entry in (OTHER_TOOLS | COMMANDS).items():
        title = f"peakplugins {name}" if name in COMMANDS else name
        sections[title] = f"{entry.summary}\n\n{_table(_flags(name), '-')}"
    return "\n\n".join([INTRODUCTION, _contents(sections), *(f"## {k}\n\n{v}" for k, v in sections.items())]) + "\n"


def _flags(tool: str) -> list[Parameter]:
    """Without those that have a table of their own."""
    parameters = load_tool(tool).parameters.values()
    return [each for each in parameters if each not in COMMON_OPTIONS and not each.key.startswith("algorithm:")]


def _contents(sections: Mapping[str, str]) -> str:
    return ",\n".join(f"[{title}](#{title.lower().replace(' ', '-')})" for title in sections)


def _table(parameters: Iterable[Parameter], prefix: str = "") -> str:
    rows = [("name", "default", "values", "meaning"), ("---",) * 4]
    for each in parameters:
        default = " ".join(map(as_text, each.default)) if each.is_list else as_text(each.default)
        name = f"`{prefix}{each.key}`" + (r" \*" if each.advanced else "")
        rows.append((name, default and f"`{default}`", _plain(_values(each)), _plain(each.description)))
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _values(parameter: Parameter) -> str:
    if isinstance(parameter, FileOption):
        return f"{'files' if parameter.is_list else 'a file'}: {', '.join(parameter.formats) or 'any'}"
    return parameter.allowed + (f" ({parameter.unit})" if parameter.unit else "")


def _plain(text: str) -> str:
    return re.sub(r"[|*<\\]", r"\\\g<0>", text)


def stub() -> str:
    """Declared as dataclasses, whose fields are both keywords and attributes."""
    lines = [STUB_HEAD]
    for name, entry in (PICKERS | FILTERS).items():
        base = "PeakPicker" if name in PICKERS else "SpectrumFilter"
        settings = entry.load().settings
        lines += ["@dataclass(kw_only=True, eq=False)", f"class {name}({base}):", f'    """{entry.summary}"""']
        for each in settings.parameters():
            item = f"Literal{list(each.choices)}" if each.choices else each.kind.__name__
            kind = f"Sequence[{item}] | {item}" if each.is_list else item
            clash = "  # type: ignore[assignment, misc]" if each.key == "method" else ""
            unit = f" Unit: {each.unit}." if each.unit else ""
            lines += [f"    {each.keyword}: {kind} = {each.default!r}{clash}", f'    """{each.description}{unit}"""']
        if takes_model(entry.load()):
            lines += ["    model: InitVar[InstrumentModel | str | PathLike[str] | None] = None"]
        lines += [f"    {key.replace(':', '__')}: Any = ..." for key in settings().sections()]
        lines.append("")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--images", nargs="*", metavar="NAME")
    images = parser.parse_args().images
    if images is not None:
        from pictures import PICTURES, save

        if unknown := [name for name in images if name not in PICTURES]:
            parser.error(f"there is no picture {unknown[0]!r}; there are {', '.join(PICTURES)}")
        for name in images or PICTURES:
            save(name, DOCS / "images")
    (DOCS / "parameters.md").write_text(parameters_page(), encoding="utf-8", newline="\n")
    STUB.write_text(stub(), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
