import numpy as np
import pandas as pd
import pytest

from tests.rivers import river
from xtreme.quality.dropouts import dropouts, faulty_end
from xtreme.quality.flags import FlagLimits
from xtreme.quality.tides import is_tidal

RIVER, HOURS = river(600), np.arange(600)
SOUND = {
    "a stream that runs dry": (RIVER.flow - 1).clip(lower=0).round(2),
    "rain": RIVER.rain.round(1).rolling(2, min_periods=1).sum().round(1),
    "a turbine": 40.0 * (HOURS % 24 > 15),
    "a temperature": (5 * np.sin(HOURS / 4) + RIVER.rain).round(),
    "the sun": (900 * np.sin(HOURS * np.pi / 12)).clip(min=0).round(),
}


@pytest.mark.parametrize("name", SOUND)
def test_zeros_that_belong_to_a_series_are_not_flagged(name):
    values = np.asarray(SOUND[name])
    assert (values[300:] == 0).any()
    assert not any(faulty_end(values[:end]) for end in range(300, 600)) and not dropouts(values, 300)


def test_a_drop_from_a_flood_is_flagged_even_where_the_stream_runs_dry():
    values = np.asarray(SOUND["a stream that runs dry"])
    peak = 300 + int(values[300:].argmax())
    assert faulty_end(np.append(values[: peak + 1], [0, 0])) == (peak, peak + 1)


def test_a_dam_that_closed_in_training_may_close_again():
    values = np.append(np.linspace(39, 40, 100), [0, 0])
    assert faulty_end(values) == (99, 100)
    assert faulty_end(values, FlagLimits.learn(SOUND["a turbine"], pd.Timedelta("1h"))) is None


@pytest.mark.parametrize(("period", "expected"), [(12.42, True), (25.82, True), (12, False), (24, False)])
def test_the_moon_is_told_from_the_sun(period, expected):
    values = RIVER.flow.to_numpy() + 2 * np.sin(2 * np.pi * HOURS / period)
    assert is_tidal(values, pd.Timedelta("1h")) is expected
