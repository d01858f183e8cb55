"""Keeps machine code on disk, for exactly the sources that it was compiled from.

numba's own cache checks only the file of a kernel, although the constants and subkernels of other files are compiled
into it. Here the digest of all those files is part of the cached file's name.
"""

import contextlib
import hashlib
import os
import pickle
import stat
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime import rtsys

from .sources import source_digest


def keep_on_disk(dispatcher: Any) -> None:
    """Give a numba dispatcher its cache, if any folder can be written."""
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _Cache(dispatcher.py_func)


def _private_temporary_folder() -> Path:
    """Loading a cache runs its code, so nobody else may be able to write there."""
    if sys.platform == "win32":  # each user has a temporary folder of their own
        return Path(tempfile.gettempdir(), "openms-peakplugins")
    folder = Path(tempfile.gettempdir(), f"openms-peakplugins-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder


class _TemporaryLocator:
    """The last resort, for a read-only installation and no home folder, as in many containers."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._py_file, self._line = file, function.__code__.co_firstlineno
        self._folder = _private_temporary_folder() / hashlib.sha256(os.fsencode(file)).hexdigest()[:16]

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_TemporaryLocator | None":
        try:
            locator = cls(function, file)
            locator.ensure_cache_path()
        except OSError:
            return None
        return locator

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=self._folder).close()

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return source_digest(self._py_file)

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Files(CompileResultCacheImpl):
    """Where the files of one kernel are, and what they are called."""

    _locator_classes = (*CompileResultCacheImpl._locator_classes, _TemporaryLocator)

    def __init__(self, function: Callable[..., Any]) -> None:
        self._file = function.__code__.co_filename
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.{source_digest(self._file)}"

    def remove_outdated(self) -> None:
        """Delete what was compiled from earlier sources of this module, by this version of Python."""
        pattern = f"{Path(self._file).stem}.*.py{sys.version_info.major}{sys.version_info.minor}*.nb[ic]"
        for cached in Path(self.locator.get_cache_path()).glob(pattern):
            if source_digest(self._file) not in cached.name:
                cached.unlink(missing_ok=True)


class _Cache(FunctionCache):
    """A damaged file or a full disk costs a compilation, never the run."""

    _impl_class = _Files

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Not `super()`'s, which first imports all that compiling needs: a quarter of a tool's start-up.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)
            self._impl.remove_outdated()
