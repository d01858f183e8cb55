"""A folder: every Bruker `fid` at any depth below it, or else the text exports in it."""

import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputEmptyError
from .bruker import open_bruker
from .inputs import reading, warn
from .kinds import TEXT_EXTENSIONS, kind_by_name
from .options import ReadOptions, how_to_set
from .source import Source
from .text import open_text


def open_folder(folder: Path, options: ReadOptions) -> Source:
    files = [path for path in _entries(folder) if not path.is_dir()]
    texts = [path for path in files if kind_by_name(path) == "text"]
    if options.format != "text" and (fids := list(_fids_below(folder, set()))):
        if texts:
            warn(folder, f"read the Bruker data, not {len(texts)} text file(s); {how_to_set('format')} chooses")
        return open_bruker(folder, fids)
    others = [path.name for path in files if kind_by_name(path) not in ("text", None)]
    left_out = f"{len(others)} other spectrum file(s), such as {others[0]}, must be given by name" if others else ""
    if not texts:
        cause = f"the folder holds no Bruker fid and no text export ({', '.join(TEXT_EXTENSIONS)})"
        raise InputEmptyError(f"{folder}: {cause}; {left_out}" if others else f"{folder}: {cause}")
    if others:
        warn(folder, f"only the text exports were read; {left_out}")
    return open_text(folder, texts, options)


def _fids_below(folder: Path, seen: set[Path]) -> Iterator[Path]:
    if folder.resolve() in seen:  # links may form a loop
        return
    seen.add(folder.resolve())
    for path in _entries(folder):
        if path.is_dir():
            yield from _fids_below(path, seen)
        elif kind_by_name(path) == "bruker":
            yield path


def _entries(folder: Path) -> list[Path]:
    """In the order that people count in, A2 before A10; without hidden files and Excel's lock files."""
    with reading(folder):
        return sorted((path for path in folder.iterdir() if not path.name.startswith((".", "~$"))), key=_natural)


def _natural(path: Path) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name
