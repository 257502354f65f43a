"""False alarms and catches of the detector of suspect readings: `python -m benchmarks.suspects test`."""

import argparse
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.durations import DAY
from xtreme.reading.suspects import Yardsticks, find_suspects
from xtreme.runs.configs import compose
from xtreme.runs.parts import load_dataset

_RIVERS = ("dornbirn", "plynlimon", "paute", "plumtree")
_SPOILT_ORIGINS = 300

Values = NDArray[np.float64]


def _faults(highest: float, day: int) -> dict[str, tuple[slice, Callable[[Values], float]]]:
    """Where each fault goes in a history, and the value that it puts there."""
    return {
        "9999 last": (slice(-1, None), lambda _: 9999),
        "half the record last": (slice(-1, None), lambda _: highest / 2),
        "tenfold spike": (slice(-9, -8), lambda history: 10 * history[-9]),
        "stuck for 5 days": (slice(-5 * day, None), lambda history: history[-5 * day]),
    }


def measure(dataset: Dataset, period: Period) -> str:
    record, steps = dataset.record, dataset.layout.history
    flow, training = record.target, dataset.split.rows(Period.TRAINING)

    def rain(rows: slice | NDArray[np.bool_]) -> Values | None:
        return record.values[rows, 1] if record.has_rain else None

    yardsticks = Yardsticks.learn(flow[training], record.step, rain(training))
    assert yardsticks
    origins = np.flatnonzero(dataset.split.rows(period) & np.isfinite(flow))
    histories = [slice(origin - steps + 1, origin + 1) for origin in origins]
    warned = sum(bool(find_suspects(flow[rows], yardsticks, rain(rows))) for rows in histories)
    found = [f"{warned:,} of {len(origins):,} origins warned ({warned / len(origins):.2%})"]
    whole = [rows for rows in histories if np.isfinite(flow[rows][-steps // 3 :]).all()]
    for name, (place, value) in _faults(yardsticks.highest, DAY // record.step).items():
        caught = []
        for rows in whole[:: len(whole) // _SPOILT_ORIGINS]:
            history = flow[rows].copy()
            history[place] = value(history)
            first = range(steps)[place][0]
            caught.append(any(each.last >= first for each in find_suspects(history, yardsticks, rain(rows))))
        found.append(f"{name} {np.mean(caught):.0%}")
    return f"{dataset.name}: {'; '.join(found)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("period", choices=["validation", "test"])
    parser.add_argument("rivers", nargs="*", default=_RIVERS)
    options = parser.parse_args()
    chosen = Period[options.period.upper()]
    for river in options.rivers:
        print(measure(load_dataset(compose("train", [f"data={river}"])["data"]), chosen), flush=True)
