import pickle
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pytest

from openms_peakplugins.errors import ParameterError
from openms_peakplugins.methods.settings import PickerSettings, Settings, setting


@dataclass(frozen=True)
class Window(Settings):
    points: int = setting(5, "Length.", low=1, high=99)
    shape: Literal["flat", "bell"] = setting("flat", "Weights.")


@dataclass(frozen=True)
class Example(PickerSettings):
    snr: float = setting(3.0, "Threshold.", low=0)
    refine: bool = setting(True, "Whether to refine.")
    window: Window = setting(Window(points=7), "The window.")


def test_sections_flatten_and_keep_their_own_defaults():
    assert {parameter.key: parameter.default for parameter in Example.parameters()} == {
        "ms_levels": (),
        "intensity_type": "height",
        "snr": 3.0,
        "refine": True,
        "window:points": 7,
        "window:shape": "flat",
    }
    assert Example.sections() == {"window": "The window."}


@pytest.mark.parametrize("values", [{"window:points": 9}, {"window__points": "9"}, {"window": {"points": np.int64(9)}}])
def test_a_section_key_has_three_spellings(values):
    assert Example().updated(values) == Example(window=Window(points=9))


def test_values_become_plain_types_and_travel():
    changed = Example().updated({"snr": 2, "refine": "false", "ms_levels": np.array([1, 2])})
    assert (repr(changed.snr), changed.refine, repr(changed.ms_levels)) == ("2.0", False, "(1, 2)")
    assert Example().updated(pickle.loads(pickle.dumps(changed.to_values()))) == changed


@pytest.mark.parametrize(
    ("key", "value", "allowed"),
    [
        ("snr", -1, "a number of at least 0"),
        ("snr", float("nan"), "a number of at least 0"),
        ("snr", True, "a number of at least 0"),
        ("refine", 1, "true or false"),
        ("window:points", 2.5, "an integer from 1 to 99"),
        ("window:shape", "round", "one of flat, bell"),
        ("ms_levels", [1, 2**40], "a list, each an integer of at least 1"),
    ],
)
def test_a_wrong_value_names_the_key_and_its_range(key, value, allowed):
    with pytest.raises(ParameterError, match=f"'{key}' must be {allowed}"):
        Example().updated({key: value})


def test_an_unknown_key_gets_a_suggestion():
    with pytest.raises(ParameterError, match="did you mean 'refine'"):
        Example().updated({"refined": True})


def test_a_field_may_not_hide_a_method():
    with pytest.raises(TypeError, match=r"Clashing\.sections"):

        class Clashing(Settings):
            sections: int = setting(4, "How many.")
