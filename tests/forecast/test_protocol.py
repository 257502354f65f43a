"""The papers' split and test, as their authors' code makes them."""

import numpy as np
import pandas as pd
import pytest
import torch

from tests.forecast.assembly import assemble, config_of
from tests.rivers import dataset_of, river
from xtreme.data.splits import Period
from xtreme.errors import UserError
from xtreme.forecast.task import ForecastTask
from xtreme.forecast.windows import calendar_features
from xtreme.runs.published import beside_published


@pytest.mark.parametrize("validation", ["random", "chronological"])
def test_training_has_every_window_that_shares_no_target_with_a_validation_window(validation):
    dataset = dataset_of(river(3000), validation=validation)
    task = ForecastTask(dataset, 0, validation="random", validation_windows=20)
    # The test begins at row 2550. A window's first step lies 48 + 12 rows in, and it needs 13 rows from there.
    eligible = np.arange(59, 2550 - 13)
    assert len(task.validation) == 20 and np.isin(task.validation, eligible).all()
    apart = np.abs(eligible[:, None] - task.validation).min(axis=1) >= 12
    assert task.pool.origins.tolist() == eligible[apart].tolist()


def test_the_scaling_sees_all_that_precedes_the_test():
    frame = river(3000)
    scaling = dataset_of(frame, validation="random", transform="log1p").layout.scaling
    assert scaling.mean == pytest.approx(np.log1p(frame.flow[:2550]).mean())


def test_a_record_too_short_to_hold_windows_out_is_refused():
    with pytest.raises(UserError, match="needs 48 complete windows"):
        ForecastTask(dataset_of(river(120), validation="random"), 0, validation="random")


@pytest.mark.parametrize(("model", "lost"), [("mseed", 48 + 13), ("seed", 0)])
def test_a_gap_in_the_rain_costs_windows_only_if_the_model_reads_it(model, lost):
    def eligible(frame):
        config = config_of(model, "task.validation=random", "task.validation_windows=1")
        task, _, _ = assemble(config, dataset_of(frame, validation="random", longest_fill=0))
        return len(task.pool.origins) + 23  # which the one validation window bars

    frame = river()
    assert eligible(frame) - eligible(frame.assign(rain=frame.rain.drop(frame.index[100]))) == lost


def test_the_published_test_drops_for_the_target_alone_and_rounds_down():
    frame = river(3000)
    frame.iloc[2600, 0] = frame.iloc[2800, 1] = np.nan
    config = config_of("lspm", "task.test=published", "task.every=1h")
    task, module, _ = assemble(config, dataset_of(frame, longest_fill=0, test_start=str(frame.index[2550])))
    # Of the origins 2549 to 2987, the 60 from 2588 touch the missing flow. That leaves 379.
    assert task.rolling[Period.TEST].tolist() == [*range(2549, 2588), *range(2648, 2909)]
    evaluation = task.evaluate(module.model.eval(), Period.TEST)
    assert evaluation.predictions.predicted.notna().all()
    assert evaluation.notes[0].startswith("48 forecasts have a gap")
    assert evaluation.metrics["high_level"] == pytest.approx(frame.flow.mean())


def test_the_authors_months_have_thirty_and_a_half_days():
    angles = 2 * np.pi * np.array([1, 62, 366.5]) / 365
    times = pd.to_datetime(["2021-01-01", "2021-03-01", "2021-12-31"]).to_numpy()
    expected = torch.tensor(np.stack([np.sin(angles), np.cos(angles)], axis=1)).float()
    torch.testing.assert_close(calendar_features(times, "even_months"), expected)


def test_a_run_is_set_beside_the_published_model_with_the_same_inputs():
    figures = {"windows": 1100, "rmse": 16.0}
    (wet,) = beside_published("dan", "published", "paper", "sfc", True, figures)
    dry, size = beside_published("dan", "published", "quick", "sfc", False, figures)
    assert "rmse 16 (published: 15.23)" in wet and "1,168" in wet
    assert "(published: 15.2)" in dry and "budget=quick" in size
    assert (
        "did not read the rain" in beside_published("nbeats", "published", "paper", "ross", True, figures)[1]
    )
    assert beside_published("dan", "published", "paper", "dornbirn", True, figures) == []


@pytest.mark.parametrize(("zero", "proves_little"), [(4.27, True), (9.0, False)])
def test_the_forecast_of_zero_stands_beside_the_published_figure(zero, proves_little):
    figures, references = {"windows": 1600, "rmse": 4.3}, {"zero": {"rmse": zero}}
    _, note = beside_published("dan", "published", "paper", "ross", True, figures, references)
    assert f"zero has an rmse of {zero:g}" in note and "4.25" in note
    assert ("little skill" in note) == proves_little
