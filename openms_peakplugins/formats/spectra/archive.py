"""A zip or tar archive of any input."""

from functools import partial
from pathlib import Path

from ...errors import IncompatibleDataError
from ..common.kinds import kind_by_name
from ..common.options import ReadOptions
from ..common.source import Source
from .folder import EXPORTS, files_below, open_files
from .staged import StagedSource
from .unpacking import unpack

# An archive gives the files of the first of these kinds that it has. Text comes last, as it may be a README.
_KINDS = ("imzML", "mzML", "mzXML", "mzData", *EXPORTS[1:], "thermo", "text")


def open_archive(path: Path, options: ReadOptions) -> Source:
    return StagedSource(path, partial(_open_content, path, options))


def _open_content(archive: Path, options: ReadOptions, folder: Path) -> Source:
    """The folder that was packed is the input, not the one around it, so that native IDs are the same."""
    unpack(archive, folder)
    files = list(files_below(folder))
    if sum(kind_by_name(path) == "imzML" for path in files) > 1:
        raise IncompatibleDataError(f"{folder}: the archive holds several images; unpack it, and give them as a batch")
    tops = {path.relative_to(folder).parts[0] for path in files}
    if len(tops) == 1 and (packed := folder / tops.pop()).is_dir():
        folder = packed
    return open_files(folder, files, _KINDS, options)
