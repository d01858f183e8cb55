"""Run as a program, this is `peakplugins`, and then prints the most memory that it and its helpers held, in bytes."""

import multiprocessing
import os
import re
import runpy
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...parallel.processes import Processes

_peaks: dict[int, int] = {}


def peak_memory() -> int:
    """Of this process, its helpers, and those that were there at an earlier call."""
    running = [os.getpid(), *(child.pid for child in multiprocessing.active_children() if child.pid)]
    for process in running:
        _peaks[process] = max(_peaks.get(process, 0), _peak_memory_of(process))
    return sum(_peaks.values())


def _measure_before_closing(close: Callable[..., None]) -> Callable[..., None]:
    def measured(*arguments: Any, **keywords: Any) -> None:
        with suppress(ImportError):
            peak_memory()
        close(*arguments, **keywords)

    return measured


def _peak_memory_of(process: int) -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process(process).memory_info().peak_wset)
    if sys.platform == "linux":  # where getrusage would count the parent's memory too
        status = Path(f"/proc/{process}/status").read_text(encoding="utf-8")
        return 1024 * sum(map(int, re.findall(r"VmHWM:\s*(\d+)", status)))
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # for a helper, an upper bound


if __name__ == "__main__":
    Processes.close = _measure_before_closing(Processes.close)  # type: ignore[method-assign]
    try:
        runpy.run_module("openms_peakplugins", run_name="__main__")
    finally:
        try:
            print(peak_memory())
        except ImportError:
            print("nan")
