"""All figures of a set of windows against one period's held-out windows."""

import numpy as np
import torch
from numpy.lib.stride_tricks import sliding_window_view

from xtreme.data.dataset import Dataset
from xtreme.generation import metrics
from xtreme.generation.datamodule import Rows, spread
from xtreme.generation.sampling import Windows

MEANINGS = {
    "ks_maxima": "How far the peaks are from the held-out ones, from 0 to 1 (Kolmogorov-Smirnov distance).",
    "js_maxima": "The same from 0 to 0.69, over 20 bins (Jensen-Shannon divergence, in nats).",
    "kl_maxima": "The same, punishing real peaks that it never makes (Kullback-Leibler divergence, in nats).",
    "crps_maxima": "The error of these peaks, taken as one forecast of each held-out peak (CRPS).",
    "ks_all": "As ks_maxima, for all values.",
    "js_all": "As js_maxima, for all values, over 50 bins.",
    "kl_all": "As kl_maxima, for all values.",
    "crps_all": "As crps_maxima, for all values.",
    "predictive_score": "How well a ridge regression trained on these windows predicts real ones: its mean error "
    "in the peak of a held-out window's last third. Lower is better.",
    "predictive_score_all": "The same for each value of the last third.",
    "lag1_autocorrelation": "How closely a step follows the one before it.",
    "lag1_error": "How far that is from the held-out windows'.",
    "autocorrelation_error": "The same, averaged over lags up to half a window.",
    "change_skewness": "Positive for quick rises and slow falls, as a river has (skewness of the changes).",
    "nearest_distance": "The typical distance to the nearest training window. Near 0, it is copying.",
    "maximum_error": "The typical miss of a requested peak, in standard deviations of the data.",
}

PARTS = {"maxima": 20, "all": 50}  # and the number of bins of each
_REAL_WINDOWS = 10_000
_SEARCHED_WINDOWS = 256


class WindowScorer:
    """Bins, regression and correlations work on scaled values, where a few floods do not decide them."""

    def __init__(self, dataset: Dataset, training_rows: Rows, held_out_rows: Rows) -> None:
        self.series, self.scaling = dataset.record.target, dataset.layout.scaling
        self.training_rows = training_rows
        self._windows = sliding_window_view(self.series, dataset.layout.horizon)
        self.training = self._windows[spread(training_rows, _REAL_WINDOWS)]
        self.held_out = self._windows[spread(held_out_rows, _REAL_WINDOWS)]
        self.separate_windows = len(np.unique(held_out_rows // dataset.layout.horizon))
        self._autocorrelation = metrics.autocorrelation(self.scaled(self.held_out))
        # Equal bins, in scaled values, over the range of the real windows: the same for every model.
        real = self.scaled(np.concatenate([self.training, self.held_out]))
        self.edges = {part: np.histogram_bin_edges(part_of(real, part), bins) for part, bins in PARTS.items()}

    def scaled(self, values: Windows) -> Windows:
        # An untrained model can round onto -1, the edge of what log1p takes.
        lowest = np.nextafter(-1, 0) if self.scaling.transform == "log1p" else -np.inf
        return self.scaling.apply(torch.from_numpy(values.clip(min=lowest))).numpy()

    def score_generated(self, windows: Windows) -> dict[str, float]:
        nearest = metrics.nearest_distances(windows[:_SEARCHED_WINDOWS], self.series, self.training_rows)
        return self._score(windows, nearest)

    def score_training(self) -> dict[str, float]:
        """What real windows reach: no generator can be expected to do better."""
        rows = spread(self.training_rows, _SEARCHED_WINDOWS)
        nearest = metrics.nearest_distances(self._windows[rows], self.series, self.training_rows, rows)
        return self._score(self.training, nearest)

    def _score(self, windows: Windows, nearest: Windows) -> dict[str, float]:
        scaled, scaled_held_out = self.scaled(windows), self.scaled(self.held_out)
        figures = {}
        for part in PARTS:
            real, given = part_of(self.held_out, part), part_of(windows, part)
            figures[f"ks_{part}"] = metrics.ks_distance(real, given)
            figures[f"js_{part}"], figures[f"kl_{part}"] = metrics.divergences(
                self.scaled(real), self.scaled(given), self.edges[part]
            )
            figures[f"crps_{part}"] = metrics.crps(real, given)
        ends, maxima = (
            self.scaling.restore(torch.from_numpy(predicted))
            for predicted in metrics.predict_ends(scaled, scaled_held_out)
        )
        real_ends = self.held_out[:, -ends.shape[1] :]
        autocorrelation = metrics.autocorrelation(scaled)
        errors = np.abs(autocorrelation - self._autocorrelation)
        return figures | {
            "predictive_score": float(np.abs(maxima - real_ends.max(1)).mean()),
            "predictive_score_all": float(np.abs(ends - real_ends).mean()),
            "lag1_autocorrelation": float(autocorrelation[0]),
            "lag1_error": float(errors[0]),
            "autocorrelation_error": float(errors.mean()),
            "change_skewness": metrics.change_skewness(scaled),
            "nearest_distance": float(np.median(nearest)),
        }


def part_of(windows: Windows, part: str) -> Windows:
    return windows.max(1) if part == "maxima" else windows.ravel()


Scorer = WindowScorer  # the released name
