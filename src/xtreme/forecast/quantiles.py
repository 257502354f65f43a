"""What forecasting and verification share. It needs no torch, so that stored forecasts verify without it."""

import numpy as np
from numpy.typing import NDArray

LEVELS = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)  # of the quantiles that a model gives

Values = NDArray[np.float64]
Origins = NDArray[np.int64]  # rows of a record
Flags = NDArray[np.bool_]
