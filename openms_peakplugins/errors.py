"""What can go wrong, each with the exit code that a TOPP tool gives it."""


class PeakPluginsError(Exception):
    """A fault whose message is one line that names the cause."""

    exit_code = 8


class InputNotFoundError(PeakPluginsError, FileNotFoundError):
    exit_code = 1


class InputNotReadableError(PeakPluginsError, OSError):
    exit_code = 2


class InputCorruptError(PeakPluginsError, ValueError):
    """A file is truncated, damaged, or not of the kind that its name says."""

    exit_code = 3


class InputEmptyError(PeakPluginsError, ValueError):
    exit_code = 4


class CannotWriteError(PeakPluginsError, OSError):
    exit_code = 5


class ParameterError(PeakPluginsError, ValueError, RuntimeError):
    """Also a RuntimeError, which is what scripts written for pyOpenMS catch."""

    exit_code = 6


class MissingParameterError(ParameterError):
    exit_code = 7


class IncompatibleDataError(PeakPluginsError, ValueError, RuntimeError):
    """The data were read, but are not what the tool works on, or exceed a stated limit."""

    exit_code = 11


class PeakPluginsWarning(UserWarning):
    """The run went on, but its result needs a second look."""
