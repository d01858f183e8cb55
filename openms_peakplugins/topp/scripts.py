"""The functions that `[project.scripts]` names: `peakplugins`, and one for each tool."""

import os
import sys
from collections.abc import Callable
from functools import partial

_INTERRUPTED = 130


def peakplugins(*first_arguments: str) -> int:
    # Inside a workflow this names the data of another OpenMS version, with which pyOpenMS cannot write featureXML.
    os.environ.pop("OPENMS_DATA_PATH", None)
    try:
        from .launcher import launch  # in here, because a Ctrl-C during the imports deserves no traceback either

        return launch([*first_arguments, *sys.argv[1:]])
    except KeyboardInterrupt:
        print("Error: interrupted; nothing was written", file=sys.stderr, flush=True)
        return _INTERRUPTED


def __getattr__(name: str) -> Callable[[], int]:
    if not name[:1].isupper():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return partial(peakplugins, name)
