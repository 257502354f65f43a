"""How many floods keep their warning when the feed is late: `python -m benchmarks.late_feed dornbirn`."""

import argparse
import logging

import numpy as np
import pandas as pd

import xtreme
from xtreme.data.record import Record
from xtreme.runs.configs import compose
from xtreme.runs.parts import load_dataset

_HOUR, _YEAR = pd.Timedelta(hours=1), pd.Timedelta(days=365)
_QUANTILE = 0.99  # of all readings: the threshold
_APART = pd.Timedelta(days=3)  # under the threshold, before a new flood


def measure(record: Record, checkpoint: str) -> list[str]:
    frame, model = pd.DataFrame(record.values, record.times, record.columns), xtreme.load(checkpoint)
    flow = frame.iloc[:, 0]
    threshold = float(flow.quantile(_QUANTILE))
    above = flow.index[flow > threshold].to_series()
    onsets = above[(above.diff() > _APART) & (above > frame.index[0] + _YEAR)]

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
            f"at the same issue time {warned(-1 - late, -1)}"
            for late in (1, 2)
        ),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("river")
    parser.add_argument("--checkpoint", default="pretrained")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    data = load_dataset(compose("train", [f"data={options.river}"])["data"])
    print(*measure(data.record, options.checkpoint), sep="\n")
