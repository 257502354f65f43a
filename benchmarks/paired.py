"""The interval of `xtreme table`, for comparisons that a table refuses."""

import numpy as np
import pandas as pd

from xtreme.reporting.bootstrap import interval, resampled
from xtreme.studies.tables.bootstrap import block_length


def mean_interval(differences: pd.Series, horizon: pd.Timedelta) -> tuple[float, float]:
    """The central 95% of the mean of differences, which are indexed by their windows' origins."""
    origins = differences.index
    blocks = differences.groupby((origins - origins.min()) // block_length(origins, horizon))
    sums, sizes = resampled(blocks.agg(["sum", "size"])).T
    return interval(sums / sizes) or (np.nan, np.nan)
