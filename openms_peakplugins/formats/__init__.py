"""Reading and writing of files.

Every fault is one of the errors of `errors.py`, in one line that names the file and the cause. What deserves a second
look is a `PeakPluginsWarning`. pyOpenMS is imported on first use, so that this package, `kinds`, `options`, `atomic`
and `table` cost `--help` nothing.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .common.atomic import Outputs, joining
from .common.kinds import INPUT_EXTENSIONS, OUTPUT_EXTENSIONS, TABLE_EXTENSIONS, PathLike, input_kind, output_kind
from .common.options import ReadOptions, WriteOptions

if TYPE_CHECKING:
    from pyopenms import MSExperiment

    from .common.sink import Sink
    from .common.source import Source

__all__ = [
    "INPUT_EXTENSIONS",
    "OUTPUT_EXTENSIONS",
    "TABLE_EXTENSIONS",
    "ReadOptions",
    "WriteOptions",
    "load",
    "open_sink",
    "open_source",
    "store",
]


def load(path: PathLike, **options: Any) -> "MSExperiment":
    """Read spectra in any supported format: a file, an archive, Bruker flex data or a folder of exports.

    Args:
        path: the file or folder. Its format is found from its name and content.
        **options: the fields of `ReadOptions`, such as `mz_column=2` or `format="text"`.

    Returns:
        All spectra, each sorted by m/z, with retention times in seconds and drift times in milliseconds.

    Examples:
        >>> from pathlib import Path
        >>> from openms_peakplugins import load
        >>> _ = Path("export.csv").write_text("Mass;Counts\\n1000,5;12\\n1000,6;40\\n")
        >>> load("export.csv")[0].get_peaks()[0].tolist()
        [1000.5, 1000.6]
    """
    return open_source(path, ReadOptions.from_keywords(options)).load()


def store(path: PathLike, experiment: "MSExperiment", outputs: Outputs | None = None, **options: Any) -> None:
    """Write an experiment completely, or not at all.

    Args:
        path: its extension chooses the format: mzML, mzML.gz or imzML.
        experiment: the spectra and chromatograms. For imzML, each spectrum needs pixel coordinates.
        outputs: a group of files that are to get their names together.
        **options: the fields of `WriteOptions`, such as `extra_arrays=False`.

    Examples:
        >>> from pyopenms import MSExperiment, MSSpectrum
        >>> from openms_peakplugins import load, store
        >>> run = MSExperiment()
        >>> run.addSpectrum(MSSpectrum())
        >>> store("run.mzML", run)
        >>> load("run.mzML").size()
        1
    """
    with open_sink(path, experiment, outputs, WriteOptions().updated(options)) as sink:
        for spectrum in experiment:
            sink.add_spectrum(spectrum)
        for chromatogram in experiment.getChromatograms():
            sink.add_chromatogram(chromatogram)


def open_source(path: PathLike, options: ReadOptions | None = None) -> "Source":
    """Open whatever `load` reads, to read it one spectrum at a time.

    Args:
        path: the file or folder.
        options: what the file does not say itself, such as the columns of a text export.

    Returns:
        A source with `settings`, `spectrum_count` and `spectra(start, stop)`. It needs no closing.

    Examples:
        >>> from pathlib import Path
        >>> from openms_peakplugins import open_source
        >>> _ = Path("A1.txt").write_text("1000.5 12\\n1000.6 40\\n")
        >>> [spectrum.getName() for spectrum in open_source("A1.txt").spectra()]
        ['A1']
    """
    from .spectra.archive import open_archive
    from .spectra.files import READERS
    from .spectra.folder import open_folder

    path, options = Path(path), options or ReadOptions()
    readers = READERS | {"folder": open_folder, "archive": open_archive}
    return readers[input_kind(path, options.format)](path, options)


@contextmanager
def open_sink(
    path: PathLike,
    settings: "MSExperiment | None" = None,
    outputs: Outputs | None = None,
    options: WriteOptions | None = None,
) -> Iterator["Sink"]:
    """Write mzML, mzML.gz or imzML one spectrum at a time; no count is needed beforehand.

    An unwritable path is refused on entry. The file gets its name when the block ends without an exception or, if
    `outputs` is given, when that group does.

    Args:
        path: its extension chooses the format.
        settings: an experiment whose instrument, sample and so on are written, such as `Source.settings`. Its spectra
            and chromatograms are ignored.
        outputs: a group of files that are to get their names together.
        options: what to leave out.

    Yields:
        A sink with `add_spectrum` and `add_chromatogram`.

    Examples:
        >>> from pyopenms import MSSpectrum
        >>> from openms_peakplugins import load, open_sink
        >>> with open_sink("run.mzML") as sink:
        ...     sink.add_spectrum(MSSpectrum())
        >>> load("run.mzML").size()
        1
    """
    from .spectra.imzml.writer import ImzMLSink
    from .spectra.mzml.writer import MzMLSink

    path = Path(path)
    writer = ImzMLSink if output_kind(path) == "imzML" else MzMLSink
    with joining(outputs) as group, closing(writer(path, settings, group, options or WriteOptions())) as sink:
        yield sink
        sink.finish()
