"""Settings as a `pyopenms.Param`."""

from typing import Any

import pyopenms

from ..methods.settings import Parameter, Settings


def to_param(settings: Settings) -> pyopenms.Param:
    """Values with their descriptions, ranges, choices and tags."""
    param = pyopenms.Param()
    values = settings.to_values()
    for parameter in settings.parameters():
        _add(param, parameter, values[parameter.key])
    for key, description in settings.sections().items():
        param.setSectionDescription(key, description)
    return param


def _add(param: pyopenms.Param, parameter: Parameter, value: Any) -> None:
    key, tags = parameter.key, ["advanced"] if parameter.advanced else []
    description = f"{parameter.description} Unit: {parameter.unit}." if parameter.unit else parameter.description
    is_integer = parameter.kind is int
    # Python's [] becomes a list of strings, which takes no range, so a list of numbers starts with one item.
    is_empty_of_numbers = value == () and parameter.kind in (int, float)
    items = [parameter.kind(0)] if is_empty_of_numbers else list(value) if parameter.is_list else value
    param.setValue(key, items, description, tags)
    if parameter.choices:
        param.setValidStrings(key, list(parameter.choices))
    if parameter.low is not None:
        (param.setMinInt if is_integer else param.setMinFloat)(key, parameter.kind(parameter.low))
    if parameter.high is not None:
        (param.setMaxInt if is_integer else param.setMaxFloat)(key, parameter.kind(parameter.high))
    if is_empty_of_numbers and key == "ms_levels":
        param.update(pyopenms.PeakPickerHiRes().getDefaults().copy(key, False))  # an empty list of integers
    elif is_empty_of_numbers:
        param.setValue(key, [], description, tags)
