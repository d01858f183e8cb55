"""Reading the JSON file of an instrument model or of a study."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputCorruptError, InputNotFoundError, InputNotReadableError

INSTRUMENT_FORMAT = "openms-peakplugins instrument model"


@contextmanager
def reading_model(path: str | PathLike[str], kind: str, *more_faults: type[Exception]) -> Iterator[Any]:
    """Gives the file's content. What the block finds wrong with it becomes an error that names the file."""
    faults: tuple[type[Exception], ...] = (KeyError, TypeError, ValueError, OverflowError, RecursionError, *more_faults)
    try:
        yield json.loads(Path(path).read_bytes())
    except FileNotFoundError:
        raise InputNotFoundError(f"{path}: there is no such file") from None
    except OSError as error:
        raise InputNotReadableError(f"{path}: cannot be read: {error.strerror}") from None
    except faults as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputCorruptError(f"{path}: is not a usable {kind}: {cause}") from None
