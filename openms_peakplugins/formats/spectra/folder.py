"""A folder: every Bruker `fid` at any depth below it, or else the exports in it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ...errors import IncompatibleDataError, InputEmptyError, PeakPluginsError
from ..common.inputs import listed, reading, warn
from ..common.kinds import TEXT_EXTENSIONS, input_kind, kind_by_name
from ..common.limits import MAX_FOLDER_DEPTH
from ..common.options import ReadOptions, how_to_set
from ..common.source import Source
from .bruker.reader import open_bruker
from .files import READERS, JoinedSource

# Formats with a file for each spectrum. A folder gives those of the first that it has.
EXPORTS = ("text", "jcamp", "mmass", "ciphergen", "dataanalysis")
_WATERS_FILE = re.compile(r"(?i)_(func\d+\.dat|header\.txt|extern\.inf)")
_WATERS = "is a Waters run, which cannot be read; convert it to mzML, as with ProteoWizard's msconvert"


def open_folder(folder: Path, options: ReadOptions) -> Source:
    return open_files(folder, [path for path in _entries(folder) if not path.is_dir()], EXPORTS, options)


def open_files(folder: Path, files: Sequence[Path], kinds: Sequence[str], options: ReadOptions) -> Source:
    """The plate below `folder`, or else those `files` that have the first of the `kinds` that any has."""
    named = {path: kind for path in files if (kind := _kind(path)) not in (None, "bruker")}
    if options.format in ("auto", "bruker") and (fids := [path for path in files_below(folder) if _is_fid(path)]):
        if texts := [path for path, kind in named.items() if kind == "text" and path.parent == folder]:
            warn(folder, f"read the Bruker data, not {len(texts)} text file(s); {how_to_set('format')} chooses")
        return open_bruker(folder, fids)
    wanted = next((kind for kind in (options.format, *kinds) if kind in kinds and kind in named.values()), None)
    others = [path.name for path, kind in named.items() if kind != wanted]
    left_out = f"{len(others)} other spectrum file(s), such as {others[0]}, must be given by name" if others else ""
    if wanted is None:
        cause = f"it holds no Bruker fid and no text export ({', '.join(TEXT_EXTENSIONS)}) or other export"
        raise InputEmptyError(f"{folder}: {cause}; {left_out}" if others else f"{folder}: {cause}")
    if others:
        warn(folder, f"only the {wanted} exports were read; {left_out}")
    return _joined(folder, [path for path, kind in named.items() if kind == wanted], options)


def files_below(folder: Path, seen: set[Path] | None = None, depth: int = 0) -> Iterator[Path]:
    seen = set() if seen is None else seen
    if folder.resolve() in seen:  # links may form a loop
        return
    seen.add(folder.resolve())
    if depth > MAX_FOLDER_DEPTH:
        raise IncompatibleDataError(f"{folder.parents[depth - 1]}: has more than {MAX_FOLDER_DEPTH} folder levels")
    entries = _entries(folder)
    if folder.suffix.lower() == ".raw" and any(_WATERS_FILE.fullmatch(path.name) for path in entries):
        if depth == 0:
            raise IncompatibleDataError(f"{folder}: {_WATERS}")
        return warn(folder, f"was left out: it {_WATERS}")
    for path in entries:
        if path.is_dir():
            yield from files_below(path, seen, depth + 1)
        else:
            yield path


def _joined(folder: Path, files: Sequence[Path], options: ReadOptions) -> Source:
    """An empty file does not stop the others."""
    parts, empty = [], []
    for path in files:
        try:
            parts.append(READERS[input_kind(path)](path, options))
        except InputEmptyError:
            empty.append(path.relative_to(folder).as_posix())
            if len(empty) == len(files):
                raise
    if empty:
        warn(folder, f"left out, as the file is empty: {listed(empty)}")
    return parts[0] if len(files) == 1 else JoinedSource(folder, parts)


def _is_fid(path: Path) -> bool:
    return kind_by_name(path) == "bruker"


def _kind(path: Path) -> str | None:
    """By the name, but an `.xml` file may hold anything."""
    if path.suffix.lower() != ".xml":
        return kind_by_name(path)
    with suppress(PeakPluginsError):
        return input_kind(path)
    return None


def _entries(folder: Path) -> list[Path]:
    """In the order that people count in, A2 before A10; without hidden files and what macOS and Excel leave."""
    with reading(folder):
        shown = (path for path in folder.iterdir() if not path.name.startswith((".", "~$", "__MACOSX")))
        return sorted(shown, key=_natural)


def _natural(path: Path) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name
