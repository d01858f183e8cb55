"""Array types, and the one way in which hot loops are compiled."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from .compiler.shield import call_shielded
from .compiler.sources import source_digest

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
# A structured array and one of its rows, whose fields are attributes inside kernels.
Records = NDArray[Any]
Record = Any

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, which lets loops vectorise; NaN and infinity keep their meaning.
_OPTIONS = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "arcp"},
}

# numba compiles a function anew for each literal integer that it is called with; `plain(0)` is an ordinary one.
plain = cast(Callable[[int], int], np.intp)

# `compiler/libraries.py` leans on numba's internals, so other releases take the slower way.
_TESTED_RELEASES = ((0, 62), (0, 68))

_lock = threading.Lock()


class _Kernel:
    """Stands in for numba's dispatcher until it is needed: importing numba would double the time of `--help`."""

    def __init__(self, function: Callable[..., Any], is_entry: bool, **options: Any) -> None:
        functools.update_wrapper(self, function)
        self._function, self._is_entry, self._options = function, is_entry, _OPTIONS | options
        self._dispatcher: Any = None
        self._returns_objects = function.__annotations__.get("return", object) not in (None, bool, int, float)
        # Read the sources now: by the first call, an upgrade may have replaced the files of this running code.
        source_digest(function.__code__.co_filename)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        compiled = self._dispatcher or self._dispatch()
        if compiled is self._function:  # NUMBA_DISABLE_JIT=1
            with np.errstate(all="ignore"):
                return compiled(*arguments, **keywords)
        if not self._is_entry:
            raise TypeError(f"{self._function.__name__} is a subkernel, which only kernels can call")
        if self._returns_objects:
            return call_shielded(compiled, arguments, keywords)
        return compiled(*arguments, **keywords)

    @property
    def _numba_type_(self) -> Any:
        """What numba asks of an object that a kernel calls."""
        return self._dispatch()._numba_type_

    def _dispatch(self) -> Any:
        import numba

        from .compiler.cache import keep_on_disk

        with _lock:
            if self._dispatcher is None:
                inner = {
                    "no_cpython_wrapper": not self._is_entry,
                    **_shortcuts(numba.version_info.short, self._is_entry),
                }
                dispatcher = numba.njit(**inner, **self._options)(self._function)
                if self._is_entry and dispatcher is not self._function:
                    keep_on_disk(dispatcher)
                self._dispatcher = dispatcher
        return self._dispatcher


def _shortcuts(release: tuple[int, int], is_entry: bool) -> dict[str, type]:
    if not _TESTED_RELEASES[0] <= tuple(release) <= _TESTED_RELEASES[1]:
        return {}
    from .compiler.libraries import KernelCompiler, SubkernelCompiler

    return {"pipeline_class": KernelCompiler if is_entry else SubkernelCompiler}


def kernel(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and release the GIL while it runs."""
    return cast(Function, _Kernel(function, is_entry=True))


def brief_kernel(function: Function) -> Function:
    """A kernel that keeps the GIL: getting it back from another thread would take longer than the work."""
    return cast(Function, _Kernel(function, is_entry=True, nogil=False))


def subkernel(function: Function) -> Function:
    """For kernels alone to call. It has no entry from Python and no cache, and so compiles sooner."""
    return cast(Function, _Kernel(function, is_entry=False))


def leaf(function: Function) -> Function:
    """A subkernel that makes, gets and returns no new array, and so need not count references, which is slow."""
    return cast(Function, _Kernel(function, is_entry=False, _nrt=False))
