"""A Gaussian mixture fitted to every value given, as the authors' code fits it."""

import warnings

import numpy as np
from numpy.typing import NDArray

from xtreme.forecast.mixture import Mixture


def fit_whole_mixture(values: NDArray[np.floating], components: int) -> Mixture:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.mixture import GaussianMixture

    values = values[np.isfinite(values)].astype(np.float64)
    scale = values.std() or 1.0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        fit = GaussianMixture(components, random_state=0).fit(
            np.resize(values, (max(len(values), components, 2), 1)) / scale
        )
    return Mixture(fit.weights_, fit.means_.ravel() * scale, np.sqrt(fit.covariances_.ravel()) * scale)
