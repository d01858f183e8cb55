"""PeakTableBuilder on a plate, beside MALDIquant's workflow, and on an image."""

import shutil
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...formats.common.kinds import with_ibd
from ..simulators.plate import Plate, simulate_plate
from .bench import Bench, figure, section
from .whole_runs import as_pixels, check_room, run_tool, written

_TOOL = "PeakTableBuilder"
# A plate has a twentieth of the image's spectra: 1,000 at the default.
_PIXELS_PER_SPOT = 20
_REPLICATES = 4
# Like a bacterial fingerprint from a linear MALDI-TOF.
_KIND: dict[str, Any] = {"points": 20_000, "peaks": 150, "mz_max": 20_000.0, "shift": 0.3}

# The stages of its vignette. It gets the spectra as plain numbers, which spares it the decoding of a file.
_MALDIQUANT = """
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(MALDIquant))
input <- file(arguments[1], "rb")
take <- function(count) readBin(input, "double", count)
size <- take(2)
mz <- take(size[2])
x <- lapply(seq_len(size[1]), function(i) createMassSpectrum(mz, take(size[2])))
x <- transformIntensity(x, method = "sqrt")
x <- smoothIntensity(x, method = "SavitzkyGolay", halfWindowSize = 10)
x <- removeBaseline(x, method = "SNIP", iterations = 100)
x <- calibrateIntensity(x, method = "TIC")
x <- alignSpectra(x, halfWindowSize = 20, SNR = 2, tolerance = 0.002, warpingMethod = "lowess")
peaks <- detectPeaks(x, method = "MAD", halfWindowSize = 20, SNR = 2)
peaks <- filterPeaks(binPeaks(peaks, tolerance = 0.002), minFrequency = 0.25)
write.table(intensityMatrix(peaks, x), arguments[2], sep = "\\t")
"""


def study(bench: Bench) -> Iterator[str]:
    table = ("-out", bench.folder / "table.tsv")
    small = written(bench.folder / "small.mzML", _simulated(2 * _REPLICATES).spectra())
    run_tool(_TOOL, "-in", small, *table)  # compiles
    check_room(bench.folder, 5 * _KIND["points"] * bench.pixels)

    plate = _simulated(max(bench.pixels // _PIXELS_PER_SPOT, 2 * _REPLICATES))
    path, spots, rows = written(bench.folder / "plate.mzML", plate.spectra()), len(plate.areas), []
    for threads in dict.fromkeys((1, bench.threads)):
        usage = run_tool(_TOOL, "-in", path, *table, "-threads", threads)
        rows.append([f"plate, -threads {threads}", f"{spots:,}", figure(usage.seconds), f"{usage.megabytes:.0f}"])
    if (seconds := _time_maldiquant(plate, bench.folder)) is not None:
        rows.append(["plate, MALDIquant", f"{spots:,}", figure(seconds), ""])
    path.unlink()

    image = _simulated(bench.pixels)  # no two are alike, since repeated noise would pass for peaks
    path = written(bench.folder / "image.imzML", as_pixels(image.spectra(), len(image.areas)))
    usage = run_tool(_TOOL, "-in", path, *table, "-out_report", bench.folder / "image.html")
    rows.append(["image with its report", f"{len(image.areas):,}", figure(usage.seconds), f"{usage.megabytes:.0f}"])
    for file in with_ibd(path):
        file.unlink()
    data = f"simulated spectra of {_KIND['points']:,} points and {_KIND['peaks']} peaks"
    explanation = f"`{_TOOL}` from the command to its end, on {data}. MALDIquant gets them without decoding a file."
    yield section("A study", explanation, ["run", "spectra", "seconds", "peak memory, MB"], rows)


def _simulated(spectra: int) -> Plate:
    return simulate_plate(seed=1, samples=max(spectra // _REPLICATES, 1), replicates=_REPLICATES, **_KIND)


def _time_maldiquant(plate: Plate, folder: Path) -> float | None:
    """None if it cannot be run."""
    if (rscript := shutil.which("Rscript")) is None:
        return None
    script, data = folder / "workflow.R", folder / "plate.bin"
    script.write_text(_MALDIQUANT, encoding="ascii")
    with data.open("wb") as stream:
        for row, (mz, intensity) in enumerate(plate.profiles()):
            if row == 0:
                np.r_[len(plate.areas), len(mz), mz].tofile(stream)
            np.maximum(intensity, 0).tofile(stream)
    start = time.perf_counter()
    done = subprocess.run([rscript, script, data, folder / "maldiquant.tsv"], capture_output=True, check=False)
    seconds = time.perf_counter() - start
    data.unlink()
    return None if done.returncode else seconds
