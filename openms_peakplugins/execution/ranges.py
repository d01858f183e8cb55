"""One file on a cluster. Each worker reads a range of its spectra, so the caller never reads the profiles."""

import math
import tempfile
import warnings
from collections.abc import Generator
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputCorruptError, PeakPluginsWarning
from ..formats import ReadOptions, open_sink, open_source
from ..formats.common.atomic import writing
from ..formats.common.source import Source
from ..openms.steps import Finding, Result
from ..parallel.cluster import Cluster, worker_threads
from ..parallel.ordered import TASKS_PER_WORKER, map_in_order
from .job import Plan

if TYPE_CHECKING:
    from distributed import Client

# A range's results travel in one piece, and wait in memory for their turn.
_MOST_BYTES = 64 << 20
_MOST_SPECTRA = 200


def results_from_cluster(plan: Plan, source: Source, client: "Client") -> Generator[Result, None, None]:
    ranges = _ranges(source, max(len(client.nthreads()), 1))
    tasks = [(plan, source.path.absolute(), part) for part in ranges]
    with closing(map_in_order(_process_range, tasks, Cluster(client))) as parts:
        for part, (mzml, findings) in zip(ranges, parts, strict=True):
            yield from _unpacked(part, mzml, findings)


def _ranges(source: Source, workers: int) -> list[range]:
    count = source.spectrum_count
    if not source.random_access:
        cause = "has no index, so one worker reads all of it; convert it to plain, indexed mzML to spread it"
        if count > 1:
            warnings.warn(f"{source.path}: {cause}", PeakPluginsWarning, stacklevel=2)
        return [range(count)]
    by_size = _MOST_BYTES * count / max(1, sum(path.stat().st_size for path in source.files))
    length = max(1, math.ceil(min(count / (TASKS_PER_WORKER * workers), by_size, _MOST_SPECTRA)))
    return [range(start, min(start + length, count)) for start in range(0, count, length)]


def _process_range(plan: Plan, path: Path, part: range) -> tuple[bytes, list[Finding]]:
    """pyOpenMS objects do not pickle, so the spectra go back as mzML."""
    source, findings = source_on_worker(path, plan.read), []
    with tempfile.TemporaryDirectory() as folder:
        packed = Path(folder, "range.mzML")
        with open_sink(packed, source.settings) as sink:
            for result in plan.step.on_all(source.spectra(part.start, part.stop), worker_threads(), part.start):
                sink.add_spectrum(result.spectrum)
                findings.append(result.finding)
        if len(findings) != len(part):
            raise InputCorruptError(f"{path}: a worker sees other spectra in it; is the storage shared?")
        return packed.read_bytes(), findings


def _unpacked(part: range, mzml: bytes, findings: list[Finding]) -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        packed = Path(folder, "range.mzML")
        with writing(packed):
            packed.write_bytes(mzml)
        return [Result(*each) for each in zip(part, open_source(packed).spectra(), findings, strict=True)]


def source_on_worker(path: Path, read: ReadOptions) -> Source:
    """Opening a large image takes longer than a range of it, so a file stays open until it changes."""
    return _opened(path, read, path.stat().st_mtime_ns) if path.is_file() else open_source(path, read)


@lru_cache(maxsize=1)
def _opened(path: Path, read: ReadOptions, modified: int) -> Source:
    return open_source(path, read)
