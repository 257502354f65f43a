import numpy as np
import pandas as pd
import pytest
import torch

from tests.rivers import river
from xtreme.data.record import Record
from xtreme.forecast.rain_ahead import unrelated_origins
from xtreme.forecast.rain_errors import NORMALS, RainErrors

NONE = {"amount": 0, "timing_hours": 0, "blur_hours": 0, "skill_days": np.inf}


def normals(count):
    return torch.randn(count, NORMALS, generator=torch.Generator().manual_seed(0))


def test_without_errors_the_forecast_is_the_rain_and_a_gap_stays_one():
    fallen = torch.tensor([[0, 3, torch.nan, 0.01, 40]])
    forecast = RainErrors(**NONE).simulate(fallen, torch.ones(1, 5), 1, normals(1))
    torch.testing.assert_close(forecast, fallen, equal_nan=True)


def test_a_blur_spreads_a_storm_over_parts_of_steps():
    fallen = torch.tensor([[0.0, 0, 8, 0, 0]])
    forecast = RainErrors(**NONE | {"blur_hours": 6}).simulate(fallen, fallen, 3, torch.zeros(1, NORMALS))
    torch.testing.assert_close(forecast, torch.tensor([[0.0, 2, 4, 2, 0]]))


@pytest.mark.parametrize("hours", [0.25, 3, 24])
def test_false_alarms_grow_with_the_lead_in_days_at_any_step(hours):
    dry = torch.zeros(4000, 20)
    forecast = RainErrors(**NONE | {"skill_days": 6}).simulate(dry, dry + 1, hours, normals(4000))
    days = (np.arange(20) + 0.5) * hours / 24
    np.testing.assert_allclose(forecast.mean(0), 1 - np.exp(-days / 6), atol=0.025)


def test_each_window_may_have_its_own_step():
    fallen, unrelated = torch.tensor(river(96).rain.to_numpy(np.float32)).view(2, 2, 24)
    together = RainErrors().simulate(fallen, unrelated, torch.tensor([[1.0], [24.0]]), normals(2))
    for row, hours in enumerate((1, 24)):
        torch.testing.assert_close(
            together[row], RainErrors().simulate(fallen, unrelated, hours, normals(2))[row]
        )


def test_false_alarms_come_from_the_same_gauges_past():
    record = Record.from_frames({"a": river(2000), "b": river(2000)}, pd.Timedelta("1h"))
    others = unrelated_origins(record, 72, np.random.default_rng(0))
    assert (others // 2000 == np.arange(4000) // 2000).all()
    assert (others + 72 < np.arange(4000))[np.arange(4000) % 2000 > 72].all()
