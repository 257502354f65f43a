"""How two sets of windows differ. Windows are (count, horizon); other samples have any shape."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.spatial.distance import jensenshannon
from scipy.stats import entropy, ks_2samp, skew
from sklearn.linear_model import Ridge

from xtreme.generation.datamodule import Rows

Values = NDArray[np.float64]

# Added to each bin's share, so that an empty bin costs much but not infinitely much.
_SMOOTHING = 1e-4
_RIDGE_PENALTY = 1e-3
_SEARCH_BATCH = 8192


def divergences(real: Values, generated: Values, edges: Values) -> tuple[float, float]:
    """Jensen-Shannon, and KL(real || generated), in nats. The outer bins take all that lies beyond them."""
    shares = [
        np.histogram(sample.clip(edges[0], edges[-1]), edges)[0] / sample.size + _SMOOTHING
        for sample in (real, generated)
    ]
    return float(jensenshannon(*shares) ** 2), float(entropy(*shares))


def ks_distance(real: Values, generated: Values) -> float:
    with np.errstate(divide="ignore"):  # in the p-value, which is not used, of a single window
        return float(ks_2samp(real.ravel(), generated.ravel(), method="asymp").statistic)


def crps(real: Values, generated: Values) -> float:
    """The mean CRPS of the generated values, as one ensemble, against each real value."""
    ensemble = np.sort(generated, axis=None)
    size, sums = len(ensemble), np.concatenate([[0.0], ensemble.cumsum()])

    def mean_distance(values: Values) -> float:
        # By sorting, since a table of all pairs would have billions of cells.
        below = np.searchsorted(ensemble, values)
        return float(np.mean(values * (2 * below - size) + sums[-1] - 2 * sums[below]) / size)

    return mean_distance(real.ravel()) - mean_distance(ensemble) / 2


def autocorrelation(windows: Values) -> Values:
    """At lags 1 to half the window: the correlation over all pairs of values that far apart in one window."""
    return np.array(
        [_correlation(windows[:, :-lag], windows[:, lag:]) for lag in range(1, windows.shape[1] // 2 + 1)]
    )


def change_skewness(windows: Values) -> float:
    """Positive where rises are few and steep and falls are many and gentle, as in a hydrograph."""
    changes = np.diff(windows).ravel()
    return float(skew(changes)) if changes.std() > 1e-9 else 0.0


def predict_ends(teaching: Values, windows: Values) -> tuple[Values, Values]:
    """The last third of `windows` and its maximum, by a ridge regression that has seen `teaching` alone."""
    known = 2 * teaching.shape[1] // 3
    ends = teaching[:, known:]
    ridge = Ridge(_RIDGE_PENALTY * len(teaching)).fit(teaching[:, :known], np.c_[ends, ends.max(1)])
    predicted = ridge.predict(windows[:, :known])
    return predicted[:, :-1], predicted[:, -1]


def nearest_distances(windows: Values, series: Values, rows: Rows, own_rows: Rows | None = None) -> Values:
    """Each window's root mean square distance to the nearest of the windows of `series` that start at `rows`.

    Windows cut from the series itself give their `own_rows`, and those that overlap them are passed over.
    """
    horizon, centre = windows.shape[1], windows.mean()
    windows, nearest = windows - centre, np.full(len(windows), np.inf)
    for first in range(0, len(rows), _SEARCH_BATCH):
        batch = rows[first : first + _SEARCH_BATCH]
        candidates = sliding_window_view(series, horizon)[batch] - centre
        squares = np.square(candidates).sum(1) - 2 * windows @ candidates.T
        if own_rows is not None:
            squares[np.abs(own_rows[:, None] - batch) < horizon] = np.inf
        nearest = np.minimum(nearest, squares.min(1))
    return np.sqrt((nearest + np.square(windows).sum(1)).clip(min=0) / horizon)


def _correlation(first: Values, second: Values) -> float:
    first, second = (first - first.mean()).ravel(), (second - second.mean()).ravel()
    spread = np.sqrt((first @ first) * (second @ second))
    return float(first @ second / spread) if spread > 0 else 0.0
