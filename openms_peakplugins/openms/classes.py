"""A class for a method."""

import sys
import textwrap
from typing import Any, overload

from ..methods.method import FilterMethod, Method, PickerMethod
from .filter import SpectrumFilter
from .picker import PeakPicker


@overload
def make_class(name: str, method: PickerMethod[Any], summary: str = "") -> type[PeakPicker]: ...
@overload
def make_class(name: str, method: FilterMethod[Any], summary: str = "") -> type[SpectrumFilter]: ...
def make_class(name: str, method: Method, summary: str = "") -> type[PeakPicker] | type[SpectrumFilter]:
    """The class of a picker or filter, with everything that the built-in ones have.

    As with `namedtuple`, it belongs to the calling module; assigned to `name` there, its instances pickle.
    """
    base = PeakPicker if isinstance(method, PickerMethod) else SpectrumFilter
    module = sys._getframe(1).f_globals.get("__name__", "__main__")
    return type(name, (base,), {"method": method, "__doc__": _documentation(method, summary), "__module__": module})


def _documentation(method: Method, summary: str) -> str:
    paragraphs = [summary, method.manual, *(citation.text for citation in method.citations)]
    keywords = [
        textwrap.fill(
            f"{parameter.key.replace(':', '__')}: {parameter.description} "
            f"({parameter.allowed}; default {parameter.default!r}{' ' + parameter.unit if parameter.unit else ''})",
            width=100,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
        )
        for parameter in method.settings.parameters()
    ]
    return "\n\n".join([*(textwrap.fill(text, 100) for text in paragraphs if text), "\n".join(["Args:", *keywords])])
