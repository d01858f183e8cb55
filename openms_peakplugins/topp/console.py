"""Where a tool's messages go: progress to standard output, warnings and errors to standard error, and all to -log."""

import logging
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from ..errors import PeakPluginsWarning
from ..formats.common.atomic import writing

log = logging.getLogger(__name__.partition(".")[0])

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


class _OneLine(logging.Formatter):
    """A message may quote a file, whose text must neither break the line nor steer the terminal."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        record.message = ("Error: " if record.levelno >= logging.ERROR else "") + record.message
        return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], super().formatMessage(record))


class _Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        show(self.format(record), is_problem=record.levelno >= logging.WARNING)


def show(text: str, is_problem: bool = False) -> None:
    """Print in any encoding, around a progress bar, and without failing if the reader has gone."""
    stream = sys.stderr if is_problem else sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    bars = sys.modules.get("tqdm")
    with suppress(OSError), bars.tqdm.external_write_mode(stream) if bars else nullcontext():
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


@contextmanager
def reporting() -> Iterator[None]:
    """Show the package's log and warnings as plain lines; afterwards, all is as it was."""
    before = log.handlers, log.level, log.propagate
    terminal = _Terminal()
    terminal.setFormatter(_OneLine())
    log.handlers, log.propagate = [terminal], False
    log.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", PeakPluginsWarning)
            warnings.showwarning = _log_warning
            yield
    finally:
        for handler in log.handlers:
            with suppress(OSError):
                handler.close()
        log.handlers, level, log.propagate = before
        log.setLevel(level)


class _LogFile(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """On a full disk the terminal still gets the line, which is better than a traceback."""


def also_log_to(path: Path, tool: str) -> None:
    """Until `reporting` ends."""
    with writing(path):
        handler = _LogFile(path, encoding="utf-8", errors="backslashreplace")
    handler.setFormatter(_OneLine(f"%(asctime)s {tool}: %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.addHandler(handler)


def _log_warning(message: Warning | str, category: type[Warning], *origin: Any, **more: Any) -> None:
    """The warnings of libraries are for developers."""
    if issubclass(category, PeakPluginsWarning):
        log.warning("Warning: %s", message)
    else:
        log.debug("%s: %s", category.__name__, message)
