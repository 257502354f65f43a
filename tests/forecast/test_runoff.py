"""Crest and gr4 told the precipitation to come, on simulated rivers whose flow is a depth, as their rain is."""

import numpy as np
import pandas as pd
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import norm

import xtreme
from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, river
from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.record import Record
from xtreme.data.splits import Period
from xtreme.forecast.models.crest.runoff import response, spread
from xtreme.forecast.models.crest.runoff.weather import precipitation_members
from xtreme.forecast.quantiles import LEVELS
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.optimisation import Optimisation
from xtreme.training.progress import Progress


def catchment(steps=9000, snowy=False):
    """A bucket that sheds more as it fills, and two linear stores. It is of another make than GR4."""
    random = np.random.default_rng(3)
    rain = random.exponential(1.5, steps) * (random.random(steps // 6) < 0.1).repeat(6)
    warmth = 2 + 6 * np.sin(np.arange(steps) / 90) if snowy else np.full(steps, 9.0)
    soil, snow, shed = 40.0, 0.0, np.zeros(steps)
    for step, (fallen, degrees) in enumerate(zip(rain, warmth, strict=True)):
        snow += fallen * (degrees < 0)
        melt = min(snow, 0.15 * max(degrees, 0))
        water, snow = fallen * (degrees >= 0) + melt, snow - melt
        shed[step] = water * min(soil / 60, 1) ** 2
        soil += water - shed[step] - soil / 900
    flow = lfilter([0, 0, 0.14], [1, -0.8], shed) + lfilter([0.003], [1, -0.99], shed) + 0.005
    times = pd.date_range("2020-01-01", periods=steps, freq="h", name="time")
    return pd.DataFrame({"flow": flow, "rain": rain, "temperature": warmth}, index=times)


RIVER = catchment()[["flow", "rain"]]
DRY = RIVER.rain.rolling(200).sum()[6000:].idxmin()
WET = RIVER.rain.rolling(200).sum().where(RIVER.rain.rolling(30).sum() == 0)[6000:].idxmax()


@pytest.fixture(scope="module")
def pretrained():
    return xtreme.load("pretrained")


@given(seed=st.integers(0, 10_000), gain=st.floats(0.2, 5))
def test_whatever_a_network_says_more_rain_gives_more_flow_and_no_more_water_than_fell(seed, gain):
    random = torch.Generator().manual_seed(seed)
    answer = response.Response.of(2 * torch.randn(2, 3, response.PARAMETERS, generator=random), 40)
    rain, more = 300 * torch.rand(2, 3, 1, 40, generator=random) ** 8
    with torch.no_grad():
        low, high = (answer.flow(each, torch.full((3,), gain)) for each in (rain, rain + more))
        errors = spread.RunoffSpread(torch.randn(2, 3, spread.PARAMETERS, generator=random))
        assert (errors.by_lead(high) >= errors.by_lead(low) * (1 - 1e-4) - 1e-4).all()
    assert (high >= low * (1 - 1e-5) - 1e-6).all()
    assert (low.sum(3) <= gain * rain.sum(2) * (1 + 1e-4)).all()


def test_the_quantiles_of_members_together_are_those_of_their_mixture():
    means = torch.tensor(norm.ppf((np.arange(200) + 0.5) / 200)).float()
    together = spread.mixed(means.view(1, -1, 1, 1) + torch.tensor(norm.ppf(LEVELS)).float())
    assert together[0, 0].tolist() == pytest.approx(norm.ppf(LEVELS, scale=2**0.5), abs=0.17)


def test_a_single_forecast_is_spread_and_a_services_members_are_kept():
    forecast = torch.full((3, 24), 10.0)
    ensemble = torch.tensor([[4.0, 16, torch.nan], [torch.nan, 10, torch.nan], [5, 10, 15]])[
        :, :, None
    ].expand(-1, -1, 24)
    cases = {
        members.shape[1]: (chosen.tolist(), members)
        for chosen, members in precipitation_members(forecast, ensemble, 1)
    }
    assert cases[2][0] == [True, False, False] and cases[2][1][0, :, 0].tolist() == [4, 16]
    assert cases[3][0] == [False, False, True]
    totals = cases[16][1][1].mean(1)
    assert 8 < totals.mean() < 11 and totals.std() > 2


def test_a_storm_of_any_size_raises_the_flow_by_no_more_than_its_water(pretrained):
    depths = np.array([0, 5, 30, 120, 500])
    added = {}
    for origin in (DRY, WET):
        forecasts = [pretrained.predict(RIVER[:origin], rain_scenario=f"{depth}/10h") for depth in depths]
        flows = np.stack([each.drop(columns="time").to_numpy() for each in forecasts])
        assert (np.diff(flows, axis=0) > -1e-5).all()
        added[origin] = flows[1:, :, 0].sum(1) - flows[0, :, 0].sum()
        assert (added[origin] < depths[1:]).all()
        assert added[origin][-1] > 0.6 * 500
    assert (added[WET][:3] > added[DRY][:3]).all()


def test_a_flow_that_is_declared_as_a_depth_never_exceeds_the_rain(pretrained):
    def runoff(name):
        past = (RIVER[:WET] * [1.6, 1]).rename(columns={"flow": name})  # a rain gauge that catches too little
        dry, wet = (
            pretrained.predict(past, rain_scenario=f"{depth}/10h").predicted.sum() for depth in (0, 500)
        )
        return wet - dry

    assert 400 < runoff("flow (mm/h)") < 500 < runoff("flow")


def test_the_largest_flood_is_foreseen_without_training(pretrained):
    peak = RIVER.flow[6000:].idxmax()
    past = RIVER[: peak - pd.Timedelta("24h")]
    certain, likely = (
        pretrained.predict(past, **{told: RIVER.rain[past.index[-1] :][1:73]}).set_index("time")
        for told in ("rain_scenario", "rain_forecast")
    )
    assert certain.predicted.max() == pytest.approx(RIVER.flow[peak], rel=0.35)
    assert certain["q0.05"][peak] < RIVER.flow[peak] < certain["q0.95"][peak]
    assert (likely["q0.95"] / likely["q0.05"])[peak] > 1.3 * (certain["q0.95"] / certain["q0.05"])[peak]


def test_a_wet_member_widens_the_interval_that_the_mean_alone_would_give(pretrained):
    times = pd.date_range(WET, periods=73, freq="h")[1:]
    storm = pd.Series(6.0 * (np.arange(72) // 10 == 1), times)
    agreeing, split = (
        pd.DataFrame({n: storm * each for n, each in enumerate(shares)}) for shares in ([1] * 4, [0, 0, 0, 4])
    )
    narrow, wide = (pretrained.predict(RIVER[:WET], rain_forecast=each) for each in (agreeing, split))
    assert wide["q0.9"].max() > 2 * narrow["q0.9"].max()
    assert wide["q0.5"].max() < narrow["q0.5"].max() / 2


def test_snow_waits_for_the_thaw(pretrained):
    frame = catchment(snowy=True)
    origin = frame.temperature[8000:8600].idxmin()
    times = pd.date_range(origin, periods=73, freq="h")[1:]
    frost, thaw = (
        pretrained.predict(
            frame[:origin], rain_scenario="40/10h", temperature_forecast=pd.Series(degrees, times)
        )
        for degrees in (-8.0, 8.0)
    )
    assert frost.predicted.max() < 1.5 * frame.flow[origin]
    assert thaw.predicted.sum() > 25


def test_gr4_is_calibrated_on_the_training_period_alone_and_gains_from_snow():
    def tested(frame, has_temperature):
        columns = ["flow", "rain", "temperature"][: 2 + has_temperature]
        record = Record.from_frame(
            frame[columns], pd.Timedelta("1h"), has_rain=True, has_temperature=has_temperature
        )
        told = {"rain_forecast": "observed"} | (
            {"temperature_forecast": "observed"} if has_temperature else {}
        )
        task, module, _ = assemble(
            config_of("gr4"), Dataset.prepare(record, DataSettings("test", 48, 24, **told))
        )
        return task.dataset.layout.gauges[""].catchment, task.evaluate(
            module.model, Period.VALIDATION
        ).metrics["nse"]

    frame = catchment(snowy=True)
    (parameters, with_snow), (_, without) = tested(frame, True), tested(frame, False)
    assert with_snow > 0.9 and 1 - without > 2 * (1 - with_snow)
    assert tested(frame.mul(np.where(np.arange(len(frame)) < 6400, 1, 1.2), axis=0), True)[0] == parameters


def test_an_upstream_gauge_foretells_the_wave_and_shows_its_travel_time():
    above = river(5000).flow
    frame = pd.DataFrame({"flow": 30 * above.shift(5).bfill(), "above": above})
    task, module, data = assemble(config_of("crest", "sampler.samples=2000"), dataset_of(frame, 48, 6))
    fit(
        module,
        data,
        Optimisation(epochs=5, batch_size=32, clip_norm=2),
        Hardware("cpu", "32-true"),
        Progress(),
        seed=0,
    )
    routed = task.evaluate(module.model, Period.TEST).metrics["rmse_short"]
    assert module.model.describe(task.dataset.layout)[0].rows[0]["Travel time (hours)"] == "5"
    assert module.model.upstream.trees.value.any()
    module.model.upstream = None
    assert routed < 0.5 * task.evaluate(module.model, Period.TEST).metrics["rmse_short"]
