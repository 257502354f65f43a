import numpy as np
import pandas as pd
import pytest
import torch
from scipy.stats import norm

from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, river
from xtreme import UserError
from xtreme.data.scaling import Scaling
from xtreme.data.splits import Period
from xtreme.forecast.losses.crest import CrestLoss
from xtreme.forecast.models.crest.calibration import Calibration, seasons_covered
from xtreme.forecast.models.crest.ensemble import Members, restrained
from xtreme.forecast.models.crest.model import CrestForecast
from xtreme.forecast.predictor import Forecaster
from xtreme.forecast.rain_ahead import RainAhead
from xtreme.forecast.windows import LEVELS, calendar_features
from xtreme.training.fitting import fit
from xtreme.training.hardware import Hardware
from xtreme.training.optimisation import Optimisation
from xtreme.training.progress import Progress

RIVER = river(4000)
ORIGIN = RIVER.rain[3500:3900].idxmax() - pd.Timedelta("5h")
AHEAD = RIVER.rain[ORIGIN:].iloc[1:13]


@pytest.fixture(scope="module")
def trained():
    task, module, data = assemble(
        config_of("crest", "sampler.samples=2500", "model.informed_epochs=14"),
        dataset_of(RIVER, rain_forecast="observed"),
    )
    settings = Optimisation(epochs=6, batch_size=32, learning_rate=0.02, decay=0.87, clip_norm=1)
    fit(module, data, settings, Hardware("cpu", "32-true"), Progress(), seed=0)
    return Forecaster(module.model, task.dataset.layout, task.facts()), task.evaluate(
        module.model, Period.TEST
    )


def test_the_loss_by_hand():
    members = Members(
        torch.tensor([[[4.0, -1.0]]]),
        torch.tensor([2.0, 4.0]).view(1, 1, 2, 1).expand(-1, -1, -1, 9),
        torch.tensor([0]),
    )
    loss = CrestLoss(Scaling(), pd.Timedelta("1h"), short=1, short_weight=2, quantile_weight=3)
    terms = loss(
        CrestForecast(members.point[0], {"blind": members}, torch.zeros(1, 1)), torch.tensor([[1.0, 3.0]]), 0
    )
    # Every quantile is 1 too high, which costs 1 - level: a half on average.
    assert {name: float(term) for name, term in terms.items()} == pytest.approx(
        {"blind_rmse": 12.5**0.5, "blind_rmse_short": 6, "blind_pinball": 1.5}
    )


def test_calibration_mends_high_and_low_flows_apart():
    random = torch.Generator().manual_seed(0)
    height = torch.rand(40_000, generator=random)
    observed = torch.randn(40_000, 3, generator=random) * torch.where(height > 0.9, 1.4, 0.7)[:, None]
    quantiles = torch.tensor(norm.ppf(LEVELS)).float().expand(40_000, 3, -1)
    calibration = Calibration([1, 8])
    calibration.fit(quantiles, height, observed)
    below = (observed[:, :, None] <= calibration(quantiles, height)).float().mean(1)
    for group in (height < 0.5, height > 0.9):
        assert below[group].mean(0).numpy() == pytest.approx(LEVELS, abs=0.015)


def test_one_calm_season_widens_an_interval_but_cannot_narrow_it():
    days = np.arange("2021-01-01", "2022-01-01", dtype="datetime64[D]")
    year, half, winter = (seasons_covered(calendar_features(days[:count])) for count in (365, 182, 90))
    assert [year, half] == pytest.approx([1, (1 - 2 / np.pi) ** 2], abs=0.005)
    observed = torch.randn(20_000, 3, generator=torch.Generator().manual_seed(0))
    quantiles, calibration = torch.tensor(norm.ppf(LEVELS)).float().expand(20_000, 3, -1), Calibration([1, 8])
    for deviation, factor in ((0.5, 1.15), (1.3, 1.3)):
        calibration.fit(quantiles, torch.arange(20_000.0), deviation * observed, winter)
        assert calibration.factors[0, 0, -2] == pytest.approx(factor, abs=0.03)


def test_quantiles_never_cross_and_hold_their_share(trained):
    _, informed = trained
    # Long enough for its validation period to calibrate on.
    task, module, data = assemble(
        config_of("crest", "sampler.samples=5000", "task.validation_windows=null"), dataset_of(river(60_000))
    )
    settings = Optimisation(epochs=4, batch_size=64, learning_rate=0.02, decay=0.6, clip_norm=1)
    fit(module, data, settings, Hardware("cpu", "32-true"), Progress(), seed=0)
    blind = task.evaluate(module.model, Period.TEST)
    for evaluation in (informed, blind):
        assert (np.diff(evaluation.predictions.filter(regex="^q0").to_numpy()) >= 0).all()
    assert blind.metrics["coverage_90"] == pytest.approx(0.9, abs=0.05)
    # The rain all but fixes this river's flow, and calibration narrows an interval only so far.
    assert informed.metrics["coverage_90"] > 0.85


def test_observed_rain_is_named_as_an_upper_bound(trained):
    forecaster, evaluation = trained
    assert "upper bound" in forecaster.layout.label
    assert evaluation.metrics["upper_bound"] == 1
    assert evaluation.predictions.upper_bound.all()


