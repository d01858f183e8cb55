"""Tells the user why a first run is slow."""

import logging
from functools import cache
from typing import Any

from numba.core import event

_log = logging.getLogger(__name__)
_PACKAGE = __name__.partition(".")[0]


class _Announcer(event.Listener):
    """numba raises this event when it compiles, but not when it loads from its cache."""

    has_spoken = False

    def on_start(self, compilation: Any) -> None:
        if not self.has_spoken and compilation.data["dispatcher"].py_func.__module__.startswith(_PACKAGE):
            self.has_spoken = True
            _log.warning("Compiling for this machine. This takes up to half a minute, and only on the first run.")

    def on_end(self, compilation: Any) -> None:
        pass


@cache
def announce_compiling() -> None:
    """From now on, log one line when this process first has to compile a kernel."""
    event.register("numba:compile", _Announcer())
