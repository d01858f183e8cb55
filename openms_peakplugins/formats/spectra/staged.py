"""An input that is first unpacked or converted, into a temporary folder that lives as long as the source."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pyopenms import MSChromatogram, MSSpectrum

from ...errors import PeakPluginsError
from ..common.atomic import writing
from ..common.inputs import UNPACKED, as_given
from ..common.source import Source


class StagedSource(Source):
    """It claims no random access, since each worker would stage all of it for every range."""

    def __init__(self, path: Path, stage: Callable[[Path], Source]) -> None:
        """`stage` fills the folder that it is given, and opens what is then in it."""
        with writing(f"a temporary folder for {path}"):
            folder = Path(tempfile.mkdtemp(prefix="peakplugins-")).absolute()
        UNPACKED[str(folder)] = str(path)
        remove = weakref.finalize(self, _remove, folder)
        try:
            with _naming_the_input():
                self._content = stage(folder)
        except BaseException:
            remove()
            raise
        self.path, self.files, self.settings, self.random_access = path, (path,), self._content.settings, False

    @property
    def spectrum_count(self) -> int:
        with _naming_the_input():
            return self._content.spectrum_count

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        with _naming_the_input():
            yield from self._content.spectra(start, stop)

    def spectra_at(self, indices: Iterable[int]) -> Iterator[MSSpectrum]:
        with _naming_the_input():
            yield from self._content.spectra_at(indices)

    def chromatograms(self) -> Iterator[MSChromatogram]:
        with _naming_the_input():
            yield from self._content.chromatograms()


@contextmanager
def _naming_the_input() -> Iterator[None]:
    try:
        yield
    except PeakPluginsError as error:
        raise type(error)(as_given(str(error))) from None


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    UNPACKED.pop(str(folder), None)
