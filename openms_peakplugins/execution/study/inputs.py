"""The inputs of a study as runs: files, folders at any depth, and experiments."""

import gzip
import os
import re
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from pyopenms import MSExperiment, MSSpectrum

from ...errors import InputCorruptError, InputEmptyError, MissingParameterError, ParameterError
from ...formats import ReadOptions, open_source
from ...formats.common.inputs import warn
from ...formats.common.kinds import PathLike, kind_by_name, stem
from ...formats.common.source import Source, printable
from ...formats.spectra.folder import files_below
from ...openms.study.spectrum_set import ExperimentRun, Run

Inputs: TypeAlias = PathLike | MSExperiment | Iterable[PathLike | MSExperiment]

# The heads of PeakTableBuilder's tables, and its name as the software of an mzML file.
_OWN_OUTPUT = re.compile(rb"\A(sample[\t,](file|specimen)|name[\t,](label[\t,])?mz)[\t,]|PeakTableBuilder")
_HEAD_BYTES = 1 << 18


class FileRun(Run):
    """`is_optional` marks text that was only found in a folder, which may as well be a note or a table of results."""

    def __init__(self, source: Source, options: ReadOptions, test: bool, is_optional: bool = False) -> None:
        self.source, self.options, self.is_optional = source, options, is_optional
        self.name = printable(source.path.name if test else str(source.path))
        self.location, self.settings, self.is_in_memory = source.path.absolute(), source.settings, False
        self.count = source.spectrum_count if source.random_access else None

    def spectra(self, indices: Sequence[int] | None = None) -> Iterator[MSSpectrum]:
        return spectra_of(self.source, indices, self.is_optional)


def spectra_of(source: Source, indices: Sequence[int] | None, is_optional: bool) -> Iterator[MSSpectrum]:
    try:
        yield from source.spectra() if indices is None else source.spectra_at(indices)
    except (InputCorruptError, InputEmptyError) as error:
        if not is_optional:
            raise
        _leave_out(source.path, error)


def open_runs(
    inputs: Inputs, options: ReadOptions, test: bool, *, search: bool = False, others: Collection[Path] = ()
) -> list[Run]:
    """Open each input.

    Args:
        search: a folder that is not a Bruker plate gives every spectrum file below it.
        others: files in such a folder that are not spectra, such as the sample sheet.
    """
    is_one = isinstance(inputs, str | os.PathLike | MSExperiment) or not isinstance(inputs, Iterable)
    runs: list[Run] = []
    listed: Any = [inputs] if is_one else inputs
    for each in listed:
        if isinstance(each, MSExperiment):
            runs.append(ExperimentRun(each))
        elif not isinstance(each, str | os.PathLike):
            raise TypeError(f"spectra must be given as paths or as MSExperiments, not as {type(each).__name__}")
        elif search and (files := _spectrum_files(Path(each), options, others)):
            runs += _found_runs(files, options, test)
        else:
            runs.append(FileRun(open_source(each, options), options, test))
    if not runs:
        raise MissingParameterError("no input is named")
    _check_distinct(runs)
    return runs


def input_files(runs: Iterable[Run]) -> list[Path]:
    """Those that no output may replace."""
    return [file for run in runs if isinstance(run, FileRun) for file in run.source.files]


def is_own_output(path: Path) -> bool:
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as stream:
            return _OWN_OUTPUT.search(stream.read(_HEAD_BYTES)) is not None
    except (OSError, EOFError, zlib.error):  # its reader will say what is wrong with it
        return False


def _spectrum_files(folder: Path, options: ReadOptions, others: Collection[Path]) -> list[Path]:
    if not folder.is_dir():
        return []
    wanted, passed_over = [], {path.resolve() for path in others}
    for path in files_below(folder):
        if (kind := kind_by_name(path)) not in (None, "archive") and options.format in ("auto", kind):
            if kind == "bruker":
                return []
            wanted.append(path)
    converted = {stem(path) for path in wanted if kind_by_name(path) != "thermo"}
    wanted = [path for path in wanted if kind_by_name(path) != "thermo" or stem(path) not in converted]
    wanted = [path for path in wanted if path.resolve() not in passed_over]
    own = list(filter(is_own_output, wanted))
    if len(own) == len(wanted):
        return wanted
    for path in own:
        warn(path, "was left out: PeakTableBuilder wrote it; to take it all the same, name it as an input")
    return [path for path in wanted if path not in own]


def _found_runs(files: Sequence[Path], options: ReadOptions, test: bool) -> Iterator[Run]:
    """An empty file does not stop the others."""
    opened = 0
    for path in files:
        is_text = kind_by_name(path) == "text"
        try:
            yield FileRun(open_source(path, options), options, test, is_text and len(files) > 1)
            opened += 1
        except (InputCorruptError, InputEmptyError) as error:
            is_last_hope = path == files[-1] and not opened
            if is_last_hope or not (is_text or isinstance(error, InputEmptyError)):
                raise
            _leave_out(path, error)


def _leave_out(path: Path, error: Exception) -> None:
    warn(path, f"was left out: {str(error).removeprefix(f'{path}: ')}")


def _check_distinct(runs: Iterable[Run]) -> None:
    seen = set()
    for run in runs:
        if isinstance(run, FileRun):
            if (path := run.source.path.resolve()) in seen:
                raise ParameterError(f"{run.source.path}: is named more than once, and would weigh double")
            seen.add(path)
