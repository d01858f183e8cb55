"""Ctrl-C, and a job scheduler's request to stop, as one KeyboardInterrupt that lets temporary files be removed."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_RETRY_SECONDS = 0.05


class Interrupted(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.exit_code = 128 + number  # what a shell reports of a TOPP tool that the signal ends


@contextmanager
def interruptible() -> Iterator[None]:
    """Whatever a library makes of the interrupt, `Interrupted` leaves this block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []

    def stop(number: int, frame: Any) -> None:
        received.append(number)
        raise Interrupted(number)

    def repeat_if_lost(unraisable: Any) -> None:
        """Python drops an exception that is raised in a finaliser or a C callback, of which the compiler has many."""
        if isinstance(unraisable.exc_value, Interrupted):
            timer = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main, [received[0]])
            timer.daemon = True
            timer.start()
        elif not received:
            usual_hook(unraisable)

    heeded = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, stop) for number in heeded}
    usual_hook, sys.unraisablehook = sys.unraisablehook, repeat_if_lost
    try:
        yield
    except Exception:
        if received:
            raise Interrupted(received[0]) from None
        raise
    finally:
        sys.unraisablehook = usual_hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
