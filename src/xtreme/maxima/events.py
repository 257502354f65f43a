"""The thresholds from which an extreme counts as an event, for accuracy and F1."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins
from xtreme.maxima.predicted import Values
from xtreme.maxima.units import ExtremeScale

# A value in the data's units, or a percentile such as `p90`.
Threshold = float | Annotated[str, Field(pattern=r"^p\d{1,2}(\.\d+)?$")]


def event_levels(
    thresholds: Sequence[Threshold], dataset: Dataset, units: ExtremeScale, origins: Origins
) -> dict[str, Values]:
    """Each threshold's value for each window.

    A percentile is of the training values of the window's own series, or of all series where it has none.
    For minima it counts from the top.
    """
    series, training = dataset.record.series_of_rows(), dataset.split.rows(Period.TRAINING)
    values = pd.Series(units.sign * dataset.record.target[training])
    levels = {}
    for threshold in thresholds:
        if isinstance(threshold, str):
            share = float(threshold[1:]) / 100
            own = values.groupby(series[training]).quantile(share).reindex(series[origins])
            levels[threshold] = units.sign * own.fillna(values.quantile(share)).to_numpy()
        else:
            levels[f"{threshold:g}"] = np.full(len(origins), float(threshold))
    return levels
