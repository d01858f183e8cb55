"""Tells the user why a first run is slow."""

import logging
from functools import cache
from typing import Any

from numba.core import event

_log = logging.getLogger(__name__)
_PACKAGE = __name__.partition(".")[0]
_ONCE = "Compiling for this machine. This can take a minute, and only on the first run."
_EVERY_TIME = (
    "Compiling for this machine. This can take a minute, and on every run, because no folder can keep the result: "
    "set NUMBA_CACHE_DIR to one that you can write."
)


class _Announcer(event.Listener):
    """numba raises this event when it compiles, but not when it loads from its cache."""

    has_spoken = False

    def on_start(self, compilation: Any) -> None:
        dispatcher = compilation.data["dispatcher"]
        if not self.has_spoken and dispatcher.py_func.__module__.startswith(_PACKAGE):
            self.has_spoken = True
            _log.warning(_ONCE if dispatcher.stats.cache_path else _EVERY_TIME)

    def on_end(self, compilation: Any) -> None:
        pass


@cache
def announce_compiling() -> None:
    """From now on, log one line when this process first has to compile a kernel."""
    event.register("numba:compile", _Announcer())
