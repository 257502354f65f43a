"""The task's test of made-up forecasts, whose quality is known."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from torch import nn

import xtreme
from tests.rivers import dataset_of, river
from xtreme import UserError
from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.record import Record
from xtreme.data.splits import Period
from xtreme.forecast import task
from xtreme.forecast.inference.hydrographs import Hydrographs
from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.inference.warning import WarningRule
from xtreme.forecast.verification import evaluation
from xtreme.forecast.verification.probabilistic import Uncertainty
from xtreme.forecast.windows import LEVELS
from xtreme.reporting.verdict import caveats_on_periods

FOUR = ("floods", "floods_caught", "false_alarms", "warning_hours")
RIVER = dataset_of(river(6000))


def noisy(truth, last):
    """Calibrated, by and large: the truth is off by a lognormal factor."""
    guess = truth * np.random.default_rng(0).lognormal(0, 0.25, (len(truth), 1))
    factors = np.exp(0.25 * norm.ppf(LEVELS))
    peak = PeakDistribution(guess.max(axis=1, keepdims=True) * factors, 0.2)
    return Hydrographs(guess, Uncertainty(guess[..., None] * factors, peak))


def outcome_of(forecast, dataset=RIVER, period=Period.TEST, **settings):
    def forecast_windows(model, cutter, dataset, origins):
        values = dataset.filled[origins[:, None] + np.arange(dataset.layout.horizon + 1), 0]
        made = forecast(values[:, 1:], values[:, :1] * np.ones_like(values[:, 1:]))
        return made if isinstance(made, Hydrographs) else Hydrographs(made, None)

    with pytest.MonkeyPatch.context() as patch:
        for module in (task, evaluation):
            patch.setattr(module, "forecast_windows", forecast_windows)
        patch.setattr(evaluation.contents, "plots", lambda hindcast: [])
        made = task.ForecastTask(dataset, 0, **settings)
        made.conclude(nn.Identity())
        return made.evaluate(nn.Identity(), period), WarningRule.of(made.facts())


@pytest.fixture(scope="module")
def gauges():
    """A river, a brook with gaps, and a gauge that ends before the test."""
    brook = river(6000, seed=1) * [0.001, 1]
    brook.iloc[np.r_[5300:5400, 5600:5602], 0] = np.nan
    frames = {"river": river(6000), "=brook": brook, "closed": river(4000, seed=2)}
    record = Record.from_frames(frames, pd.Timedelta("1h"), has_rain=True)
    dates = {"validation_start": "2020-06-01", "test_start": "2020-07-15"}
    return Dataset.prepare(record, DataSettings("test", 48, 12, scaling="gauge", **dates))


@pytest.mark.parametrize("forecast", [noisy, lambda truth, last: noisy(truth, last).predicted])
def test_the_manuals_recipe_and_verify_give_the_figures_from_the_saved_files(
    forecast, gauges, tmp_path, capsys
):
    result, _ = outcome_of(forecast, gauges)
    result.save_files(tmp_path)
    expected = [result.metrics[name] for name in FOUR]
    assert min(expected) > 0
    manual = (Path(__file__).parents[2] / "docs/verification.md").read_text(encoding="utf-8")
    recipe = re.findall(r"```python\n(import pandas.*?)```", manual, re.DOTALL)[0]
    capsys.readouterr()
    exec(recipe.replace("RUN", tmp_path.as_posix()), {})
    assert [float(each) for each in capsys.readouterr().out.split()] == expected
    again = xtreme.verify(tmp_path)
    assert again == pytest.approx({name: result.metrics[name] for name in again}, rel=0, abs=0, nan_ok=True)


def test_another_level_gives_what_a_run_at_that_level_gives(tmp_path):
    outcome_of(noisy)[0].save_files(tmp_path)
    for settings in ({"flood_level": 6.0}, {"flood_level": 6.0, "warning_chance": 0.9}):
        result, rule = outcome_of(noisy, **settings)
        again = xtreme.verify(tmp_path, **settings)
        assert again == pytest.approx(
            {name: result.metrics[name] for name in again}, rel=0, abs=0, nan_ok=True
        )
        assert (rule.level_of(""), rule.chance) == (6, again["warning_chance"])
    for mistake, message in (
        ({"warning_chance": 30}, "Write 30% as 0.3"),
        ({"flood_level": np.nan}, "not a finite number"),
        ({"flood_level": {"other": 1}}, "no gauge 'other'"),
    ):
        with pytest.raises(UserError, match=message):
            xtreme.verify(tmp_path, **mistake)


def test_a_subset_is_not_counted_later_either(tmp_path):
    outcome_of(noisy, test_windows=20)[0].save_files(tmp_path)
    assert len(pd.read_parquet(tmp_path / "validation_peaks.parquet")) == 20
    with pytest.raises(UserError, match="floods cannot be counted"):
        xtreme.verify(tmp_path)


def test_neither_level_nor_chance_depends_on_the_test_period():
    flooded = river(6000)
    flooded.loc[RIVER.split.test_start :, "flow"] *= 5
    assert outcome_of(noisy, dataset_of(flooded))[1] == outcome_of(noisy)[1]


def test_each_gauge_has_its_own_level_and_figures(gauges, tmp_path):
    # No error at the river, and twice the last reading's at the brook.
    result, rule = outcome_of(lambda truth, last: np.where(last < 0.3, 2 * last - truth, truth), gauges)
    training = river(6000)[:"2020-05-31"].flow
    assert rule.level_of("river") == pytest.approx(training.quantile(0.99))
    assert rule.level_of("=brook") < rule.level_of("river") / 50 and rule.level_of("unseen") is None
    result.save_files(tmp_path)
    table = pd.read_csv(tmp_path / "gauges.csv", index_col="series")
    assert table.skill[["river", "'=brook"]].tolist() == pytest.approx([1, -1])
    assert table.windows["closed"] == 0
    assert result.metrics["skill_worst"] == pytest.approx(table.skill.min())
    assert result.metrics["skill_median"] == pytest.approx(table.skill.mean())
    assert table[list(FOUR[:3])].sum().tolist() == [result.metrics[name] for name in FOUR[:3]]
    doubts = " ".join(result.verdict.caveats)
    assert "At the worst, =brook" in doubts and "1 gauge went untested: closed" in doubts


def test_a_perfect_forecast_hits_every_flood_without_a_false_alarm():
    result, _ = outcome_of(lambda truth, last: truth, every=1)
    floods, caught, _, hours = (result.metrics[name] for name in FOUR)
    assert (caught, hours) == (floods, 12)
    assert result.metrics["false_alarms"] == result.metrics["false_alarms_in_flood"]
    assert result.verdict.headline == "It is better than persistence, and it warned of all floods."
    assert f"only {floods} floods, the counts are uncertain" in " ".join(result.verdict.caveats)


@pytest.mark.parametrize(
    ("forecast", "headline", "finding"),
    [
        (lambda truth, last: last, "useless: they are no better than persistence", "at no lead"),
        (lambda truth, last: 2 * last - truth, "useless: they are worse than persistence", "100% higher"),
        (lambda truth, last: 0 * last, "useless", "warned of 0 of"),
        (
            lambda truth, last: np.where(np.arange(12) < 5, truth, last),
            "",
            "up to a lead time of 5 hours, and no",
        ),
        (
            lambda truth, last: np.where(np.arange(12) < 5, last, truth),
            "",
            "only at lead times from 6 hours to 12",
        ),
        (
            lambda truth, last: np.minimum(truth, last),
            "but it underestimates floods, and it missed every flood",
            "no intervals",
        ),
        (noisy, "better than persistence", "90% intervals are reliable"),
        (
            lambda truth, last: Hydrographs(truth, Uncertainty(truth[..., None] + np.arange(1, 10), None)),
            "its intervals are not reliable",
            "too narrow: they cover 0%",
        ),
    ],
)
def test_the_verdict_says_what_the_forecasts_are(forecast, headline, finding):
    verdict = outcome_of(forecast)[0].verdict
    assert headline in verdict.headline
    assert finding in " ".join(verdict.findings)


def test_a_level_that_is_never_passed_leaves_the_warnings_untested():
    result, rule = outcome_of(noisy, flood_level=1e4)
    assert (result.metrics["floods"], rule.chance) == (0, 0.5)
    assert "warnings are untested" in result.verdict.headline
    assert "is a default" in " ".join(result.verdict.caveats)


def test_a_file_gives_some_gauges_their_levels(gauges, saved, caplog):
    result, rule = outcome_of(noisy, gauges, flood_level=saved("gauge,level\nriver,7.5\nelsewhere,1\n"))
    assert result.files["gauges.csv"].flood_level[0] == rule.level_of("river") == 7.5
    assert rule.level_of("=brook") < 0.1 and "no threshold for =brook, closed" in caplog.text
    with pytest.raises(UserError, match="one gauge without an id"):
        outcome_of(noisy, flood_level=saved("river,7.5\n"))


def test_random_validation_windows_choose_a_chance_but_count_no_floods():
    dataset = dataset_of(river(6000), validation="random")
    result, _ = outcome_of(noisy, dataset, Period.VALIDATION, validation="random")
    assert "warning_chance" in result.metrics and "floods" not in result.metrics
    assert "flatter" in caveats_on_periods(dataset, Period.VALIDATION)[0]


def test_a_chance_that_was_chosen_on_a_subset_is_doubted():
    whole, subset = (outcome_of(noisy, flood_level=6.0, test_windows=most)[0] for most in (None, 200))
    assert "chosen on only" not in " ".join(whole.verdict.caveats)
    assert "chosen on only 200 validation windows" in " ".join(subset.verdict.caveats)


def test_peak_ratio_and_timing_are_those_of_a_walk_through_the_definition():
    dataset = dataset_of(river(9000), horizon=48)
    result, _ = outcome_of(lambda truth, last: noisy(0.5 * np.roll(truth, 3, axis=1), last), dataset)
    flow, table = river(9000).flow, result.predictions
    peaks = flow[flow == flow.rolling(145, center=True, min_periods=1).max()].sort_values(ascending=False)
    floods = []
    for time, height in peaks.items():
        ahead = (time - table.origin).between(pd.Timedelta("24h"), pd.Timedelta("27h"))
        if len(near := table[ahead & ((table.time - time).abs() <= pd.Timedelta("12h"))]):
            late = (near.time[near.predicted.idxmax()] - time) / pd.Timedelta("1h")
            covered = near.observed.between(near["q0.05"], near["q0.95"]).mean()
            floods.append((near.predicted.max() / height, late, covered))
    ratios, late, covered = np.array(floods[:10]).T
    names = ("peak_ratio", "peak_timing_hours", "coverage_90_floods")
    assert [result.metrics[name] for name in names] == pytest.approx([np.median(ratios), 3, covered.mean()])
    assert set(late) == {3} and "It underestimates floods" in " ".join(result.verdict.findings)
    day = table[table.time - table.origin == pd.Timedelta("24h")]
    nse = 1 - ((day.predicted - day.observed) ** 2).mean() / day.observed.var(ddof=0)
    assert result.metrics["nse_24h"] == pytest.approx(nse)


def test_the_peak_ratio_of_a_stage_does_not_depend_on_its_datum():
    def ratio(datum):
        record = Record.from_frame(river(3000)[["flow"]] + datum, pd.Timedelta("1h"), is_stage=True)
        dataset = Dataset.prepare(record, DataSettings("test", 48, 12))
        return outcome_of(lambda truth, last: (truth + last) / 2, dataset)[0].metrics["peak_ratio"]

    assert ratio(400) == pytest.approx(ratio(-2)) and ratio(400) < 0.8


class Oracle(nn.Module):
    """Knows the future if it is told the rain, and else repeats the last reading."""

    def __init__(self, cutter):
        super().__init__()
        self.futures = cutter.target.unfold(0, 13, 1)

    def forward(self, windows):
        truth = self.futures[(self.futures[:, 0] - windows.last).abs().nan_to_num(9).argmin(dim=1), 1:]
        return truth.where(windows.rain_ahead.isfinite().any(dim=1, keepdim=True), windows.last)


@pytest.mark.parametrize("told", ["observed", "simulated"])
def test_a_model_that_was_told_the_rain_is_judged_without_it_and_its_files_keep_their_meaning(told):
    made = task.ForecastTask(dataset_of(river(3000), rain_forecast=told), 0)
    result = made.evaluate(Oracle(made.cutter), Period.VALIDATION)
    assert result.metrics["skill"] > 0.9 and abs(result.metrics["skill_without_forecast"]) < 1e-4
    errors = result.predictions.predicted - result.predictions.observed
    assert result.metrics["mae"] == pytest.approx(errors.abs().mean())
    assert result.verdict.headline.startswith("Without a weather forecast, these forecasts are useless")
    assert result.verdict.key_figures["error, against persistence"] == "the same"
    assert result.verdict.beside["upper bound"]["error, against persistence"].endswith("% lower")


@pytest.mark.parametrize("settings", [{}, {"flood_level": 6.0}])
def test_verifying_a_runs_folder_gives_the_figures_of_its_own_test(gauges, tmp_path, settings):
    result, _ = outcome_of(noisy, gauges)
    result.save_files(tmp_path)
    result.predictions.to_parquet(tmp_path / "predictions.parquet")
    expected = outcome_of(noisy, gauges, **settings)[0]
    again = xtreme.verify([tmp_path], **settings)
    names = [*FOUR, "rmse", "nse", "nse_6h", "skill_median", "crps", "coverage_90", "peak_ratio", "csi"]
    assert [again[name] for name in names] == pytest.approx([expected.metrics[name] for name in names])
    assert again["verdict"] == expected.verdict.headline
