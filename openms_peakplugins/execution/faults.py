"""Any exception as an error of one line with an exit code."""

from ..errors import PeakPluginsError


def as_plugin_error(error: Exception, subject: str = "") -> PeakPluginsError:
    """`subject` is the file that was being worked on."""
    if isinstance(error, PeakPluginsError):
        return error
    if isinstance(error, MemoryError):
        cause = "out of memory; try fewer threads"
    else:
        words = " ".join([f"unexpected {type(error).__name__}", *getattr(error, "__notes__", ())])
        cause = f"{words}: {' '.join(str(error).split())[:500]} (-debug 1 shows where)"
    fault = PeakPluginsError(f"{subject}: {cause}" if subject else cause)
    fault.__cause__ = error
    return fault
