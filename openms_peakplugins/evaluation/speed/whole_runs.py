"""The parts that run the tools as a user does, each in a process of its own."""

import math
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

from pyopenms import MSSpectrum

from ...errors import CannotWriteError, PeakPluginsError
from ...formats import open_sink
from ...formats.common.kinds import with_ibd
from . import measured
from .bench import Bench, figure, section, simulated_spectra

_REPEATS = 3
_DISTINCT_SPECTRA = 50
# A double and a float, in base 64.
_MZML_BYTES_PER_POINT = 16
_LARGE_HEADER = ["run", "seconds", "spectra a second", "peak memory, MB"]


@dataclass(frozen=True)
class _Usage:
    seconds: float
    megabytes: float


def run_tool(*arguments: object, environment: Mapping[str, str] = os.environ) -> _Usage:
    command = [sys.executable, "-m", measured.__name__, *map(str, arguments)]
    start = time.perf_counter()
    done = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise PeakPluginsError(f"{arguments[0]} failed: {done.stderr.strip().rpartition(chr(10))[2]}")
    return _Usage(time.perf_counter() - start, float(done.stdout.split()[-1]) / 1e6)


def start_up(bench: Bench) -> Iterator[str]:
    one = written(bench.folder / "one.mzML", simulated_spectra(1))
    picking = ("-in", one, "-out", bench.folder / "picked.mzML")
    rows = []
    for name in bench.pickers:
        own_cache = os.environ | {"NUMBA_CACHE_DIR": str(bench.folder / name)}
        first = run_tool(name, *picking, environment=own_cache).seconds
        warm = [
            min(run_tool(name, *flags, environment=own_cache).seconds for _ in range(_REPEATS))
            for flags in (["--help"], ["-write_ini", bench.folder / "tool.ini"], picking)
        ]
        rows.append([name, *(f"{seconds:.2f}" for seconds in warm), f"{first:.1f}"])
    header = ["tool", "`--help`", "`-write_ini`", "one spectrum", "first run"]
    yield section("Start-up", "Seconds from the command to its end. The first run has an empty cache.", header, rows)


def image(bench: Bench) -> Iterator[str]:
    spectra = simulated_spectra(_DISTINCT_SPECTRA)
    check_room(bench.folder, 5 * spectra[0].size() * bench.pixels)
    path = written(bench.folder / "image.imzML", as_pixels(cycle(spectra), bench.pixels))
    out = ("-out", bench.folder / "picked.imzML")
    runs = {"to imzML, 1 thread": out, f"to imzML, {bench.threads} threads": (*out, "-threads", bench.threads)}
    yield _large("An image", bench, path, bench.pixels, spectra[0].size(), runs)


def memory(bench: Bench) -> Iterator[str]:
    spectra = simulated_spectra(_DISTINCT_SPECTRA)
    check_room(bench.folder, 2.1e9 * bench.gigabytes)  # the writer spools
    count = math.ceil(1e9 * bench.gigabytes / (_MZML_BYTES_PER_POINT * spectra[0].size()))
    path = written(bench.folder / "large.mzML", islice(cycle(spectra), count))
    threads = ("-threads", bench.threads)
    runs = {
        f"to mzML, {bench.threads} threads": ("-out", bench.folder / "picked.mzML", *threads),
        f"mean spectrum, {bench.threads} threads": ("-out_matrix", bench.folder / "matrix.tsv", *threads),
    }
    yield _large("A large file", bench, path, count, spectra[0].size(), runs)


def _large(title: str, bench: Bench, path: Path, count: int, points: int, runs: Mapping[str, Iterable[object]]) -> str:
    """With the first of the pickers. The file is removed, to make room for the next."""
    name, rows = bench.pickers[0], []
    one = written(bench.folder / "one.mzML", simulated_spectra(1))
    run_tool(name, "-in", one, "-out", bench.folder / "picked.mzML")  # compiles
    for label, flags in runs.items():
        usage = run_tool(name, "-in", path, *flags)
        rows.append([label, figure(usage.seconds), figure(count / usage.seconds), f"{usage.megabytes:.0f}"])
    gigabytes = sum(file.stat().st_size for file in with_ibd(path)) / 1e9
    for file in with_ibd(path):
        file.unlink()
    data = f"{count:,} simulated spectra of {points:,} points, {figure(gigabytes)} GB of {path.suffix[1:]}"
    return section(title, f"`{name}` on {data}.", _LARGE_HEADER, rows)


def as_pixels(spectra: Iterable[MSSpectrum], pixels: int) -> Iterator[MSSpectrum]:
    width = math.isqrt(pixels)
    for number, spectrum in enumerate(islice(spectra, pixels)):
        spectrum.setMetaValue("imzml:x", number % width + 1)
        spectrum.setMetaValue("imzml:y", number // width + 1)
        yield spectrum


def written(path: Path, spectra: Iterable[MSSpectrum]) -> Path:
    with open_sink(path) as sink:
        for spectrum in spectra:
            sink.add_spectrum(spectrum)
    return path


def check_room(folder: Path, size: float) -> None:
    if shutil.disk_usage(folder).free < size:
        raise CannotWriteError(
            f"{folder.parent}: needs {figure(size / 1e9)} GB of free space; name another with -folder"
        )
