import numpy as np
import pandas as pd
import pytest

from tests.rivers import dataset_of, river
from xtreme import UserError
from xtreme.forecast.models.naive import Persistence
from xtreme.forecast.predictor import Forecaster


@pytest.fixture(scope="module")
def forecaster():
    return Forecaster(Persistence(12), dataset_of(river()).layout, {})


def without(frame, column, rows):
    frame = frame.copy()
    frame.loc[frame.index[rows], column] = np.nan
    return frame


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame.reset_index(),
        lambda frame: frame[["rain", "flow"]].assign(note=1),
        lambda frame: frame.set_axis(["Q", "P"], axis=1),
        lambda frame: frame[::-1],
        lambda frame: frame.drop(frame.index[80:82]),
    ],
)
def test_readings_may_come_in_any_usual_shape(forecaster, reshape):
    frame = river(100)
    forecast = forecaster.predict(reshape(frame))
    assert list(forecast.time) == list(pd.date_range("2020-01-05 04:00", periods=12, freq="h"))
    assert forecast.predicted.to_numpy() == pytest.approx(frame.flow.iloc[-1], rel=1e-5)


@pytest.mark.parametrize(
    ("readings", "origin", "message"),
    [
        (river(40), None, "needs 2d of readings"),
        (river(100, "2h"), None, "trained on steps of 1h"),
        (river(100)[["flow"]], None, "needs the columns flow, rain"),
        (river(100)[["rain", "flow"]].set_axis(["rain", "Q"], axis=1), None, "look swapped"),
        (river(100).reset_index(drop=True), None, "DatetimeIndex"),
        (
            without(river(100), "rain", slice(76, None)),
            None,
            "the rain ends on 2020-01-04 03:00:00, 1d before",
        ),
        (without(river(100), "flow", slice(70, 80)), None, "no gap longer than 3h"),
        (without(river(100), "flow", slice(88, None)), "2020-01-05 03:00", "'flow' ends on 2020-01-04 15:00"),
        (river(100), "2021-01-01", "lies outside the readings"),
    ],
)
def test_unusable_readings_get_an_error_that_says_what_is_needed(forecaster, readings, origin, message):
    with pytest.raises(UserError, match=message):
        forecaster.predict(readings, origin)
