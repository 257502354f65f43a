"""The conceptual model against hydrogr, against water balances, and on a catchment whose parameters are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xtreme.hydrology import gr4
from xtreme.hydrology.catchment import Catchment, Conditions, Course, Observations
from xtreme.hydrology.snow import BANDS, melting

RAIN = np.array([0, 12, 30, 4, 0, 0, 0, 55, 2, 0, 0, 0.0])
# By hydrogr 1.2.2, for RAIN, 1.5 mm of evaporation a step, the parameters below, and stores of 60 and 20 mm.
PARAMETERS = 120.0, -0.8, 45.0, 2.3
FLOWS = {
    24: "0.188465 0.193756 0.462884 1.571178 2.152801 1.477291 1.113206 1.690201 8.815191 9.376458 4.169181 2.543501",
    1: "0.188308 0.227873 0.806951 1.66358 1.744078 1.342652 0.970991 3.829302 9.28797 6.534041 3.542516 2.116791",
}


def simulated(rain, evaporation, parameters, step_hours, stores=(60.0, 20.0)):
    """The published model, without updating."""
    x1, x2, x3, x4, soil, routed = (np.array([float(each)]) for each in (*parameters, *stores))
    series = rain[:, None].copy(), np.full((len(rain), 1), evaporation)
    effective, _ = gr4.production(*series, x1, soil, gr4.percolation_ratio(step_hours))
    first, second = gr4.unit_hydrographs(x4, np.zeros(1), step_hours)
    inflows = gr4.convolved(effective, 0.9 * first, 0), gr4.convolved(effective, 0.1 * second, 0)
    return gr4.routing(*inflows, x2, x3, routed)[:, 0]


@pytest.mark.parametrize("step_hours", FLOWS)
def test_the_equations_give_hydrogrs_flows(step_hours):
    expected = np.array(FLOWS[step_hours].split(), dtype=float)
    assert simulated(RAIN, 1.5, PARAMETERS, step_hours) == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize(("step_hours", "name", "ages"), [(24, "gr4j", 20), (1, "gr4h", 480)])
def test_a_long_run_equals_hydrogrs(step_hours, name, ages):
    theirs = getattr(
        pytest.importorskip("hydrogr._hydrogr", reason="needs hydrogr, which is no dependency"), name
    )
    random = np.random.default_rng(0)
    rain = random.exponential(9, 3000) * (random.random(3000) < 0.2)
    for parameters in ([350, 1.1, 90, 1.4], [80, -2, 30, 7.6]):
        empty = np.zeros(ages), np.zeros(2 * ages)
        expected = theirs(parameters, rain, np.full(3000, 0.9), np.array([60.0, 20.0]), *empty)[3]
        assert simulated(rain, 0.9, parameters, step_hours) == pytest.approx(expected, abs=1e-4)


@given(inflow=st.floats(0.5, 500), capacity=st.floats(5, 100))
def test_the_update_finds_the_store_that_gave_a_reading(inflow, capacity):
    nothing, size = np.zeros(1), np.array([capacity])
    outflow = gr4.routing(np.array([[inflow]]), np.zeros((1, 1)), nothing, size, nothing)[0]
    assert gr4.content_after(outflow, size)[0] == pytest.approx(inflow - outflow[0], rel=1e-3)


def test_snow_lies_in_the_cold_and_melts_by_the_degree():
    precipitation, temperature = (
        np.array([[10.0, 0, 0, 4, 0]]).T.copy(),
        np.array([[-5.0, -5, 2, 6, 6]]).T.copy(),
    )
    zero = np.zeros(1)
    water, packs = melting(
        precipitation, temperature, np.full((5, 1), 1.5), zero, zero, zero, np.zeros((BANDS, 1)), 1
    )
    assert water[:, 0] == pytest.approx([0, 0, 3, 4 + 7, 0])
    assert packs.mean(axis=(1, 2)) == pytest.approx([10, 10, 7, 0, 0])


@pytest.fixture(scope="module")
def observed():
    """A simulated river of 50 km², in m³/s, with rain in inches."""
    random = np.random.default_rng(1)
    rain = random.exponential(1.6, 9000) * (random.random(1500) < 0.09).repeat(6)
    flow = simulated(rain, 0.07, (140, 0, 70, 5), 1, (80, 25)) * 50 / 3.6
    times = pd.date_range("2020-01-01", periods=9000, freq="h").to_numpy("datetime64[s]")
    return Observations(times, flow, rain / 25.4, None, 1.0)


@pytest.fixture(scope="module")
def catchment(observed):
    return Catchment.calibrated(observed, 48, conserving=True)


def test_calibration_finds_the_lag_and_the_area_without_being_told_a_unit(observed, catchment):
    conditions = Course(catchment, observed).at(np.array([5000]), 48, 1)
    assert catchment.parameters.base_hours[0] == pytest.approx(5, rel=0.15)
    assert conditions.gain[0] == pytest.approx(25.4 * 50 / 3.6, rel=0.05)
    assert catchment.skill > 0.99
    assert Catchment.from_plain(catchment.to_plain()).to_plain() == catchment.to_plain()


def test_a_forecast_starts_from_the_last_reading(observed, catchment):
    origin = np.array([observed.flow.argmax() + 30])
    raised = replace(observed, flow=1.5 * observed.flow)
    usual, higher = (
        Course(catchment, each).at(origin, 48, 1).forecast(np.zeros((1, 1, 48)))[0]
        for each in (observed, raised)
    )
    assert usual[0, 0, 0] == pytest.approx(observed.flow[origin[0] + 1], rel=0.03)
    assert higher[0, 0, 0] == pytest.approx(1.5 * usual[0, 0, 0], rel=0.03)


def test_gauges_side_by_side_get_the_forecasts_that_they_get_alone(observed, catchment):
    slow = replace(catchment, parameters=replace(catchment.parameters, base_hours=np.array([30.0])))
    parts = [Course(each, observed).at(np.array([4000, 4100]), 48, 1) for each in (catchment, slow)]
    rain = np.random.default_rng(0).random((4, 3, 48)) / 20
    alone = np.concatenate([part.forecast(rain[2 * n : 2 * n + 2])[0] for n, part in enumerate(parts)])
    assert Conditions.joined(parts).forecast(rain)[0] == pytest.approx(alone)


def test_a_record_too_short_to_check_keeps_the_usual_parameters(observed):
    short = Observations(observed.times[:20], observed.flow[:20], observed.precipitation[:20], None, 1.0)
    assert Catchment.calibrated(short, 48, conserving=True).skill == 0
