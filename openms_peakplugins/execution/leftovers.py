"""Removes the temporary files that a killed batch had no chance to."""

import logging
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..formats.common.atomic import partial_prefix
from ..formats.common.kinds import with_ibd
from .job import Job

_log = logging.getLogger(__name__)

# As `partial_prefix` gives it. The temporary files of release 0.1 do not say whose they are.
_OWNER = re.compile(r"\.partial-[0-9a-f]{8}-")


def remove_leftovers(jobs: Sequence[Job], folder: Path) -> None:
    """Those of other outputs stay, since another run may be writing into the same folder."""
    ours = {partial_prefix(file) for job in jobs for output in job.outputs.values() for file in with_ibd(output)}
    removed = 0
    for path in folder.glob(".partial-*"):
        if (owner := _OWNER.match(path.name)) is None or owner[0] in ours:
            with suppress(OSError):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
                removed += 1
    if removed:
        _log.info("%s: removed %d unfinished file%s of an earlier run", folder, removed, "s" * (removed > 1))
