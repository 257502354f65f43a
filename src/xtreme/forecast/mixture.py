"""A Gaussian mixture of one series, which three of the papers use to tell extreme values from normal ones."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_MOST_VALUES = 10_000


@dataclass(frozen=True)
class Mixture:
    weights: NDArray[np.float64]
    means: NDArray[np.float64]
    deviations: NDArray[np.float64]


def fit_mixture(values: NDArray[np.floating], components: int, *, thinned: bool = True) -> Mixture:
    """The same fit in any unit: scikit-learn's floor on the variance would otherwise depend on it.

    The authors' code fits every value, which `thinned` saves the time of.
    """
    from sklearn.exceptions import ConvergenceWarning  # late, since a forecast needs none of it
    from sklearn.mixture import GaussianMixture

    values = values[np.isfinite(values)].astype(np.float64)
    if thinned and len(values) > _MOST_VALUES:
        # Evenly spaced quantiles hold the tail in its true proportion, which a random draw of this size would not.
        values = np.sort(values)[(2 * np.arange(_MOST_VALUES) + 1) * len(values) // (2 * _MOST_VALUES)]
    scale = values.std() or 1.0
    with warnings.catch_warnings():
        # A dry gauge has fewer distinct values than components, which is harmless here.
        warnings.simplefilter("ignore", ConvergenceWarning)
        fit = GaussianMixture(components, random_state=0).fit(
            np.resize(values, (max(len(values), components, 2), 1)) / scale
        )
    return Mixture(fit.weights_, fit.means_.ravel() * scale, np.sqrt(fit.covariances_.ravel()) * scale)
