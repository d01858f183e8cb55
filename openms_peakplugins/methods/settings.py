"""Parameters, declared once.

A method's parameters are the fields of a frozen dataclass. Param, INI, CTD, flags, help and the tables of the docs
all derive from `Settings.parameters()`. A field that is itself a `Settings` is a section, with keys `section:name`.
"""

import difflib
import inspect
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache, reduce
from typing import Any, Literal, Self, TypeVar, cast, get_args, get_origin, get_type_hints

import numpy as np

from ..errors import ParameterError

Default = TypeVar("Default")

# pyopenms.Param wraps larger integers silently.
_LARGEST_INTEGER = 2**31 - 1
_KIND_NAMES = {bool: "true or false", int: "an integer", float: "a number", str: "text"}


def setting(
    default: Default,
    description: str,
    *,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    advanced: bool = False,
) -> Default:
    """Declare a parameter, from which its keyword, flag, INI entry and help all derive.

    The field's type is bool, int, float, str, a `Literal` of choices, a tuple of one of these, or other settings.

    Args:
        default: its value unless one is given.
        description: a sentence or two for the help.
        unit: such as "m/z" or "points".
        low, high: the inclusive limits of a number.
        advanced: show it with `--helphelp` only.

    Returns:
        A dataclass field.

    >>> from dataclasses import dataclass
    >>> from openms_peakplugins import PickerSettings, setting
    >>> @dataclass(frozen=True)
    ... class MySettings(PickerSettings):
    ...     width: float = setting(0.5, "The expected FWHM.", unit="m/z", low=0.001)
    >>> MySettings(width=0)
    Traceback (most recent call last):
    openms_peakplugins.errors.ParameterError: parameter 'width' must be a number of at least 0.001, not 0
    """
    facts = {"description": description, "unit": unit, "low": low, "high": high, "advanced": advanced}
    return field(default=default, metadata=facts)


@dataclass(frozen=True)
class Parameter:
    """All that is known of one parameter."""

    key: str
    kind: type
    default: Any
    description: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    advanced: bool = False
    choices: tuple[str, ...] = ()
    is_list: bool = False

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        words = f"one of {', '.join(self.choices)}" if self.choices else _KIND_NAMES[self.kind]
        if self.low is not None and self.high is not None:
            words += f" from {self.low:.10g} to {self.high:.10g}"
        elif self.low is not None:
            words += f" of at least {self.low:.10g}"
        elif self.high is not None:
            words += f" of at most {self.high:.10g}"
        return f"a list, each {words}" if self.is_list else words

    @property
    def keyword(self) -> str:
        """The key as Python spells it."""
        return self.key.replace(":", "__")

    def check(self, value: Any) -> Any:
        """Return `value` as this parameter's plain Python type, or raise a ParameterError."""
        try:
            if not self.is_list:
                return self._check_item(value)
            if isinstance(value, Iterable) and not isinstance(value, str | bytes):
                return tuple(self._check_item(item) for item in value)
            return (self._check_item(value),)
        except (ValueError, OverflowError):
            raise ParameterError(f"parameter '{self.key}' must be {self.allowed}, not {value!r}") from None

    def _check_item(self, value: Any) -> Any:
        item = _convert(value.item() if isinstance(value, np.generic) else value, self.kind)
        if self.choices and item not in self.choices:
            raise ValueError(item)
        if (self.low is not None and item < self.low) or (self.high is not None and item > self.high):
            raise ValueError(item)
        return item


