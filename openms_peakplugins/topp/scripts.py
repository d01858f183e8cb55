"""The functions that `[project.scripts]` names: `peakplugins`, and one for each tool."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

_INTERRUPTED = 130


def peakplugins(*first_arguments: str) -> int:
    # numba makes several hundred thousand objects that live to the end, and collecting among them slows the start.
    gc.set_threshold(100_000)
    # Inside a workflow this names the data of another OpenMS version, with which pyOpenMS cannot write featureXML.
    os.environ.pop("OPENMS_DATA_PATH", None)
    # After an interrupt, a child process frees the semaphores of the workers' queues, which needs no mention.
    os.environ["PYTHONWARNINGS"] = f"{os.environ.get('PYTHONWARNINGS', '')},ignore:resource_tracker".lstrip(",")
    codes: list[int] = []
    atexit.register(_end_quickly, codes)  # first, so that it runs last
    try:
        from .launcher import launch  # in here, because a Ctrl-C during the imports deserves no traceback either

        code = launch([*first_arguments, *sys.argv[1:]])
    except KeyboardInterrupt:
        print("Error: interrupted; nothing was written", file=sys.stderr, flush=True)
        code = _INTERRUPTED
    if code >= _INTERRUPTED:
        # All is cleaned up and flushed, and Python would wait for threads that may be compiling for a long while yet.
        os._exit(code)
    codes.append(code)
    return code


def _end_quickly(codes: list[int]) -> None:
    """Freeing all objects one by one would take Python a fifth of a second."""
    with suppress(OSError, ValueError, AttributeError):  # Python itself deals with a stream that is closed or absent
        sys.stdout.flush()
        sys.stderr.flush()
        if codes:
            os._exit(codes[0])


def __getattr__(name: str) -> Callable[[], int]:
    if not name[:1].isupper():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return partial(peakplugins, name)
