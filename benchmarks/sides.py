"""Times works in alternation, so that a machine's drifting speed touches all alike.

Each has a process of its own: the allocator's settings cannot be undone, and peak memory is a process's.
"""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import Any

from xtreme.errors import UserError

Figures = dict[str, float]


@dataclass
class Laps:
    seconds: list[float] = field(default_factory=list)
    figures: list[Figures] = field(default_factory=list)

    def of(self, name: str) -> list[float]:
        return [figures[name] for figures in self.figures]


class Stopwatch:
    """A work's link to `alternate`, which ends the work's process when the rounds are over."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection

    def lap(self, task: Callable[[], Any], describe: Callable[[Any], Figures] = lambda _: {}) -> None:
        """Wait for this side's turn, and time `task`. `describe` reads figures off its result, untimed."""
        self.connection.send("ready")
        self.connection.recv()
        start = now()
        result = task()
        seconds, peak = now() - start, peak_bytes()
        self.connection.send((seconds, {"peak_bytes": peak, **describe(result)}))

    def repeat(self, task: Callable[[], Any], describe: Callable[[Any], Figures] = lambda _: {}) -> None:
        while True:
            self.lap(task, describe)


def now() -> float:
    """The clock, once a GPU has done what it was asked."""
    torch = sys.modules.get("torch")
    if torch and torch.cuda.is_initialized():
        torch.cuda.synchronize()
    return time.perf_counter()


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def alternate(*works: Callable[[Stopwatch], Any], rounds: int, warm_ups: int = 0) -> list[Laps]:
    context, results = multiprocessing.get_context("forkserver"), [Laps() for _ in works]
    with ExitStack() as stack:
        connections = []
        for work in works:
            near, far = context.Pipe()
            process = context.Process(target=_serve, args=(work, far))
            process.start()
            far.close()
            stack.callback(process.join)
            stack.callback(process.kill)
            connections.append(near)
        for connection in connections:
            _receive(connection)
        for index in range(warm_ups + rounds):
            for connection, laps in zip(connections, results, strict=True):
                connection.send("go")
                seconds, figures = _receive(connection)
                _receive(connection)  # it is idle again
                if index >= warm_ups:
                    laps.seconds.append(seconds)
                    laps.figures.append(figures)
    return results


def _serve(work: Callable[[Stopwatch], Any], connection: Connection) -> None:
    try:
        work(Stopwatch(connection))
    except UserError as error:
        connection.send(error)


def _receive(connection: Any) -> Any:
    try:
        message = connection.recv()
    except (EOFError, ConnectionError):
        raise UserError("its process ended early. If no error is shown above, memory ran out.") from None
    if isinstance(message, UserError):
        raise message
    return message