def _convert(value: Any, kind: type) -> Any:
    """Text is taken for every kind, since flags and INI files hold nothing else."""
    if isinstance(value, bytes):
        value = value.decode()
    if kind is bool and (isinstance(value, bool) or value in ("true", "false")):
        return value in (True, "true")
    if kind is str and isinstance(value, str):
        return value
    if kind in (int, float) and isinstance(value, str | numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if kind is float and math.isfinite(number):
            return number
        if number.is_integer() and abs(number) <= _LARGEST_INTEGER:
            return int(number)
    raise ValueError(value)


@dataclass(frozen=True)
class Settings:
    """Base of all settings. An instance is always valid, and travels as the plain values of `to_values`."""

    def __init_subclass__(cls) -> None:
        for name in inspect.get_annotations(cls):
            if hasattr(Settings, name):
                raise TypeError(f"the field {cls.__name__}.{name} would hide the method of that name")

    def __post_init__(self) -> None:
        for parameter in self.parameters():
            if ":" not in parameter.key:
                object.__setattr__(self, parameter.key, parameter.check(getattr(self, parameter.key)))
        self.check_together()

    def check_together(self) -> None:
        """Override to raise a ParameterError for values that are valid alone but contradict each other."""

    @classmethod
    def parameters(cls) -> tuple[Parameter, ...]:
        """Returns every parameter in the order of declaration, those of sections as `section:name`."""
        return _parameters(cast(type, cls))

    @classmethod
    def sections(cls) -> dict[str, str]:
        """Returns the description of each section, by key."""
        found = {}
        for member in fields(cls):
            if isinstance(member.default, Settings):
                found[member.name] = member.metadata["description"]
                found |= {f"{member.name}:{key}": text for key, text in member.default.sections().items()}
        return found

    @classmethod
    def chosen_of(cls, stored: Mapping[str, Any]) -> Mapping[str, Any]:
        """Tell what the user has set.

        Args:
            stored: the values of a Param or an INI file, by key.

        Returns:
            All of them, unless a default depends on another parameter.
        """
        return stored

    def has_effect(self, key: str) -> bool:
        """Tell whether a report should list a parameter.

        Args:
            key: its full key.

        Returns:
            False if it changes nothing, given the others.
        """
        return True

    def to_values(self) -> dict[str, Any]:
        """Returns the value of each parameter, by key."""
        return {parameter.key: _value_at(self, parameter.key) for parameter in self.parameters()}

    def updated(self, values: Mapping[str, Any]) -> Self:
        """Change some parameters.

        Args:
            values: by `name`, `section:name` or `section__name`; a whole section takes a mapping.

        Returns:
            A checked copy.
        """
        return self._replaced(self._checked(values))

    def _checked(self, values: Mapping[str, Any]) -> dict[str, Any]:
        known = {parameter.key: parameter for parameter in self.parameters()}
        checked = {}
        for key, value in _flatten(values).items():
            if key not in known:
                raise ParameterError(unknown_key_message(key, list(known)))
            checked[key] = known[key].check(value)
        return checked

    def _replaced(self, values: Mapping[str, Any]) -> Self:
        changes = {key: value for key, value in values.items() if ":" not in key}
        for section in {key.partition(":")[0] for key in values if ":" in key}:
            prefix = f"{section}:"
            inner = {key.removeprefix(prefix): value for key, value in values.items() if key.startswith(prefix)}
            changes[section] = getattr(self, section)._replaced(inner)
        return replace(self, **changes)


@cache
def _parameters(settings: type) -> tuple[Parameter, ...]:
    hints = get_type_hints(settings)
    found = []
    for member in fields(settings):
        if isinstance(member.default, Settings):
            found += [
                replace(inner, key=f"{member.name}:{inner.key}", default=_value_at(member.default, inner.key))
                for inner in member.default.parameters()
            ]
            continue
        hint = hints[member.name]
        is_list = get_origin(hint) is tuple
        item = get_args(hint)[0] if is_list else hint
        choices = get_args(item) if get_origin(item) is Literal else ()
        kind = str if choices else item
        found.append(Parameter(member.name, kind, member.default, choices=choices, is_list=is_list, **member.metadata))
    return tuple(found)


def _value_at(settings: Settings, key: str) -> Any:
    return reduce(getattr, key.split(":"), settings)


def _flatten(values: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        key = name.replace("__", ":")
        if isinstance(value, Mapping):
            flat |= {f"{key}:{inner}": item for inner, item in _flatten(value).items()}
        else:
            flat[key] = value
    return flat


def unknown_key_message(key: str, known: list[str]) -> str:
    close = difflib.get_close_matches(key, known, n=1)
    hint = f"did you mean '{close[0]}'?" if close else f"the parameters are {', '.join(known)}"
    return f"unknown parameter '{key}'; {hint}"


@dataclass(frozen=True)
class PickerSettings(Settings):
    """The parameters of every picker. A picker's own settings derive from these, and add fields with `setting`.

    Attributes:
        ms_levels: the MS levels to pick; if empty, every spectrum that is not yet centroided.
        intensity_type: whether a centroid's intensity is its `height` or its `area`.

    >>> from openms_peakplugins import PickerSettings
    >>> PickerSettings().updated({"ms_levels": [1, 2]})
    PickerSettings(ms_levels=(1, 2), intensity_type='height')
    """

    ms_levels: tuple[int, ...] = setting(
        (),
        "MS levels to pick; the others are copied. If empty, every spectrum that is not yet centroided is picked.",
        low=1,
    )
    intensity_type: Literal["height", "area"] = setting(
        "height", "What a centroid's intensity is: its height above the baseline, or its area."
    )

    @property
    def has_fwhm_first(self) -> bool:
        """Returns whether the array of widths in m/z comes before that in ppm."""
        return False


@dataclass(frozen=True)
class FilterSettings(Settings):
    """The parameters of every filter. A filter's own settings derive from these, and add fields with `setting`.

    Attributes:
        ms_levels: the MS levels to filter; if empty, every spectrum that is not centroided.

    >>> from openms_peakplugins import FilterSettings
    >>> FilterSettings(ms_levels=(1,)).to_values()
    {'ms_levels': (1,)}
    """

    ms_levels: tuple[int, ...] = setting(
        (),
        "MS levels to filter; the others are copied. If empty, every spectrum that is not centroided is filtered.",
        low=1,
    )
