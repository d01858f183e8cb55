"""A progress bar that appears only when the work turns out to be long."""

import sys
import time
from collections.abc import Generator, Iterable
from typing import TypeVar

Item = TypeVar("Item")

_PATIENCE_SECONDS = 2.0


def with_progress(items: Iterable[Item], total: int | None, unit: str, shown: bool) -> Generator[Item, None, None]:
    remaining = iter(items)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    for done, item in enumerate(remaining, 1):
        yield item
        if shown and done != total and sys.stderr is not None and time.monotonic() > deadline:
            from tqdm import tqdm  # here, so that a short run does not pay for the import

            interval = 0.2 if sys.stderr.isatty() else 10.0
            with tqdm(remaining, total=total, initial=done, unit=f" {unit}", leave=False, mininterval=interval) as bar:
                yield from bar
            return
