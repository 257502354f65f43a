"""`xtreme train` from the command to the report, on an idle machine and on a busy one."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import mkdtemp
from typing import NamedTuple

from benchmarks.processes import XTREME, busy_processes, scratch_folder, time_python
from benchmarks.results import Result

_RUN = "model=mseed data=dornbirn budget=quick"
_SHORT_RUN = f"{_RUN} training.epochs=3"
_MOST_ROUNDS = 2
# The command, with threads that spin whatever the load, as those of any torch program do.
_SPINNING = (
    "-c",
    "from xtreme.cli.main import main; from xtreme.training.threads import Team; "
    "Team.watch_the_load = lambda *_: None; main()",
)


class _Finished(NamedTuple):
    seconds: float
    figures: dict[str, float]


def against_plain(rounds: int) -> Iterator[Result]:
    with scratch_folder() as folder:
        _warm_up(folder)
        for threads, name in ((2, "two threads"), (1, "one thread")):
            sides = [f"{_RUN} trainer={each} trainer.threads={threads}" for each in ("plain", "default")]
            turns = [[_train(folder, side) for side in sides] for _ in range(min(rounds, _MOST_ROUNDS))]
            yield Result.speed_up(f"A whole quick run of MSEED, {name}", *_seconds(turns), 1.5)


def under_load(rounds: int) -> Iterator[Result]:
    from xtreme.training.limits import most_cpus

    rounds, cores = min(rounds, _MOST_ROUNDS), int(min(most_cpus(), os.cpu_count() or 1))
    work = "Three quick epochs of MSEED"
    with scratch_folder() as folder:
        _warm_up(folder)
        turns = [[_train(folder, _SHORT_RUN), _train(folder, _SHORT_RUN, _SPINNING)] for _ in range(rounds)]
        yield Result.share(f"{work}, idle, time over that of spinning threads", *_seconds(turns), 1.1)
        idle, changed = turns[0][0].figures, 0
        for count in sorted({1, max(cores, 1)}):
            with busy_processes(count):
                sides = (_SHORT_RUN, f"{_SHORT_RUN} trainer.threads=1")
                turns = [[_train(folder, side) for side in sides] for _ in range(rounds)]
            changed += sum(default.figures != idle for default, _ in turns)
            yield Result.share(f"{work}, {count} busy, time over one thread's", *_seconds(turns), 1.3)
        yield Result(f"{work}, runs whose figures changed with the load", [changed], "at most", 0)


def _warm_up(folder: Path) -> None:
    """Downloads the river, compiles the kernel and creates the MLflow store, which a user waits for once."""
    _train(folder, "model=mseed data=dornbirn budget=smoke plots=false")


def _train(folder: Path, overrides: str, command: Sequence[str] = XTREME) -> _Finished:
    run = Path(mkdtemp(dir=folder))
    seconds = time_python([*command, "train", *overrides.split(), f"hydra.run.dir={run.name}"], folder)
    return _Finished(seconds, json.loads((run / "metrics.json").read_text()))


def _seconds(turns: list[list[_Finished]]) -> tuple[list[float], list[float]]:
    return [first.seconds for first, _ in turns], [second.seconds for _, second in turns]
