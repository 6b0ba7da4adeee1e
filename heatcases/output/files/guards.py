"""Keep other runs and signals away from a folder while it changes."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from heatcases.errors import InputError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Refuse a folder that another run is writing to. The system drops the lock if that run is killed."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another run is writing to {folder}; wait for it, or choose another folder") from None
            except OSError:
                pass  # some network file systems have no locks
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and SIGTERM until the block has ended."""
    caught: list[int] = []
    try:
        with ExitStack() as stack:
            # Only the main thread is ever interrupted, and only it may set handlers.
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    if (handler := signal.getsignal(number)) is not None:
                        stack.callback(signal.signal, number, handler)
                        signal.signal(number, lambda received, _: caught.append(received))
            yield
    finally:
        if caught:
            signal.raise_signal(caught[0])
