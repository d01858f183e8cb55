"""The hardware and software that the figures belong to."""

import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from ...parallel.ordered import thread_count
from ...version import SOFTWARE, __version__


def describe_machine() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pyopenms", "numpy", "numba"))
    return (
        f"{_processor()}, {thread_count(0)} cores, {platform.system()}; "
        f"Python {platform.python_version()}, {libraries}, {SOFTWARE} {__version__}.\n"
    )


def _processor() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8")):
            return model[1]
    return platform.processor() or platform.machine()
