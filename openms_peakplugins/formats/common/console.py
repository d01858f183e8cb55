"""pyOpenMS prints the cause of a fault to the console, beside an exception that does not name it."""

import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field

_STANDARD_ERROR = 2
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_COMPLAINT = re.compile(r"(?:.*[Ww]hile (?:loading|storing) '.*?'|Parsing error|Error): (.*)")
_NO_CAUSE = "could not be found"  # all that is said of most faults in a buffer, as if it were a missing file
_REPEAT = re.compile(r"<.*> occurred \d+ times")

PARSE_ERRORS = (RuntimeError, MemoryError, ValueError)

# The standard streams belong to the process, so one thread at a time may redirect them.
_redirecting = threading.RLock()


@dataclass
class Console:
    """What pyOpenMS had to say of a file; filled when the capture ends."""

    complaints: list[str] = field(default_factory=list)

    def cause_of(self, error: Exception) -> str:
        """One line on why pyOpenMS failed; empty if it does not tell."""
        if isinstance(error, MemoryError | ValueError):  # from reserving room for a declared count
            return "it declares more elements than memory holds"
        if _NO_CAUSE in str(error) and "binary data" not in str(error):
            return ""
        causes = (text for text in (*reversed(self.complaints), str(error)) if _NO_CAUSE not in text)
        return " ".join(re.sub(r"(?s) in: .*", "", next(causes, "")).split())[:300]


@contextmanager
def captured_console() -> Iterator[Console]:
    """Hold back standard error. What is not pyOpenMS's complaint is passed on afterwards, unless the block fails."""
    console = Console()
    with _redirecting, ExitStack() as stack:
        try:
            original = os.dup(_STANDARD_ERROR)
            stack.callback(os.close, original)
            capture = stack.enter_context(tempfile.TemporaryFile())
        except OSError:  # no console, or no room for a temporary file
            capture = None
        if capture is None:
            yield console
            return
        try:
            os.dup2(capture.fileno(), _STANDARD_ERROR)
            yield console
        finally:
            os.dup2(original, _STANDARD_ERROR)
            capture.seek(0)
            others = _take_complaints(capture.read(), console)
        with suppress(OSError):
            os.write(_STANDARD_ERROR, others)


def _take_complaints(output: bytes, console: Console) -> bytes:
    others = []
    for line in output.splitlines(keepends=True):
        text = _COLOUR.sub("", line.decode(errors="replace")).strip()
        if _REPEAT.fullmatch(text):
            continue
        if complaint := _COMPLAINT.match(text):
            console.complaints.append(complaint[1])
        elif text:
            others.append(line)
    return b"".join(others)
