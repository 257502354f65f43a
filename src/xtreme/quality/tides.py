"""Whether a gauge feels the tide."""

import numpy as np
import pandas as pd

from xtreme.quality.flags import Values

# The main lunar constituents, M2 and O1. Snowmelt and power stations follow the sun, and drift out of phase.
_PERIODS = np.array([12.4206, 25.8193]) * 3600  # seconds
_SOLAR = np.array([12, 24]) * 3600
_SHORTEST, _LONGEST = pd.Timedelta(days=4), pd.Timedelta(days=30)
_COARSEST = pd.Timedelta(hours=6)
_FEWEST_CHANGES = 48
_TIDAL_SHARE = 0.25


def is_tidal(values: Values, step: pd.Timedelta) -> bool:
    """Whether the moon explains a quarter of the variance of the latest changes, and more than the sun does.

    >>> hours = np.arange(240)
    >>> [is_tidal(np.sin(2 * np.pi * hours / period), pd.Timedelta("1h")) for period in (12.42, 24)]
    [True, False]
    """
    if step > _COARSEST:
        return False
    changes = np.diff(values[-(_LONGEST // step) :])
    rows = np.flatnonzero(np.isfinite(changes))
    if len(rows) < max(_SHORTEST / step, _FEWEST_CHANGES):
        return False
    # A flood's few large changes would hide the tide beneath it.
    changes = changes[rows].clip(*np.quantile(changes[rows], [0.05, 0.95]))
    changes -= changes.mean()

    def explained(periods: Values) -> float:
        waves = np.exp(-2j * np.pi * step.total_seconds() * rows / periods[:, None])
        return float(2 * (np.abs((waves * changes).mean(axis=1)) ** 2).sum())

    lunar = explained(_PERIODS)
    return bool(lunar > _TIDAL_SHARE * changes.var() > 0 and lunar > explained(_SOLAR))
