"""The spectra of a study on Dask workers, which read them from shared storage and send back only their results."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pyopenms import MSSpectrum

from ...errors import InputCorruptError, ParameterError
from ...formats import ReadOptions
from ...methods.signal import clean
from ...openms.study.spectrum_set import Entry, Result, Run, Selection, SpectrumSet
from ...parallel.cluster import Cluster, worker_threads
from ...parallel.ordered import map_in_order
from ..ranges import source_on_worker
from .inputs import FileRun, spectra_of

if TYPE_CHECKING:
    from distributed import Client

# Spectra in one task: enough to outweigh sending the model, and few enough that their results stay small.
_BATCH = 50


@dataclass(frozen=True)
class _Part:
    """Some spectra of a file, or all."""

    name: str
    path: Path
    options: ReadOptions
    is_optional: bool
    indices: Sequence[int] | None

    @classmethod
    def of(cls, run: Run, indices: Sequence[int] | None) -> "_Part":
        if not isinstance(run, FileRun):
            raise ParameterError("Dask workers read files; store the experiment, and give its path")
        return cls(run.name, run.source.path.absolute(), run.options, run.is_optional, indices)

    def spectra(self) -> Iterator[MSSpectrum]:
        source = source_on_worker(self.path, self.options)
        return spectra_of(source, self.indices, self.is_optional)


class ClusterSpectra(SpectrumSet):
    def __init__(self, client: "Client", runs: Sequence[Run], selection: Selection, progress: bool) -> None:
        self._client = client
        super().__init__(runs, selection, progress=progress)

    def _entries(self) -> Iterator[tuple[int, Entry]]:
        parts = [
            (number, _Part.of(run, indices))
            for number, run in enumerate(self.runs)
            for indices in ([None] if run.count is None else _batches(range(run.count)))
        ]
        tasks = [(part, self._selection) for _, part in parts]
        with closing(map_in_order(_look, tasks, Cluster(self._client))) as results:
            for (number, _), entries in zip(parts, results, strict=True):
                yield from ((number, entry) for entry in entries)

    def _results(self, work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
        more = {row: rest for row, *rest in tasks}
        calls = (
            (_Part.of(run, [self.samples[row].index for row in batch]), work, [more[row] for row in batch])
            for run, rows in self.by_run(more)
            for batch in _batches(rows)
        )
        with closing(map_in_order(_work, calls, Cluster(self._client))) as results:
            yield from chain.from_iterable(results)


def _batches(numbers: Sequence[int]) -> list[Sequence[int]]:
    return [numbers[first : first + _BATCH] for first in range(0, len(numbers), _BATCH)]


def _look(part: _Part, selection: Selection) -> list[Entry]:
    spectra = enumerate(part.spectra(), part.indices[0] if part.indices else 0)
    entries = map_in_order(selection.entry, ((part.name, part.path, *each) for each in spectra), worker_threads())
    return [entry.without_points() for entry in entries]


def _work(part: _Part, work: Callable[..., Result], more: Sequence[Sequence[Any]]) -> list[Result]:
    def apply(spectrum: MSSpectrum, arguments: Sequence[Any]) -> Result:
        return work(clean(*spectrum.get_peaks()), *arguments)

    results = list(map_in_order(apply, zip(part.spectra(), more, strict=False), worker_threads()))
    if len(results) != len(more):
        raise InputCorruptError(f"{part.path}: a worker sees other spectra in it; is the storage shared?")
    return results
