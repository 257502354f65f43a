"""Process-wide settings, of a command and of a launcher's workers. An import never sets them."""

import gc
import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Stopped(BaseException):
    """A signal to stop. Lightning would turn Ctrl-C into exit code 1 and SIGTERM into 0."""

    def __init__(self, number: int) -> None:
        self.number = number


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Afterwards a launcher's worker has its own handlers again."""
    is_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
    before = {number: signal.signal(number, _stop) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def _stop(number: int, frame: FrameType | None) -> None:
    raise Stopped(number)


class _Terminal(logging.Handler):
    """Looks up the stream for each line, so that lines appear above a live progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def log_to_terminal() -> None:
    logger = logging.getLogger("xtreme")
    logger.handlers = [_Terminal()]
    logger.setLevel(logging.INFO)
    logger.propagate = False


@contextmanager
def importing_the_stack() -> Iterator[None]:
    """The libraries' objects live for good, so the garbage collector need never walk through them."""
    modules = len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules:
            gc.freeze()
        gc.enable()
