"""The Eden at Sheepmount, Carlisle: hourly stage, with five gauges upstream, 2003 to 2010."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.io import loadmat

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.record import Record
from xtreme.data.sources.upstream import chosen_gauges

_GAUGES = ("great_corby", "linstock", "stage", "greenholme", "harraby_green", "cummersdale")
_MATLAB_1970 = 719_529  # days


def load(stages: RemoteFile, times: RemoteFile, covariates: Sequence[str] = ()) -> Record:
    upstream = chosen_gauges("eden", covariates, [name for name in _GAUGES if name != "stage"])
    stages_path, times_path = fetch("eden", stages), fetch("eden", times)
    hours = np.round((loadmat(times_path)["Ds"].ravel() - _MATLAB_1970) * 24).astype(np.int64)
    frame = pd.DataFrame(loadmat(stages_path)["Corresponding_obs"], pd.to_datetime(hours, unit="h"), _GAUGES)
    return Record.from_frame(
        frame[["stage", *upstream]].asfreq("h"),
        pd.Timedelta(hours=1),
        unit="m",
        credit="Environment Agency; by way of Leedal and dynatop",
        checksums=checksums(stages_path, times_path),
    )
