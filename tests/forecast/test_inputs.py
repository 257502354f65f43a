"""From the inputs of a run or a prediction to the windows that a model reads, and back."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import torch
from torch import nn

import xtreme
from tests.rivers import river
from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.data.sources.further_inputs import FurtherInputs
from xtreme.data.splits import Period
from xtreme.forecast.predictor import Forecaster
from xtreme.forecast.task import ForecastTask
from xtreme.training.capabilities import Capabilities

HOUR = pd.Timedelta("1h")
RIVER = river(600).assign(temperature=np.linspace(-8, 12, 600))
STAGES = pd.DataFrame({"stage": RIVER.flow**0.5, "upstream": RIVER.flow.shift(-2).ffill() ** 0.5})
RATING = pd.DataFrame({"stage": [0, 1, 3], "flow": [0, 1, 9]})


class Doubling(nn.Module):
    """Forecasts twice the last value, and keeps what it read."""

    capabilities = Capabilities(reads_rain_forecast=True)

    def __init__(self, layout):
        super().__init__()
        self.layout = layout

    def forward(self, windows):
        self.windows, scaling = windows, self.layout.scaling
        return scaling.apply(2 * scaling.invert(windows.last)).expand(-1, self.layout.horizon)


def prepared(frames, settings=None, **further):
    frames = frames if isinstance(frames, dict) else {"": frames}
    names = next(iter(frames.values())).columns
    record = Record.from_frames(
        frames, HOUR, has_rain="rain" in names, has_temperature="temperature" in names
    )
    record = FurtherInputs(**further).added_to(replace(record, zoned=False))
    return Dataset.prepare(record, DataSettings("test", 24, 3, **{"scaling": "auto", **(settings or {})}))


def forecaster(dataset):
    layout = Layout.from_plain(dataset.layout.to_plain())
    return Forecaster(Doubling(layout), layout, {"rain_forecast": "simulated"})


def windows_of(dataset):
    """Of the first training window and the first test window, with their origins."""
    task = ForecastTask(dataset, 0)
    origins = task.pool.origins[:1], task.rolling[Period.TEST][:1]
    return [(task.cutter(torch.from_numpy(each)).windows, int(each[0])) for each in origins]


def test_a_hindcast_reads_the_archives_members_and_training_the_temperature_that_came():
    members = pd.DataFrame({0: 1.0, 1: 5.0}, RIVER.index)
    dataset = prepared(
        RIVER, {"scaling": "gauge"}, rain_forecast=members, temperature_forecast=RIVER.temperature + 1
    )
    (training, first), (test, origin) = windows_of(dataset)
    layout = dataset.layout
    size = layout.gauges[""].sizes[1]
    np.testing.assert_allclose(
        layout.scalings[1].invert(test.rain_members)[0] * size, [[1] * 3, [5] * 3], 1e-4
    )
    np.testing.assert_allclose(layout.scalings[1].invert(test.rain_ahead) * size, 3, 1e-4)
    assert training.rain_members is None
    assert not test.rain_is_certain
    degrees = RIVER.temperature.to_numpy()
    np.testing.assert_allclose(training.temperature_ahead[0], degrees[first + 1 : first + 4], 1e-5)
    np.testing.assert_allclose(test.temperature_ahead[0], degrees[origin + 1 : origin + 4] + 1, 1e-5)
    assert layout.scalings[-1].invert(test.covariates[0, -1, -1]) == pytest.approx(degrees[origin], abs=1e-4)


def test_observed_rain_is_certain_and_no_temperature_leaks_into_a_test():
    (training, _), (test, _) = windows_of(prepared(RIVER, {"rain_forecast": "observed"}))
    assert (training.rain_is_certain, test.rain_is_certain) == (False, True)
    assert test.temperature_ahead.isnan().all()


def test_a_prediction_reads_members_temperatures_and_scenarios():
    model, ahead = forecaster(prepared(RIVER)), pd.date_range(RIVER.index[-1] + HOUR, periods=3, freq="h")
    rain = model.layout.scalings[1].invert
    model.predict(
        RIVER,
        rain_forecast=pd.DataFrame({"a": 1.0, "b": 5.0}, ahead),
        temperature_forecast=pd.Series(9.0, ahead),
    )
    read = model.model.windows
    np.testing.assert_allclose(rain(read.rain_members)[0], [[1] * 3, [5] * 3], 1e-4)
    np.testing.assert_allclose(rain(read.rain_ahead), 3, 1e-4)
    assert (read.temperature_ahead.tolist(), read.rain_is_certain) == ([[9] * 3], False)

    notices = model.predict(RIVER, rain_scenario="8/2h").attrs["notices"]
    read = model.model.windows
    np.testing.assert_allclose(rain(read.rain_ahead), [[4, 4, 0]], atol=1e-4)
    assert read.rain_is_certain
    assert any("scenario" in notice for notice in notices)


def test_rain_after_the_last_reading_is_not_dropped_in_silence():
    later = RIVER.assign(flow=RIVER.flow.iloc[:-2], rain=1.5)
    notices = forecaster(prepared(RIVER)).predict(later).attrs["notices"]
    assert any("data.rain_forecast" in notice for notice in notices)


@pytest.mark.parametrize("rating", [None, RATING])
def test_a_stage_gives_the_same_windows_and_answer_in_any_datum(rating):
    answers, read = [], []
    for datums in ([0, 0], [412, 390], [-5, -70]):
        curve = None if rating is None else rating.add([datums[0], 0])
        dataset = prepared(STAGES + datums, stage=True, rating=curve)
        assert dataset.common.record.values.min() >= 0
        model = forecaster(dataset)
        answers.append(model.predict(STAGES + datums).predicted - datums[0])
        read.append(model.model.windows.stacked)
    np.testing.assert_allclose(answers[1:], [answers[0]] * 2, atol=1e-5)
    np.testing.assert_allclose(read[1:], [read[0]] * 2, atol=1e-4)


def test_with_a_rating_the_flow_is_forecast_and_scored_as_a_stage():
    frames = {"a": STAGES[["stage"]], "b": 2 * STAGES[["stage"]] + 100}
    ratings = pd.concat([RATING.assign(series="a"), (RATING * [2, 7] + [100, 0]).assign(series="b")])
    dataset, last = prepared(frames, rating=ratings), STAGES.stage.iloc[-1]
    model = forecaster(dataset)
    answer = model.predict(pd.concat(frames, names=["series"])).groupby("series").predicted.first()
    assert answer.tolist() == pytest.approx([2**0.5 * last, 100 + 2 * 2**0.5 * last], abs=1e-4)
    assert "power law" in dataset.record.notes[0]

    table = (
        ForecastTask(dataset, 0).evaluate(model.model, Period.VALIDATION).predictions.query("series == 'b'")
    )
    np.testing.assert_allclose(table.observed, frames["b"].stage[table.time])
    np.testing.assert_allclose(table.predicted, 100 + 2 * 2**0.5 * STAGES.stage[table.origin], atol=1e-4)


@pytest.mark.parametrize(
    ("rating", "message"),
    [
        (RATING.add([400, 0]), "same datum"),
        (RATING.assign(flow=[3, 2, 1]), "falls"),
        (RATING[["stage"]], "'flow'"),
    ],
)
def test_a_rating_that_cannot_be_the_gauges_is_refused(tmp_path, rating, message):
    rating.to_csv(tmp_path / "rating.csv", index=False)
    with pytest.raises(xtreme.UserError, match=message):
        prepared(STAGES, rating=str(tmp_path / "rating.csv"))


def test_the_pretrained_crest_is_free_of_the_datum_or_warns_of_it():
    model, stage = xtreme.load("pretrained"), STAGES[["stage"]]
    low, high = (model.warning(stage + datum, threshold=2 + datum, stage=True) for datum in (-9, 412))
    assert high.chance[0] == pytest.approx(low.chance[0], abs=1e-4)
    assert high.peak[0] == pytest.approx(low.peak[0] + 421, abs=1e-3)
    assert any("data.stage=true" in each for each in model.predict(stage + 412).attrs["warnings"])
