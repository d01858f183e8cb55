"""Unpacks zip and tar archives: only regular files, only below one folder, and within limits of size and entries."""

import lzma
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import IO, NamedTuple

from ...errors import IncompatibleDataError, InputCorruptError, PeakPluginsError
from ..common import limits
from ..common.atomic import writing
from ..common.inputs import listed, quoted, reading, warn

_CHUNK_BYTES = 1 << 20
_ZIP_ENCRYPTED = 0x1
_UNIX_TYPE, _UNIX_LINK = 0o170000 << 16, 0o120000 << 16
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, KeyError, ValueError)


class _Entry(NamedTuple):
    """`open` is None for a link or a device."""

    name: str
    is_folder: bool
    size: int
    open: Callable[[], IO[bytes] | None] | None


def unpack(archive: Path, folder: Path) -> None:
    with reading(archive), archive.open("rb") as stream:
        room = max(limits.SMALL_ARCHIVE_BYTES, limits.MAX_ARCHIVE_RATIO * archive.stat().st_size)
        entries = _zip_entries if stream.peek(2).startswith(b"PK") else _tar_entries
        try:
            skipped = _write_all(archive, entries(archive, stream), folder, min(room, limits.MAX_ARCHIVE_BYTES))
        except PeakPluginsError:
            raise
        except NotImplementedError as error:
            raise IncompatibleDataError(f"{archive}: cannot be unpacked: {error}; unpack it yourself") from None
        except _DAMAGE as error:
            cause = " ".join(str(error).split())
            raise InputCorruptError(f"{archive}: the archive is truncated or damaged: {cause}") from None
    if skipped:
        warn(archive, f"left out links and special files: {listed(skipped)}")


def _write_all(archive: Path, entries: Iterator[_Entry], folder: Path, room: int) -> list[str]:
    """Neither library reads an entry beyond its declared size, so that is what counts."""
    skipped, size = [], 0
    for number, entry in enumerate(entries, 1):
        size += entry.size
        limits.check(archive, "the archive", number, limits.MAX_ARCHIVE_ENTRIES, "entries")
        limits.check(archive, "the unpacked archive", size, room, "bytes")
        target = _target(archive, entry.name, folder)
        if entry.is_folder:
            continue
        content = entry.open() if entry.open else None
        if content is None:
            skipped.append(quoted(entry.name))
            continue
        with content:
            _write(archive, content, target, entry)
    return skipped


def _target(archive: Path, name: str, folder: Path) -> Path:
    """Names are read by the rules of Windows everywhere: its tools write backslashes, and it has the most traps."""
    path = PureWindowsPath(name)
    if path.anchor or any(not part.strip(". ") or PureWindowsPath(part).drive for part in path.parts):
        raise InputCorruptError(f"{archive}: the entry {quoted(name)} points outside the archive")
    limits.check(archive, f"the entry {quoted(name)}", len(path.parts), limits.MAX_FOLDER_DEPTH, "folder levels")
    return folder.joinpath(*path.parts)


def _write(archive: Path, content: IO[bytes], target: Path, entry: _Entry) -> None:
    """Two entries may have one name, or names that this system does not tell apart."""
    where = f"the temporary copy of {quoted(target.name)} in {archive}"
    with writing(where):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            if entry.size > shutil.disk_usage(target.parent).free:
                raise OSError("the temporary folder has no room for it; set TMPDIR to another")
            stream = target.open("xb", buffering=0)
        except (FileExistsError, NotADirectoryError):
            raise InputCorruptError(f"{archive}: has two entries named {quoted(entry.name)}; pack it anew") from None
    with stream:
        while chunk := content.read(_CHUNK_BYTES):
            with writing(where):
                while chunk := chunk[stream.write(chunk) :]:
                    pass


def _zip_entries(archive: Path, stream: IO[bytes]) -> Iterator[_Entry]:
    with zipfile.ZipFile(stream) as opened:
        for info in opened.infolist():
            if info.flag_bits & _ZIP_ENCRYPTED:
                raise IncompatibleDataError(f"{archive}: the archive needs a password; unpack it yourself")
            is_link = info.external_attr & _UNIX_TYPE == _UNIX_LINK
            is_folder = info.filename.endswith(("/", "\\"))
            yield _Entry(info.filename, is_folder, info.file_size, None if is_link else partial(opened.open, info))


def _tar_entries(archive: Path, stream: IO[bytes]) -> Iterator[_Entry]:
    """A hard link, as between `acqu` and `acqus`, becomes a copy of the earlier entry that it names."""
    with tarfile.open(fileobj=stream) as opened:
        files: dict[str, tarfile.TarInfo] = {}
        for info in opened:
            content = files.get(info.linkname) if info.islnk() else info if info.isreg() else None
            if content is None:
                yield _Entry(info.name, info.isdir(), 0, None)
            else:
                files[info.name] = content
                yield _Entry(info.name, False, content.size, partial(opened.extractfile, content))
        # tarfile takes a file that is cut off between two entries for a whole one; a whole one ends with zeros.
        opened.fileobj.seek(opened.offset)
        if opened.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise EOFError("it has no end mark")
        opened.fileobj.read(_CHUNK_BYTES)  # at the end of its data, a compressor verifies its checksum
