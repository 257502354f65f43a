import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from xtreme.data.signatures import CYCLES, RECORD, SIGNATURES, VOLATILITY, signatures

HOUR = pd.Timedelta(hours=1)
TIMES = pd.date_range("2020-01-01", periods=6000, freq=HOUR).to_numpy()
RESPONSE = slice(32, 40)  # to rain 0, 1, 2, 3 to 4, 5 to 8, ... steps before


def river(delay=2):
    random = np.random.default_rng(0)
    rain = random.exponential(size=len(TIMES)) * (random.random(len(TIMES)) < 0.03)
    return 0.05 + lfilter([0] * delay + [0.1], [1, -0.9], rain), rain


def test_signatures_have_no_unit():
    flow, rain = river()
    expected = signatures(TIMES, flow, rain, HOUR)
    assert signatures(TIMES, 35.3 * flow, rain / 25.4, HOUR) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("delay", "span"), [(0, 0), (2, 2), (7, 4)])
def test_the_closest_answer_to_rain_is_at_the_rivers_delay(delay, span):
    assert signatures(TIMES, *river(delay), HOUR)[RESPONSE].argmax() == span


def test_a_flow_that_alternates_has_the_change_and_the_record_worked_out_by_hand():
    found = signatures(TIMES, np.tile([1.0, 3.0], 3000), None, HOUR)
    assert np.exp(found[VOLATILITY][0]) == pytest.approx(np.arcsinh(15) - np.arcsinh(5), abs=1e-3)
    assert found[RECORD] == pytest.approx(np.arcsinh(15))


def test_rain_at_six_each_morning_shows_in_the_sine_of_the_day():
    flow, _ = river()
    sine, cosine = signatures(TIMES, flow, 1.0 * (pd.DatetimeIndex(TIMES).hour == 6), HOUR)[CYCLES][2:4]
    assert (sine, cosine) == pytest.approx((4 / 23**0.5, 0), abs=1e-3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("flow", [[np.nan] * 5, [0.0] * 5, [2.0], [1.0, np.nan, -3.0] * 40])
@pytest.mark.parametrize("rain", [np.nan, 0.0, 1.0])
def test_any_readings_give_finite_signatures(flow, rain):
    found = signatures(TIMES[: len(flow)], np.array(flow), np.full(len(flow), rain), HOUR)
    assert found.shape == (SIGNATURES,)
    assert np.isfinite(found).all()
