"""The functions that `[project.scripts]` names: `peakplugins`, and one for each tool."""

import gc
import sys
from collections.abc import Callable
from functools import partial


def peakplugins(*first_arguments: str) -> int:
    # numba makes several hundred thousand objects that live to the end, and collecting among them slows the start.
    gc.set_threshold(100_000)
    try:
        from .launcher import launch  # in here, because a Ctrl-C during the imports deserves no traceback either

        return launch([*first_arguments, *sys.argv[1:]])
    except KeyboardInterrupt:
        print("Error: interrupted; nothing was written", file=sys.stderr)
        return 130


def __getattr__(name: str) -> Callable[[], int]:
    if not name[:1].isupper():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return partial(peakplugins, name)
