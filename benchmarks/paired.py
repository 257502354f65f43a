"""The interval of `xtreme table`, for comparisons that a table refuses."""

import numpy as np
import pandas as pd

from xtreme.studies.tables.bootstrap import Bootstrap, block_length, interval


def mean_interval(differences: pd.Series, horizon: pd.Timedelta) -> tuple[float, float]:
    """The central 95% of the mean of differences, which are indexed by their windows' origins."""
    origins = differences.index.rename("origin")
    bootstrap = Bootstrap(pd.MultiIndex.from_arrays([origins]), block_length(origins, horizon))
    blocks = differences.groupby((origins - bootstrap.start) // bootstrap.length).agg(["sum", "size"])
    sums, sizes = (bootstrap.times_drawn @ blocks.to_numpy()).T
    return interval(sums / sizes) or (np.nan, np.nan)
