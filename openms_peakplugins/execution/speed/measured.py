"""Run as a program, this is `peakplugins`, and then prints the most memory that the process held, in bytes."""

import re
import runpy
import sys
from pathlib import Path


def peak_memory() -> int:
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    if sys.platform == "linux":  # where getrusage would count the parent's memory too
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text(encoding="utf-8"))[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


if __name__ == "__main__":
    try:
        runpy.run_module("openms_peakplugins", run_name="__main__")
    finally:
        try:
            print(peak_memory())
        except ImportError:
            print("nan")
