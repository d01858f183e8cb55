"""What runs in a worker process."""

import os
import pickle
import signal
import threading
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ..methods import registry
from ..methods.method import Method, Profile
from ..methods.peaks import Peaks

FUNCTION_FILE = "function"


def run_without_curves(
    method: Method, mz: ArrayLike, intensity: ArrayLike, settings: Any, *learned: Any
) -> Peaks | Profile:
    """Curves are as long as the profile, and results may be held for a whole run. A picker may get a response."""
    result = method.run(mz, intensity, settings, *learned)
    return replace(result, curves=None) if isinstance(result, Peaks) and result.curves else result


def run_by_name(
    name: str, values: Mapping[str, Any], mz: ArrayLike, intensity: ArrayLike, *learned: Any
) -> Peaks | Profile:
    method = (registry.PICKERS | registry.FILTERS)[name].load()
    return run_without_curves(method, mz, intensity, method.settings().updated(values), *learned)


def load(modules: Sequence[str]) -> None:
    for name in modules:
        import_module(name)


def run_into_file(path: Path, task: Any) -> None:
    """Pickle what the function in the same folder gives for the task."""
    path.write_bytes(pickle.dumps(_function_in(path.parent)(task)))


@cache
def _function_in(folder: Path) -> Any:
    return pickle.loads((folder / FUNCTION_FILE).read_bytes())


def prepare(lifeline: Connection) -> None:
    """`lifeline` is a pipe whose other end closes when the parent is done with us, or is killed."""

    def end_with_parent() -> None:
        wait([lifeline])
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    warnings.simplefilter("ignore")  # a method warns the user through the notes of its result
