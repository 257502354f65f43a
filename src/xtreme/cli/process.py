"""Process-wide settings, of a command and of a launcher's workers. An import never sets them."""

import gc
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from types import FrameType

Handler = Callable[[int, FrameType | None], object]


class Stopped(BaseException):
    """A signal to stop. Lightning would turn Ctrl-C into exit code 1 and SIGTERM into 0."""

    def __init__(self, number: int) -> None:
        self.number = number


class NotRequeued(Stopped):
    """submitit's signal came, and it will not run the job again. Its own error could be caught as a failure."""

    def __init__(self, number: int, reason: str) -> None:
        super().__init__(number)
        self.reason = reason


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Afterwards a launcher's worker has its own handlers again."""
    handlers: dict[int, Handler] = {}
    if threading.current_thread() is threading.main_thread():
        # submitit lets SIGTERM pass, since Slurm sends it ahead of the signal on which a job is requeued.
        handlers = {signal.SIGINT: _stop, signal.SIGTERM: _stop} | _submitit_handlers()
    before = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def may_be_requeued() -> bool:
    """Whether a scheduler may have started this very job before."""
    return "SUBMITIT_EXECUTOR" in os.environ or "SLURM_RESTART_COUNT" in os.environ


def _submitit_handlers() -> dict[int, Handler]:
    return {
        number: _never_failing(handler)
        for number in signal.valid_signals()
        if callable(handler := signal.getsignal(number))
        and getattr(handler, "__module__", "").startswith("submitit.")
    }


def _never_failing(handler: Handler) -> Handler:
    @wraps(handler)
    def handle(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except Exception as error:
            raise NotRequeued(number, str(error)) from error

    return handle


def _stop(number: int, frame: FrameType | None) -> None:
    raise Stopped(number)


class _Terminal(logging.Handler):
    """Looks up the stream for each line, so that lines appear above a live progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def _print_any_text() -> None:
    """Redirected output is UTF-8, like our files; Windows would choose a code page that lacks most letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")


def log_to_terminal() -> None:
    _print_any_text()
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
