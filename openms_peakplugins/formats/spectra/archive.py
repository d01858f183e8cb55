"""A zip or tar archive of any input, read from a temporary folder that lives as long as the source."""

import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pyopenms import MSChromatogram, MSSpectrum

from ...errors import IncompatibleDataError, PeakPluginsError
from ..common.atomic import writing
from ..common.inputs import UNPACKED, as_given
from ..common.kinds import kind_by_name
from ..common.options import ReadOptions
from ..common.source import Source
from .folder import EXPORTS, files_below, open_files
from .unpacking import unpack

# An archive gives the files of the first of these kinds that it has. Text comes last, as it may be a README.
_KINDS = ("imzML", "mzML", "mzXML", "mzData", *EXPORTS[1:], "text")


class ArchiveSource(Source):
    """It claims no random access, since each Dask worker would unpack all of it for every range."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        with writing(f"a temporary folder for {path}"):
            folder = Path(tempfile.mkdtemp(prefix="peakplugins-")).absolute()
        UNPACKED[str(folder)] = str(path)
        remove = weakref.finalize(self, _remove, folder)
        try:
            with _naming_the_archive():
                unpack(path, folder)
                self._content = _open_content(folder, options)
        except BaseException:
            remove()
            raise
        self.path, self.files, self.settings, self.random_access = path, (path,), self._content.settings, False

    @property
    def spectrum_count(self) -> int:
        with _naming_the_archive():
            return self._content.spectrum_count

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        with _naming_the_archive():
            yield from self._content.spectra(start, stop)

    def spectra_at(self, indices: Iterable[int]) -> Iterator[MSSpectrum]:
        with _naming_the_archive():
            yield from self._content.spectra_at(indices)

    def chromatograms(self) -> Iterator[MSChromatogram]:
        with _naming_the_archive():
            yield from self._content.chromatograms()


def _open_content(folder: Path, options: ReadOptions) -> Source:
    """The folder that was packed is the input, not the one around it, so that native IDs are the same."""
    files = list(files_below(folder))
    if sum(kind_by_name(path) == "imzML" for path in files) > 1:
        raise IncompatibleDataError(f"{folder}: the archive holds several images; unpack it, and give them as a batch")
    tops = {path.relative_to(folder).parts[0] for path in files}
    if len(tops) == 1 and (packed := folder / tops.pop()).is_dir():
        folder = packed
    return open_files(folder, files, _KINDS, options)


@contextmanager
def _naming_the_archive() -> Iterator[None]:
    try:
        yield
    except PeakPluginsError as error:
        raise type(error)(as_given(str(error))) from None


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    UNPACKED.pop(str(folder), None)
