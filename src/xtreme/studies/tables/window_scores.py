"""A run's metrics as sums over its windows, so that any choice of windows can be scored again."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import genextreme

from xtreme.durations import nearest_steps
from xtreme.studies.tables.runs import TrackedRun

_COLUMNS = ("series", "origin", "time", "observed", "predicted", "mu", "sigma", "xi", "q0.05", "q0.95")
Sums = Mapping[str, Any]


def _mean(term: str, count: str = "windows") -> Callable[[Sums], Any]:
    return lambda sums: sums[term] / sums[count]


def _covariance(sums: Sums, first: str, second: str) -> Any:
    return sums[f"{first}*{second}"] - sums[first] * sums[second] / sums["windows"]


def _correlation(sums: Sums) -> Any:
    variances = _covariance(sums, "predicted", "predicted") * _covariance(sums, "observed", "observed")
    return _covariance(sums, "predicted", "observed") / np.sqrt(variances)


FORMULAS: dict[str, dict[str, Callable[[Sums], Any]]] = {
    "forecast": {
        "windows": lambda sums: sums["windows"],
        **{name: _mean(name) for name in ("rmse", "rmse_short", "mape", "mape_short")},
        "rmse_pooled": lambda sums: np.sqrt(sums["square"] / sums["windows"]),
        **{f"{name}_high": _mean(f"{name}_high", "high") for name in ("rmse", "mape")},
        **{f"{name}_low": _mean(f"{name}_low", "low") for name in ("rmse", "mape")},
        "rmse_far": lambda sums: np.sqrt(sums["square_far"] / sums["far"]),
        "nse": lambda sums: 1 - sums["square"] / _covariance(sums, "observed", "observed"),
    },
    "maxima": {
        "windows": lambda sums: sums["windows"],
        "rmse": lambda sums: np.sqrt(sums["square"] / sums["windows"]),
        "correlation": _correlation,
        "nll": _mean("nll"),
        "coverage_90": _mean("covered"),
    },
}


class WindowScores:
    """`terms` has a row for each window, by series and origin."""

    def __init__(self, run: TrackedRun, predictions: pd.DataFrame) -> None:
        task = run.tags["task"]
        if "series" not in predictions:
            predictions = predictions.assign(series="")
        self.terms = (_forecast_terms if task == "forecast" else _maxima_terms)(run, predictions)
        hashes = pd.util.hash_pandas_object(predictions, index=False)
        self._checksums = hashes.groupby([predictions.series, predictions.origin]).sum()
        # A formula counts only where it gives the figure that the task itself logged.
        self.formulas = {
            name: formula
            for name, formula in FORMULAS[task].items()
            if math.isclose(_applied(formula, self.terms), run.metrics.get(name, math.nan), rel_tol=1e-3)
        }

    def checksum(self) -> int:
        """Of the predictions of the windows in `terms`."""
        return int(self._checksums[self._checksums.index.isin(self.terms.index)].sum())

    def score(self, metric: str) -> float:
        return _applied(self.formulas[metric], self.terms) if metric in self.formulas else math.nan


def window_scores(run: TrackedRun) -> WindowScores | None:
    """None for generated windows, which pair with nothing, and where the predictions are gone."""
    predictions = run.predictions(_COLUMNS) if run.tags["task"] in FORMULAS else None
    return None if predictions is None else WindowScores(run, predictions)


def _applied(formula: Callable[[Sums], Any], terms: pd.DataFrame) -> float:
    with np.errstate(all="ignore"):
        return float(formula(terms.sum(skipna=False)))


def _forecast_terms(run: TrackedRun, table: pd.DataFrame) -> pd.DataFrame:
    first = table.drop_duplicates(["series", "origin"])
    observed, predicted = (
        table[name].to_numpy().reshape(len(first), -1) for name in ("observed", "predicted")
    )
    short = run.parameters.get("task.short", "4h")
    leads = nearest_steps(int(short) if short.isdigit() else short, first.time.iloc[0] - first.origin.iloc[0])
    mean, deviation = (float(run.tags.get(f"training_{name}", "nan")) for name in ("mean", "deviation"))
    squares, relative = (predicted - observed) ** 2, np.abs(predicted - observed) / (np.abs(observed) + 1)
    rmse, high = np.sqrt(squares.mean(1)), observed.max(1) > run.metrics.get("high_level", mean)
    far = observed > run.metrics.get("far_level", mean + 1.5 * deviation)
    terms = {
        "windows": 1.0,
        "observed": observed.mean(1),
        "observed*observed": (observed**2).mean(1),
        "square": squares.mean(1),
        "rmse": rmse,
        "rmse_short": np.sqrt(squares[:, :leads].mean(1)),
        "mape": relative.mean(1),
        "mape_short": relative[:, :leads].mean(1),
        "high": high,
        "low": ~high,
        "rmse_high": rmse * high,
        "rmse_low": rmse * ~high,
        "mape_high": relative.mean(1) * high,
        "mape_low": relative.mean(1) * ~high,
        "far": far.sum(1),
        "square_far": (squares * far).sum(1),
    }
    return pd.DataFrame(terms, pd.MultiIndex.from_frame(first[["series", "origin"]]), dtype=float)


def _maxima_terms(run: TrackedRun, table: pd.DataFrame) -> pd.DataFrame:
    table = table.reindex(columns=_COLUMNS).set_index(["series", "origin"]).drop(columns="time").astype(float)
    observed, predicted = table.observed, table.predicted
    terms = {
        "windows": 1.0,
        "observed": observed,
        "predicted": predicted,
        "observed*observed": observed**2,
        "predicted*predicted": predicted**2,
        "predicted*observed": predicted * observed,
        "square": (predicted - observed) ** 2,
        "nll": -genextreme.logpdf(observed, -table.xi, table.mu, table.sigma),
        "covered": observed.between(table["q0.05"], table["q0.95"]),
    }
    return pd.DataFrame(terms, table.index, dtype=float)
