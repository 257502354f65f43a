from math import isnan, sqrt

import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearsonr

from xtreme.data.splits import Period
from xtreme.forecast.verification.metrics import ErrorScorer, Rolling, kling_gupta
from xtreme.runs.configs import compose
from xtreme.runs.parts import Parts


def test_figures_worked_out_by_hand():
    observed, predicted = np.array([[1.0, 1.0], [3.0, 9.0]]), np.array([[2.0, 0.0], [6.0, 5.0]])
    rolling = Rolling(np.array([0, 1]), observed, predicted, observed + 5)
    figures = ErrorScorer(rolling, short=1, step=pd.Timedelta("15min"), mean=2, deviation=2)(predicted)
    rmse = (1 + sqrt(12.5)) / 2
    del figures["kge"]
    assert figures == pytest.approx(
        {
            "windows": 2,
            "rmse": rmse,
            "rmse_short": 2,
            "rmse_pooled": sqrt(27 / 4),
            "rmse_high": sqrt(12.5),
            "rmse_low": 1,
            "rmse_far": 4,
            "mape": (0.5 + 0.5 + 0.75 + 0.4) / 4,
            "mape_short": (0.5 + 0.75) / 2,
            "mape_high": (0.75 + 0.4) / 2,
            "mape_low": 0.5,
            "nse": 1 - 27 / 43,
            "peak_error": 3,
            "peak_time_error": 0.25,
            "skill": 1 - rmse / 5,
        }
    )
    assert isnan(ErrorScorer(rolling, 1, pd.Timedelta("1h"), mean=99, deviation=1)(predicted)["rmse_high"])


def test_kling_gupta():
    observed, other = np.random.default_rng(0).gamma(2, size=(2, 100))
    assert kling_gupta(2 * observed, observed) == pytest.approx(1 - sqrt(2))
    assert kling_gupta(np.full(100, observed.mean()), observed) == pytest.approx(1 - sqrt(2))
    assert kling_gupta(other, other[::-1]) == pytest.approx(pearsonr(other, other[::-1]).statistic)


def test_the_references_on_dornbirn(shared, monkeypatch):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    parts = Parts.from_config(compose("train", ["model=persistence", "data=dornbirn", "budget=smoke"]))
    evaluation = parts.task.evaluate(parts.model, Period.TEST)
    for figures, expected in (
        (evaluation.metrics, [3.320, 0.6018]),
        (evaluation.references["zero"], [4.801, 4.169]),
    ):
        assert figures["windows"] == 4363
        assert [figures["rmse"], figures["rmse_short"]] == pytest.approx(expected, rel=2e-4)
