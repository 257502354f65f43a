"""Faults put into a simulated river, whose own floods must pass."""

import json

import numpy as np
import pandas as pd
import pytest

from xtreme.quality.flags import FlagLimits, find_flags

HOUR = pd.Timedelta(hours=1)


def simulated(seed, steps=20_000):
    """Storms, and a river that rises with them within hours and recedes over days."""
    random = np.random.default_rng(seed)
    rain = np.convolve((random.random(steps) < 0.01) * random.gamma(1, 2, steps), np.ones(4))[:steps]
    hours = np.arange(400)
    return (1 + np.convolve(rain, np.exp(-hours / 30) - np.exp(-hours / 2))[:steps]).round(3), rain


@pytest.fixture(scope="module")
def limits():
    flow, rain = simulated(0)
    return FlagLimits.learn(flow, HOUR, rain)


@pytest.fixture
def calm():
    return np.linspace(3, 2, 360).round(3)


def found(values, limits, rain=None):
    return [(each.kind, each.first, each.last) for each in find_flags(values, limits, rain)]


@pytest.mark.parametrize(
    ("rows", "value", "expected"),
    [
        (slice(359, None), 9999, ("code", 359, 359)),
        (slice(357, None), 9999, ("code", 357, 359)),
        (slice(100, 101), 40, ("spike", 100, 100)),
        (slice(100, 101), -30, ("spike", 100, 100)),
        (slice(359, None), 90, ("jump", 359, 359)),
        (slice(240, None), 2.5, ("stuck", 240, 359)),
    ],
)
def test_a_fault_is_found_where_it_was_put(limits, calm, rows, value, expected):
    assert found(calm, limits, np.zeros(360)) == []
    calm[rows] = value
    untouched = calm.copy()
    assert found(calm, limits, np.zeros(360)) == [expected]
    assert (calm == untouched).all()


@pytest.mark.parametrize("with_rain", [True, False])
def test_a_flood_of_three_times_the_record_passes_at_every_origin(limits, with_rain):
    flow, rain = simulated(1, 3000)
    factor = 3 * limits.highest / flow.max()
    flow, rain, peak = flow * factor, rain * factor, int(flow.argmax())
    for end in range(peak - 30, peak + 30):
        assert found(flow[end - 360 : end], limits, rain[end - 360 : end] if with_rain else None) == []


def test_a_storm_explains_a_jump_but_not_any_jump(limits, calm):
    rain = np.append(np.zeros(357), [30, 30, 30])
    assert found(np.append(calm[:-1], 90), limits, rain) == []
    assert found(np.append(calm[:-1], 70_000), limits, rain) == [("jump", 359, 359)]


def test_a_dry_stream_is_not_stuck():
    flow = (simulated(0)[0] - 12).clip(min=0)
    assert found(np.zeros(5000), FlagLimits.learn(flow, HOUR)) == []


def test_a_large_river_may_read_9999():
    flow = 9000 + 100 * simulated(0)[0]
    assert found(np.array([9980, 9990, 9999.0]), FlagLimits.learn(flow, HOUR)) == []


def test_a_series_shows_its_own_few_faults():
    flow = simulated(2)[0]
    flow[[500, 900]], flow[3000:3200] = 800, 7.7
    assert found(flow, FlagLimits.learn(flow, HOUR)) == [
        ("spike", 500, 500),
        ("spike", 900, 900),
        ("stuck", 3000, 3199),
    ]


def test_yardsticks_are_plain_numbers(limits):
    assert FlagLimits.from_plain(json.loads(json.dumps(limits.to_plain()))) == limits
    assert FlagLimits.learn(np.arange(5.0), HOUR) is None
    assert FlagLimits.learn(np.ones(500), HOUR) is None
