"""Brings the warnings of calls in other processes home to the user."""

import warnings
from collections.abc import Callable
from typing import Any

from ..errors import PeakPluginsWarning
from .ordered import Output


def with_warnings(function: Callable[..., Output], *arguments: Any) -> tuple[Output, list[str]]:
    """The result of the call, and the text of each of our warnings. Those of libraries are dropped."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PeakPluginsWarning)
        result = function(*arguments)
    return result, [str(each.message) for each in caught if each.category is PeakPluginsWarning]


class Relay:
    """Takes what `with_warnings` returned. Every task may open the same file, so each warning is told once."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def __call__(self, result: Output, messages: list[str]) -> Output:
        for message in messages:
            if message not in self._told:
                self._told.add(message)
                warnings.warn(message, PeakPluginsWarning, stacklevel=2)
        return result
