"""Keeps machine code on disk, for exactly the sources that it was compiled from.

numba's own cache checks only the file of a kernel, although the constants and subkernels of other files are compiled
into it. It also trusts its files: damaged code, or an index that points to another version's, crashes the process.
Here a file's name says all that the code depends on, and its content is checked.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import secrets
import stat
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from .sources import source_digest

_log = logging.getLogger(__name__)

_ONCE = "only on the first run"
_EVERY_TIME = "on every run, because no folder can keep the result: set NUMBA_CACHE_DIR to one that you can write"
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def keep_on_disk(dispatcher: Any) -> None:
    """Give a numba dispatcher its cache, if any folder can be written."""
    try:
        dispatcher._cache = _Cache(dispatcher.py_func)
    except RuntimeError:
        dispatcher._cache = _NoCache()


@cache
def _announce_compiling(how_often: str) -> None:
    _log.warning("Compiling for this machine. This can take a minute, and %s.", how_often)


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


class _Places(CompileResultCacheImpl):
    _locator_classes = (*CompileResultCacheImpl._locator_classes, _TemporaryLocator)


class _Files:
    """One file for each signature of a kernel: a checksum, and the pickled code. There is no index."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        source = function.__code__.co_filename
        self._folder, self._name, self._digest = folder, function.__name__, source_digest(source)
        self._module = f"{Path(source).stem}.{sys.implementation.cache_tag}"

    def _path(self, key: Any) -> Path:
        """`key` has the types of the arguments, and the processor."""
        versions = numba.__version__, llvmlite.__version__, np.__version__
        variant = hashlib.sha256(repr((key, versions, numba.config.BOUNDSCHECK)).encode()).hexdigest()[:16]
        return self._folder / f"{self._module}.{self._digest}.{self._name}.{variant}.nbc"

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(pickled) if hashlib.sha256(pickled).digest() == checksum else None

    def save(self, key: Any, code: Any) -> None:
        pickled = dumps(code)
        temporary = self._folder / f"{secrets.token_hex(8)}.tmp"
        try:
            temporary.write_bytes(hashlib.sha256(pickled).digest() + pickled)
            temporary.replace(self._path(key))
        finally:
            temporary.unlink(missing_ok=True)
        for cached in self._folder.glob(f"{self._module}.*.nbc"):
            if self._digest not in cached.name:  # of earlier sources
                cached.unlink(missing_ok=True)


class _Cache(FunctionCache):
    """A damaged file or a full disk costs a compilation, never the run."""

    _impl_class = _Places

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self.cache_path), function)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Not `super()`'s, which first imports all that compiling needs: a quarter of a tool's start-up.
        rtsys.initialize(context)
        with contextlib.suppress(OSError):
            if (compiled := self._load_overload(signature, context)) is not None:
                return compiled
        _announce_compiling(_ONCE)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(signature, compiled)


class _NoCache(NullCache):
    def load_overload(self, signature: Any, context: Any) -> None:
        _announce_compiling(_EVERY_TIME)
