import numpy as np
import pandas as pd
import pytest
import torch

from tests.rivers import dataset_of
from xtreme.data.splits import Period
from xtreme.evt.extraction import YEAR
from xtreme.generation.datamodule import first_rows
from xtreme.generation.floods import Floods, Match, flood_ratios, traits
from xtreme.generation.predictor import Synthesiser
from xtreme.generation.rates import counted_rates, requested_rates
from xtreme.generation.task import GenerationTask
from xtreme.generation.windows import Generator
from xtreme.return_levels.interface import frequency


class Flat(Generator):
    conditional = True

    def sample(self, count, maxima):
        return maxima.expand(-1, 5)


def snowmelt(years):
    """One flood each June, on a noisy base."""
    random, days = np.random.default_rng(0), pd.date_range("1990-01-01", periods=round(365.25 * years))
    heights = random.gumbel(100, 20, years + 1)[days.year - 1990]
    flow = heights * np.exp(-(((days.day_of_year - 165) / 12) ** 2)) + random.lognormal(0, 0.3, len(days))
    return pd.DataFrame({"flow": flow}, index=days)


def generator(years, law="return_levels"):
    task = GenerationTask(dataset_of(snowmelt(years), horizon=5), seed=0, drawn_peaks=law)
    return task, Synthesiser(Flat(), task.dataset.layout, task.facts())


def test_a_return_period_has_the_level_and_interval_of_the_frequency_analysis():
    task, model = generator(20)
    expected = frequency(snowmelt(20).flow[task.dataset.split.rows(Period.TRAINING)]).at([100]).iloc[0]
    assert model.return_level("100y") == pytest.approx(expected.level)
    assert model.return_interval("100y") == pytest.approx((expected.lower, expected.upper))
    assert model.return_interval("90d") is None
    levels = [model.return_level(period) for period in ("6d", "90d", "1y", "1.9y", "2y", "10y")]
    assert levels == sorted(levels)


@pytest.mark.parametrize("years", [3, 20])
def test_samples_pass_each_level_as_often_as_its_period_says(years):
    task, model = generator(years)
    layout = task.dataset.layout
    torch.manual_seed(0)
    maxima = layout.scaling.restore(model.peaks.draw(2_000_000, layout)).ravel()
    right = pytest.approx({2: 1, 10: 1, 100: 1}, rel=0.15)
    assert {
        T: (maxima > model.return_level(f"{T}y")).mean() * T * YEAR / 432_000 for T in (2, 10, 100)
    } == right
    assert counted_rates(maxima, task.peaks, layout) == right
    assert requested_rates(lambda asked: asked, 500, task.peaks, layout) == right
    assert np.median(maxima) == pytest.approx(np.median(task.maxima), rel=0.02)


def test_the_windows_gev_is_said_to_miss_the_rates(caplog, monkeypatch):
    monkeypatch.setattr("xtreme.caveats.warning_log.handlers", [caplog.handler])
    generator(20, "window_gev")[1].generate(1)
    assert "times in 100 years" in caplog.text


def test_a_floods_volume_duration_and_rise_by_hand():
    assert traits(np.array([[1.0, 0, 0, 4, 8, 10, 6, 1]])).tolist() == [[pytest.approx(3), 3, 3]]


def test_floods_half_as_wide_have_half_the_volume_duration_and_rise():
    def triangle(width):
        return 10 * (1 - np.abs(np.arange(200) - 100) / width).clip(0)

    flow = pd.DataFrame({"flow": np.concatenate([triangle(40) * (1 + k / 100) for k in range(30)])})
    dataset = dataset_of(flow.set_axis(pd.date_range("2000", periods=len(flow), freq="h")), horizon=200)
    real = Floods(dataset, first_rows(dataset, Period.TRAINING))
    ratios = flood_ratios(real.matched(np.array([1.2 * triangle(20), 3 * triangle(90)])))
    assert list(ratios.values()) == pytest.approx([0.5, 0.5, 0.5, 0.5], abs=0.02)
    assert real.matched(np.array([3 * triangle(90)])) == []


def test_the_five_largest_floods_have_a_volume_ratio_of_their_own():
    wide, narrow = np.array([[0.0, 1, 1, 1, 1, 0]]), np.array([[0.0, 0, 1, 1, 0, 0]])
    ratios = flood_ratios([Match(wide, narrow)] * 5 + [Match(narrow, narrow)] * 15)
    assert (ratios["flood_volume_ratio"], ratios["largest_flood_volume_ratio"]) == (0.8, 0.5)
