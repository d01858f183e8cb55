"""A progress bar that appears only on a terminal, and when the work turns out to be long."""

import sys
import time
from collections.abc import Generator, Iterable
from typing import TypeVar

Item = TypeVar("Item")

_PATIENCE_SECONDS = 2.0


def with_progress(items: Iterable[Item], total: int | None, unit: str, shown: bool) -> Generator[Item, None, None]:
    remaining = iter(items)
    shown = shown and _is_watched()
    deadline = time.monotonic() + _PATIENCE_SECONDS
    for done, item in enumerate(remaining, 1):
        yield item
        if shown and done != total and time.monotonic() > deadline:
            from tqdm import tqdm  # here, so that a short run does not pay for the import

            with tqdm(remaining, total=total, initial=done, unit=f" {unit}", leave=False, mininterval=0.2) as bar:
                yield from bar
            return


def _is_watched() -> bool:
    """A notebook's stream is no terminal, but shows a bar as one does."""
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
