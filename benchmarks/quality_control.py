"""False alarms and catches of the checks at forecast time: `python -m benchmarks.quality_control test`."""

import argparse
import logging
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xtreme.caveats import Caveats, gathering
from xtreme.data.dataset import Dataset
from xtreme.data.recent import recent_history_with_gaps
from xtreme.data.record import Record
from xtreme.data.splits import Period
from xtreme.durations import DAY
from xtreme.errors import UserError
from xtreme.quality.checks import Checks
from xtreme.quality.profile import Profile
from xtreme.runs.configs import compose
from xtreme.runs.parts import load_dataset

_RIVERS = ("dornbirn", "plynlimon", "paute", "plumtree")
_SPOILT_ORIGINS = 200
_FACTORS = {"35.3": 35.3, "1,000": 1000, "1/35.3": 1 / 35.3, "1/1,000": 1e-3}


@dataclass(frozen=True)
class Gauge:
    dataset: Dataset
    profile: Profile

    def readings(self, origin: int, histories: int = 1) -> Record:
        record, steps = self.dataset.record, histories * self.dataset.layout.history
        rows = slice(origin - steps + 1, origin + 1)
        return replace(record, times=record.times[rows], values=record.values[rows].copy())

    def judge(self, readings: Record) -> tuple[str, Caveats]:
        """The refusal, if there is one, and the caveats, as Crest would draw them."""
        with gathering() as caveats:
            try:
                history = recent_history_with_gaps(readings, self.dataset.layout)
                Checks().of_readings(readings, history, self.profile)
            except UserError as error:
                return str(error), caveats
        return "", caveats

    def false_alarms(self, origins: np.ndarray) -> str:
        counts: Counter[str] = Counter()
        for origin in origins:
            refusal, caveats = self.judge(self.readings(origin, histories=5))  # all that is looked at
            counts["refused"] += bool(refusal)
            counts["warned"] += bool(caveats.warnings)
            counts["of a gap"] += any("lacks" in text for text in caveats.warnings)
            counts["of a unit"] += any("unit" in text for text in caveats.warnings)
            counts["beyond the record"] += any("beyond" in text for text in caveats.notices)
        shares = (f"{name} {count:,} ({count / len(origins):.2%})" for name, count in counts.items())
        return f"{len(origins):,} origins: {'; '.join(shares)}"

    def faults(self, origins: np.ndarray) -> str:
        limits, day = self.profile.pooled[0].limits, DAY // self.dataset.record.step
        assert limits
        caught: Counter[str] = Counter()
        for origin in origins:
            flow = self.readings(origin).target
            faults: dict[str, tuple[int | slice, Any]] = {
                "9999 last": (-1, 9999),
                "half the record last": (-1, limits.highest / 2),
                "tenfold spike": (-9, 10 * flow[-9]),
                "stuck for 5 days": (slice(-5 * day, None), flow[-5 * day]),
                "times 35.3 for 2 days": (slice(-2 * day, None), 35.3 * flow[-2 * day :]),
            }
            for name, (place, value) in faults.items():
                readings = self.readings(origin)
                readings.target[place] = value
                caught[name] += bool(self.judge(readings)[1].warnings)
        return "; ".join(f"{name} {count / len(origins):.0%}" for name, count in caught.items())

    def units(self, origins: np.ndarray, column: int) -> str:
        """The shares that are caught, refused, and given the right factor."""
        found = []
        for name, factor in _FACTORS.items():
            outcomes = []
            for readings in map(self.readings, origins):
                readings.values[:, column] *= factor
                refusal, caveats = self.judge(readings)
                said = " ".join([refusal, *caveats.warnings])
                outcomes.append(("unit" in said, bool(refusal), f" {name}" in said.partition("factor")[2]))
            found.append(f"{name}: {' / '.join(f'{share:.0%}' for share in np.mean(outcomes, axis=0))}")
        return "; ".join(found)


def measure(dataset: Dataset, period: Period, stride: int) -> list[str]:
    gauge, record = Gauge(dataset, Profile.learn(dataset)), dataset.record
    origins = np.flatnonzero(dataset.split.rows(period) & np.isfinite(record.target))
    recent = dataset.layout.history // 3
    whole = np.array([each for each in origins if np.isfinite(record.values[each - recent : each + 1]).all()])
    spoilt = whole[:: len(whole) // _SPOILT_ORIGINS]
    units = (
        f"{record.columns[column]} {gauge.units(spoilt, column)}" for column in range(1 + record.has_rain)
    )
    return [gauge.false_alarms(origins[::stride]), gauge.faults(spoilt), *units]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("period", choices=["validation", "test"])
    parser.add_argument("rivers", nargs="*", default=_RIVERS)
    parser.add_argument("--stride", type=int, default=1, help="steps between the origins")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    for river in options.rivers:
        data = load_dataset(compose("train", [f"data={river}"])["data"])
        print(river, *measure(data, Period[options.period.upper()], options.stride), sep="\n  ", flush=True)
