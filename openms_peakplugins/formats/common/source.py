"""What every reader offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Generic, TypeVar

from pyopenms import MSChromatogram, MSExperiment, MSSpectrum

from .processing import share_processing

Item = TypeVar("Item")


class Source(ABC):
    """The spectra of a file or folder, read on demand and as often as wanted.

    Attributes:
        path: what was opened.
        files: every file that is read, such as the .ibd beside an imzML; no output may replace one.
        settings: an experiment without spectra: instrument, sample, source files and so on.
        random_access: whether a range of spectra is read without the cost of those before it.
    """

    path: Path
    files: tuple[Path, ...]
    settings: MSExperiment
    random_access: bool

    @property
    @abstractmethod
    def spectrum_count(self) -> int:
        """The true number, not the declared one. A file without a usable index is scanned once for it."""

    @abstractmethod
    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        """The spectra from `start` up to but not including `stop`, each sorted by m/z. Neither may be negative."""

    def spectra_at(self, indices: Iterable[int]) -> Iterator[MSSpectrum]:
        """The spectra with these ascending indices. Only they are decoded, in one pass if there is no random access."""
        for index in indices:
            yield from self.spectra(index, index + 1)

    def chromatograms(self) -> Iterator[MSChromatogram]:
        return iter(())

    def load(self) -> MSExperiment:
        """Everything, in memory."""
        experiment = MSExperiment(self.settings)
        for spectrum in self.spectra():
            experiment.addSpectrum(spectrum)
        for chromatogram in self.chromatograms():
            experiment.addChromatogram(chromatogram)
        share_processing(experiment)
        experiment.setLoadedFilePath(printable(str(self.path.absolute())))
        experiment.updateRanges()
        return experiment


class ListedSource(Source):
    """Spectra that are known by number, such as the files of a folder."""

    def __init__(
        self, path: Path, files: Sequence[Path], settings: MSExperiment, count: int, read: Callable[[int], MSSpectrum]
    ) -> None:
        self.path, self.files, self.settings, self.random_access = path, tuple(files), settings, True
        self._count, self._read = count, read

    @property
    def spectrum_count(self) -> int:
        return self._count

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        return map(self._read, range(self._count)[start:stop])


class StreamedSource(Source, Generic[Item]):
    """A file that is read from its start, as items that are cheap to skip and become one spectrum each."""

    def __init__(self, path: Path, settings: MSExperiment) -> None:
        self.path, self.files, self.settings, self.random_access = path, (path,), settings, False

    @abstractmethod
    def _items(self) -> Iterator[Item]: ...

    @abstractmethod
    def _spectrum(self, item: Item) -> MSSpectrum: ...

    @cached_property
    def spectrum_count(self) -> int:
        return sum(1 for _ in self._items())

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        return map(self._spectrum, islice(self._items(), start, stop))

    def spectra_at(self, indices: Iterable[int]) -> Iterator[MSSpectrum]:
        return map(self._spectrum, chosen(self._items(), indices))


def chosen(items: Iterator[Item], indices: Iterable[int]) -> Iterator[Item]:
    """The items at ascending indices. None beyond the last of them is drawn."""
    drawn = 0
    for index in indices:
        yield from islice(items, index - drawn, index - drawn + 1)
        drawn = index + 1


def printable(name: str) -> str:
    """A file's name as text that pyOpenMS takes, even if the system could not decode it."""
    return name.encode(errors="replace").decode()
