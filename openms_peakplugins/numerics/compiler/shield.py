"""Makes Ctrl-C and SIGTERM wait until a kernel has returned.

To hand back an array or a named tuple, numba's machine code calls Python code, and does not check whether that failed.
A signal that came during the kernel has its handler run just there, and the handler's exception crashes the process.
"""

import _signal  # the functions of `signal` spend several microseconds on making enums
import threading
from collections.abc import Callable, Mapping
from signal import SIGINT, SIGTERM
from typing import Any


def call_shielded(kernel: Callable[..., Any], arguments: tuple[Any, ...], keywords: Mapping[str, Any]) -> Any:
    """The call, and then the handlers of the signals that came meanwhile. Compiling can be interrupted at once."""
    if threading.current_thread() is not threading.main_thread():  # where alone handlers run
        return kernel(*arguments, **keywords)
    handlers: dict[Any, Any] = {}
    waiting: list[int] = []

    def postpone(number: int, frame: Any) -> None:
        from numba.core.compiler_lock import global_compiler_lock

        if global_compiler_lock.is_locked():
            handlers[number](number, frame)
        else:
            waiting.append(number)

    try:
        for number in (SIGINT, SIGTERM):
            if callable(handler := _signal.getsignal(number)):
                handlers[number] = handler
                _signal.signal(number, postpone)
        return kernel(*arguments, **keywords)
    finally:
        for number in handlers:
            _signal.signal(number, handlers[number])
        if waiting:
            handlers[waiting[0]](waiting[0], None)
