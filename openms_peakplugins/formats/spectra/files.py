"""One file of any format, and several files as one source."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, groupby
from pathlib import Path

from pyopenms import MSExperiment, MSSpectrum

from ..common.kinds import stem
from ..common.making import id_pair, source_file
from ..common.options import ReadOptions
from ..common.source import ListedSource, Source, printable
from .bruker.reader import open_bruker
from .ciphergen import read_ciphergen
from .dataanalysis import DataAnalysisSource
from .imzml.reader import ImzMLSource
from .jcamp.reader import JcampSource
from .mmass import read_mmass
from .mzdata import MzDataSource
from .mzml.reader import MzMLSource
from .mzxml import MzXMLSource
from .text import read_table
from .thermo import open_thermo


def _lone(read: Callable[[Path, ReadOptions], MSSpectrum]) -> Callable[[Path, ReadOptions], Source]:
    return lambda path, options: ListedSource(path, [path], MSExperiment(), 1, lambda _: read(path, options))


# By the kinds of `kinds.input_kind`.
READERS: dict[str, Callable[[Path, ReadOptions], Source]] = {
    "mzML": lambda path, _: MzMLSource(path),
    "imzML": lambda path, _: ImzMLSource(path),
    "mzXML": lambda path, _: MzXMLSource(path),
    "mzData": lambda path, _: MzDataSource(path),
    "thermo": lambda path, _: open_thermo(path),
    "bruker": lambda path, _: open_bruker(path, [path]),
    "dataanalysis": lambda path, _: DataAnalysisSource(path),
    "jcamp": JcampSource,
    "mmass": _lone(lambda path, _: read_mmass(path)),
    "ciphergen": _lone(lambda path, _: read_ciphergen(path)),
    "text": _lone(read_table),
}


class JoinedSource(Source):
    """The spectra of several files in turn, with the settings of the first. Each tells which file it is from."""

    def __init__(self, folder: Path, parts: Sequence[Source]) -> None:
        self.path, self.settings, self._parts = folder, parts[0].settings, parts
        self.files = tuple(file for part in parts for file in part.files)
        self.random_access = all(part.random_access or part.spectrum_count == 1 for part in parts)
        self._starts = [0, *accumulate(part.spectrum_count for part in parts)]
        self._origin = lru_cache(1)(source_file)

    @property
    def spectrum_count(self) -> int:
        return self._starts[-1]

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        return self.spectra_at(range(self.spectrum_count)[start:stop])

    def spectra_at(self, indices: Iterable[int]) -> Iterator[MSSpectrum]:
        for number, own in groupby(indices, lambda index: bisect_right(self._starts, index) - 1):
            for part in self._parts[number : number + 1]:
                for spectrum in part.spectra_at(index - self._starts[number] for index in own):
                    yield self._labelled(spectrum, part)

    def _labelled(self, spectrum: MSSpectrum, part: Source) -> MSSpectrum:
        own = spectrum.getNativeID().removeprefix(printable(id_pair("file", part.path.name)))
        place = printable(id_pair("file", part.path.relative_to(self.path).as_posix()))
        spectrum.setNativeID(f"{place} {own.strip()}".strip())
        if not spectrum.getName():
            spectrum.setName(printable(stem(part.path) if part.spectrum_count == 1 else f"{part.path.name} {own}"))
        if spectrum.getSourceFile().getNameOfFile() != printable(part.path.name):
            spectrum.setSourceFile(self._origin(part.path))
        return spectrum
