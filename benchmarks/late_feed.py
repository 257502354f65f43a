"""How many floods keep their warning when the feed is late: `python -m benchmarks.late_feed dornbirn`."""

import argparse
import logging

import numpy as np
import pandas as pd

import xtreme
from xtreme.data.record import Record
from xtreme.quality.flags import FlagLimits, lone_faults
from xtreme.runs.configs import compose
from xtreme.runs.parts import load_dataset

_HOUR, _YEAR = pd.Timedelta(hours=1), pd.Timedelta(days=365)
_QUANTILE = 0.99  # of all readings: the threshold
_APART = pd.Timedelta(days=3)  # under the threshold, before a new flood


def floods(record: Record) -> tuple[pd.DataFrame, float, pd.Series]:
    """The readings, the threshold, and the time of each flood's first reading above it."""
    frame = pd.DataFrame(record.values, record.times, record.columns)
    flow = frame.iloc[:, 0]
    threshold = float(flow.quantile(_QUANTILE))
    above = flow.index[flow > threshold].to_series()
    return frame, threshold, above[(above.diff() > _APART) & (above > frame.index[0] + _YEAR)]


def withheld(record: Record) -> str:
    """How often a real flood's first reading is taken for a spike, at a gauge that is new to the model."""
    frame, _, onsets = floods(record)
    counts = []
    for span in (_YEAR, _YEAR / 6):
        count = 0
        for onset in onsets:
            flow, *others = frame[onset - span : onset].to_numpy().T
            rain = others[0] if record.has_rain else np.full_like(flow, np.nan)
            limits = FlagLimits.learn(flow[:-1], record.step, rain[:-1])
            count += bool(limits and any(flag.kind == "jump" for flag in lone_faults(flow, limits, rain)))
        counts.append(f"{count} with {span.days} days of readings")
    return f"Of {len(onsets)} floods, the first reading is withheld in {', and '.join(counts)}"


def with_rain_on_time(record: Record, checkpoint: str, late: int) -> int:
    (frame, threshold, onsets), model, count = floods(record), xtreme.load(checkpoint), 0
    for onset in onsets:
        readings = frame[onset - _YEAR : onset - _HOUR].copy()
        readings.loc[readings.index > onset - (1 + late) * _HOUR, record.columns[0]] = np.nan
        count += model.warning(readings, onset - _HOUR, threshold=threshold).state[0] == "flood"
    return count


def measure(record: Record, checkpoint: str) -> list[str]:
    (frame, threshold, onsets), model = floods(record), xtreme.load(checkpoint)

    def warned(last: int, issue: int) -> int:
        """The last reading and the issue time, in hours after the flood's onset."""
        calls = (
            model.warning(
                frame[onset - _YEAR : onset + last * _HOUR], onset + issue * _HOUR, threshold=threshold
            )
            for onset in onsets
        )
        return int(np.sum([call["warning_stands"].fillna(False)[0] for call in calls]))

    return [
        f"{len(onsets)} floods above {threshold:.4g}; warned an hour before the onset: {warned(-1, -1)}",
        *(
            f"{late} h late: from the same readings {warned(-1, late - 1)}, "
            f"at the same issue time {warned(-1 - late, -1)}, "
            f"and so with the rain on time {with_rain_on_time(record, checkpoint, late)}"
            for late in (1, 2)
        ),
        withheld(record),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("river")
    parser.add_argument("--checkpoint", default="pretrained")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    data = load_dataset(compose("train", [f"data={options.river}"])["data"])
    print(*measure(data.record, options.checkpoint), sep="\n")
