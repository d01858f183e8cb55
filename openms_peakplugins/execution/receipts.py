"""Which files of a batch are finished: those whose input, parameters and outputs are as they were when it was done."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..formats.common.kinds import with_ibd
from ..version import __version__
from .job import Job

_FOLDER = ".peakplugins"


def write_receipt(job: Job) -> None:
    """A receipt that cannot be written costs only the repetition of the job."""
    with suppress(OSError):
        _receipt(job).parent.mkdir(exist_ok=True)
        _receipt(job).write_text(_fingerprint(job), encoding="ascii")


def is_finished(job: Job) -> bool:
    try:
        return _receipt(job).read_bytes() == _fingerprint(job).encode()
    except OSError:
        return False


def _receipt(job: Job) -> Path:
    output = min(job.outputs.values())
    return output.parent / _FOLDER / f"{output.name}.done"


def _fingerprint(job: Job) -> str:
    plan, step = job.plan, job.plan.step
    how = [__version__, step.name, step.settings.to_values(), step.force, step.test, plan.read.to_values()]
    if plan.patterns is not None:
        how.append(plan.patterns.settings.to_values())
    if step.instrument is not None:
        how.append(step.instrument.to_json())
    files = [_states(path) for path in (job.input, *sorted(job.outputs.values()))]
    return hashlib.sha256(json.dumps([how, plan.write.to_values(), plan.feature_rt, files]).encode()).hexdigest()


def _states(path: Path) -> list[tuple[str, int, int]]:
    return [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in _files_of(path)]


def _files_of(path: Path) -> Iterable[Path]:
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    if path.name.lower() == "fid":
        return [path, *sorted(path.parent.glob("acqu*"))]
    return with_ibd(path)
