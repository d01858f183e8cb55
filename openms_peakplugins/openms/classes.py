"""A class for a method."""

import inspect
import sys
import textwrap
from collections.abc import Sequence
from typing import Any, Literal, overload

from ..methods.method import FilterMethod, Method, PickerMethod
from ..methods.settings import Parameter
from .filter import SpectrumFilter
from .picker import PeakPicker, takes_model

_EXAMPLE = """\
>>> from {module} import {name}
>>> from openms_peakplugins.evaluation import simulate_maldi_tof
>>> spectrum = next(simulate_maldi_tof(proteins=10, mz_min=3000, mz_max=4000))
>>> result = {name}().{call}(spectrum.mz, spectrum.intensity)"""


@overload
def make_class(name: str, method: PickerMethod[Any], summary: str = "") -> type[PeakPicker]: ...
@overload
def make_class(name: str, method: FilterMethod[Any], summary: str = "") -> type[SpectrumFilter]: ...
def make_class(name: str, method: Method, summary: str = "") -> type[PeakPicker] | type[SpectrumFilter]:
    """Make the class of a picker or filter of your own, with everything that the built-in ones have.

    As with `namedtuple`, it belongs to the calling module; assigned to `name` there, its instances pickle.

    Args:
        name: of the class, and of the software that outputs name.
        method: its settings and its function.
        summary: the first line of its docstring.

    Returns:
        A subclass of `PeakPicker` or `SpectrumFilter`, with a keyword and an attribute for each parameter.

    >>> from openms_peakplugins import Filtered, FilterMethod, FilterSettings, make_class
    >>> method = FilterMethod(FilterSettings, lambda signal, _: Filtered(signal.intensity**0.5), "Roots.", "SMOOTHING")
    >>> SquareRoot = make_class("SquareRoot", method)
    >>> SquareRoot(ms_levels=[1]).apply(range(6), [0, 1, 4, 9, 4, 1]).intensity.tolist()
    [0.0, 1.0, 2.0, 3.0, 2.0, 1.0]
    """
    base = PeakPicker if isinstance(method, PickerMethod) else SpectrumFilter
    module = sys._getframe(1).f_globals.get("__name__", "__main__")
    example = _EXAMPLE.format(module=module, name=name, call="detect" if base is PeakPicker else "apply")

    def __init__(self: Any, **keywords: Any) -> None:
        base.__init__(self, **keywords)

    __init__.__qualname__ = f"{name}.__init__"
    __init__.__signature__ = _signature(method)  # type: ignore[attr-defined]
    members = {"method": method, "__init__": __init__, "__module__": module}
    members["__doc__"] = f"{_documentation(method, summary)}\n\n{example}"
    return type(name, (base,), members, refuses_new_attributes=True)


def _annotation(parameter: Parameter) -> Any:
    """The type that the parameter's keyword takes."""
    item: Any = Literal[parameter.choices] if parameter.choices else parameter.kind
    return Sequence[item] | item if parameter.is_list else item


def _signature(method: Method) -> inspect.Signature:
    """For `help` and for completion at the prompt. Editors read the same from `built_in.pyi`."""
    keywords = [
        inspect.Parameter(
            each.keyword, inspect.Parameter.KEYWORD_ONLY, default=each.default, annotation=_annotation(each)
        )
        for each in method.settings.parameters()
    ]
    if takes_model(method):
        keywords.append(inspect.Parameter("model", inspect.Parameter.KEYWORD_ONLY, default=None))
    return inspect.Signature([inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD), *keywords])


def _documentation(method: Method, summary: str) -> str:
    paragraphs = [summary, method.manual, *(citation.text for citation in method.citations)]
    keywords = [
        textwrap.fill(
            f"{parameter.keyword}: {parameter.description} "
            f"({parameter.allowed}; default {parameter.default!r}{' ' + parameter.unit if parameter.unit else ''})",
            width=100,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
        )
        for parameter in method.settings.parameters()
    ]
    if takes_model(method):
        keywords.append("    model: An `InstrumentModel`, or the path of one, to use in place of learning.")
    return "\n\n".join([*(textwrap.fill(text, 100) for text in paragraphs if text), "\n".join(["Args:", *keywords])])