def test_a_rain_forecast_gives_what_the_test_gave_and_beats_none(trained):
    forecaster, evaluation = trained
    tested = evaluation.predictions[evaluation.predictions.origin == ORIGIN.floor("4h") - pd.Timedelta("1h")]
    origin = tested.origin.iloc[0]
    informed = forecaster.predict(RIVER[:origin], rain_scenario=RIVER.rain)
    np.testing.assert_allclose(
        informed[["predicted", "q0.95"]], tested[["predicted", "q0.95"]], rtol=1e-3, atol=1e-4
    )

    def error(rain):
        origins = RIVER.index[3500:3900:12]
        forecasts = pd.concat(
            [forecaster.predict(RIVER[:each].tail(48), rain_forecast=rain) for each in origins]
        )
        return np.abs(forecasts.predicted - RIVER.flow[forecasts.time].to_numpy()).mean()

    assert error(RIVER.rain) < error(0.5 * RIVER.rain) < error(None)


def test_forecast_rain_raises_the_chance_of_a_flood(trained):
    forecaster, _ = trained
    level = RIVER.flow.quantile(0.95)
    dry, wet = (
        forecaster.predict(RIVER, ORIGIN, rain_forecast=share * AHEAD, threshold=level) for share in (0, 1)
    )
    assert 0 < dry.peak_chance[0] < wet.peak_chance[0]
    assert forecaster.peak(RIVER, ORIGIN).chance(10 * RIVER.flow.max()) > 0


def test_beyond_the_record_flow_grows_linearly():
    flows = restrained(torch.tensor([1.0, 2.0, 3.0, 6.0]), torch.tensor(2.0)).exp()
    assert (flows / np.e**2).tolist() == pytest.approx([1 / np.e, 1, 2, 5])


@pytest.mark.parametrize("factor", [3, 10])
def test_a_storm_beyond_the_record_does_not_run_wild(trained, factor):
    storm = RIVER[: ORIGIN + pd.Timedelta("5h")].copy()
    storm.iloc[-6:, 1] = factor * RIVER.rain.max()
    forecast = trained[0].predict(storm)
    assert RIVER.flow.median() < forecast["q0.99"].max() < 10 * factor * RIVER.flow.max()
    # If such rain went on, this river's quick store would fill to 5 * rain ** 1.5.
    told = trained[0].predict(storm, rain_scenario=factor * RIVER.rain.max() + 0 * RIVER.rain)
    assert forecast["q0.99"].max() < told["q0.99"].max() < 25 * (factor * RIVER.rain.max()) ** 1.5


def test_a_rain_forecast_for_other_days_counts_as_none(trained):
    forecaster, _ = trained
    pd.testing.assert_frame_equal(
        forecaster.predict(RIVER, ORIGIN, rain_forecast=RIVER.rain[:100]), forecaster.predict(RIVER, ORIGIN)
    )


@pytest.mark.parametrize(
    ("column", "rows"),
    [(0, slice(-30, -15)), (1, slice(-30, -15)), (1, slice(-5, None)), (0, slice(None, -10))],
)
def test_it_forecasts_around_gaps(trained, column, rows, caplog):
    forecaster, _ = trained
    whole = RIVER[: RIVER.rain.rolling(48).sum()[3000:].idxmin()]
    holed = whole.copy()
    holed.iloc[rows, column] = np.nan
    np.testing.assert_allclose(
        forecaster.predict(holed).predicted, forecaster.predict(whole).predicted, atol=0.5
    )
    assert "lacks" in caplog.text


def test_the_origin_may_lie_shortly_after_the_last_reading(trained):
    forecaster, end = trained[0], RIVER.index[199]
    assert forecaster.predict(RIVER[:end], end + pd.Timedelta("310min")).time[0] == end + pd.Timedelta("1h")
    with pytest.raises(UserError, match="lies outside the readings"):
        forecaster.predict(RIVER[:end], end + pd.Timedelta("2D"))


def test_readings_that_ended_long_ago_are_refused(trained):
    stale = RIVER[:200].copy()
    stale.iloc[-20:, 1] = np.nan
    with pytest.raises(UserError, match="the rain ends on"):
        trained[0].predict(stale)


def test_every_parameter_of_both_ensembles_has_a_gradient():
    _, module, data = assemble(
        config_of("crest"), dataset_of(river(400, "1D"), 15, 3, rain_forecast="simulated")
    )
    for phase in module.train().phases():
        (update,) = phase.updates
        sum(update.objective(data.gather(torch.arange(20, 200)), 0).values()).backward()
    assert all(weight.grad.isfinite().all() and weight.grad.any() for weight in module.parameters())


def test_a_simulated_forecast_errs_but_follows_the_rain():
    origins = np.arange(3000, 3900)
    observed, simulated = (
        RainAhead(dataset_of(RIVER, horizon=72, rain_forecast=source), origins)(torch.tensor(origins))
        for source in ("observed", "simulated")
    )
    fallen = np.lib.stride_tricks.sliding_window_view(RIVER.rain.to_numpy(), 72)[origins + 1]
    restore = dataset_of(RIVER).layout.scalings[1].restore
    np.testing.assert_allclose(restore(observed), fallen, atol=1e-4)
    assert 0.4 < np.corrcoef(np.nansum(restore(simulated), axis=1), fallen.sum(axis=1))[0, 1] < 0.95


@pytest.mark.parametrize(
    ("model", "columns", "message"),
    [("mseed", ["flow", "rain"], "cannot read"), ("crest", ["flow"], "needs observed rain")],
)
def test_a_rain_forecast_that_cannot_be_used_is_refused(model, columns, message):
    with pytest.raises(UserError, match=message):
        assemble(config_of(model), dataset_of(river()[columns], rain_forecast="observed"))
