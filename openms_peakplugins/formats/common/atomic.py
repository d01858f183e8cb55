"""Outputs appear completely or not at all, and an earlier output stays whole until its successor is."""

import os
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from types import TracebackType
from typing import Self

from ...errors import CannotWriteError, ParameterError, PeakPluginsError
from .kinds import PathLike


class Outputs:
    """A group of files, written under temporary names and renamed together when the block ends without an exception.

    On any exception, Ctrl-C included, the temporary files are removed and nothing else has changed::

        with Outputs(inputs=source.files) as outputs:
            store("peaks.mzML", picked, outputs)
            outputs.write_text("report.html", page)

    Args:
        inputs: files that no output may replace, under whatever name.
    """

    def __init__(self, inputs: Iterable[PathLike] = ()) -> None:
        self._inputs = {_identity(Path(path)) for path in inputs}
        self._temporaries: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        try:
            if kind is None:
                self._commit()
        finally:
            for temporary in self._temporaries.values():
                _remove(temporary)
            self._temporaries.clear()

    def check(self, path: PathLike) -> None:
        """Refuse now, before long work, a path that `stage` would refuse later."""
        self.stage(path)
        _remove(self._temporaries.popitem()[1])

    def stage(self, path: PathLike) -> Path:
        """An empty temporary file beside `path`, with its extension. Write to it inside `with writing(path)`."""
        path = Path(path)
        target = Path(os.path.realpath(path))  # a link is written through, not replaced
        if _identity(target) in self._inputs:
            raise ParameterError(f"{path}: the output would overwrite an input; choose another name")
        if target in self._temporaries:
            raise ParameterError(f"{path}: two outputs have this name")
        with writing(path):
            _check_replaceable(path, target)
            temporary = self._temporaries[target] = _hidden_name(target, path.suffix)
            try:
                temporary.touch(exist_ok=False)
            except OSError:
                del self._temporaries[target]
                raise
        return temporary

    @contextmanager
    def part(self) -> Iterator[Self]:
        """What is staged within is discarded if the block fails, even if the group then goes on."""
        before = set(self._temporaries)
        try:
            yield self
        except BaseException:
            for target in self._temporaries.keys() - before:
                _remove(self._temporaries.pop(target))
            raise

    def write_text(self, path: PathLike, text: str) -> None:
        """Stage a whole UTF-8 file."""
        with self.part(), writing(path):
            self.stage(path).write_text(text, encoding="utf-8", errors="replace", newline="\n")

    def _commit(self) -> None:
        for target, temporary in self._temporaries.items():
            # Network and copy-on-write file systems report a full disk only when made to flush.
            with writing(target), temporary.open("r+b") as stream:
                os.fsync(stream.fileno())
            with suppress(OSError):
                shutil.copymode(target, temporary)
        earlier: dict[Path, Path] = {}
        try:
            for target, temporary in self._temporaries.items():
                with writing(target):
                    if len(self._temporaries) > 1 and target.is_file():
                        earlier[target] = _hidden_name(target, target.suffix)
                        target.replace(earlier[target])
                    temporary.replace(target)
        except BaseException:
            if len(self._temporaries) > 1:
                self._roll_back(earlier)
            raise
        for backup in earlier.values():
            _remove(backup)

    def _roll_back(self, earlier: dict[Path, Path]) -> None:
        for target, temporary in self._temporaries.items():
            with suppress(OSError):
                if target in earlier:
                    earlier[target].replace(target)
                elif not temporary.exists():
                    target.unlink()


def joining(outputs: Outputs | None) -> AbstractContextManager[Outputs]:
    """A part of the caller's group, or else a group that ends with this block."""
    return Outputs() if outputs is None else outputs.part()


@contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Turn a fault of the system, such as a full disk, into a CannotWriteError that names `path`."""
    try:
        yield
    except PeakPluginsError:
        raise
    except OSError as error:
        raise CannotWriteError(f"{os.fspath(path)}: cannot be written: {error.strerror or error}") from None


def _check_replaceable(path: Path, target: Path) -> None:
    if not target.parent.is_dir():
        cause = f"the folder {target.parent} does not exist"
    elif not target.exists():
        return
    elif target.is_dir():
        cause = "it is a folder"
    elif not target.is_file():
        cause = "it is not a regular file"
    elif not os.access(target, os.W_OK):
        cause = "it is read-only"
    else:
        return
    raise CannotWriteError(f"{path}: cannot be written: {cause}")


def _identity(path: Path) -> object:
    """Equal for two names of one file, hard links and letter case included."""
    with suppress(OSError):
        status = path.stat()
        if status.st_ino:  # some network drives have no file numbers
            return status.st_dev, status.st_ino
    return Path(os.path.realpath(path))


def partial_prefix(target: Path) -> str:
    """How the names of the temporary files and folders of an output begin."""
    return f".partial-{zlib.crc32(os.fsencode(target.name)):08x}-"


def _hidden_name(target: Path, suffix: str) -> Path:
    return target.with_name(f"{partial_prefix(target)}{secrets.token_hex(8)}{suffix}")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
