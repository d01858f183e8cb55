"""The part that picks an LC-MS run from file to file, beside OpenMS's own tool."""

import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice

from pyopenms import MSSpectrum

from .bench import Bench, figure, profiles_of, seconds_of, section, thresholded_scans
from .whole_runs import run_tool, written

_DISTINCT_SCANS, _REPEATS = 60, 3


def file_to_file(bench: Bench) -> Iterator[str]:
    name, threads = bench.pickers[0], ("-threads", bench.threads)
    scans = profiles_of(bench.inputs[0], _DISTINCT_SCANS) if bench.inputs else thresholded_scans(_DISTINCT_SCANS)
    path = written(bench.folder / "run.mzML", _in_a_row(scans, bench.scans))
    files = ("-in", path, "-out", bench.folder / "picked.mzML")
    runs = {name: (), f"{name}, {bench.threads} threads": threads}
    rows = []
    if tool := shutil.which("PeakPickerHiRes"):
        hires = partial(subprocess.run, [tool, *map(str, files)], capture_output=True, check=True)
        rows.append(["PeakPickerHiRes", figure(min(seconds_of(hires) for _ in range(_REPEATS))), ""])
    for label, flags in runs.items():
        best = min((run_tool(name, *files, *flags) for _ in range(_REPEATS)), key=lambda usage: usage.seconds)
        rows.append([label, figure(best.seconds), f"{best.megabytes:.0f}"])
    path.unlink()
    source = bench.inputs[0].name if bench.inputs else "a simulated, thresholded Orbitrap run"
    explanation = f"{bench.scans:,} scans of {source}, from mzML to mzML, start-up included."
    yield section("LC-MS", explanation, ["tool", "seconds", "peak memory, MB"], rows)


def _in_a_row(scans: list[MSSpectrum], count: int) -> Iterator[MSSpectrum]:
    for number, scan in enumerate(islice(cycle(scans), count)):
        scan.setNativeID(f"scan={number + 1}")
        scan.setRT(float(number))
        yield scan
