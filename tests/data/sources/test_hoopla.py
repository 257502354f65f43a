import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from tests.rivers import dataset_of, river
from xtreme import UserError
from xtreme.data.sources.rain_forecast_file import with_rain_forecast
from xtreme.reading import ReadOptions

NAN = np.nan


@pytest.fixture
def invented(cache, configured):
    """Two days in the source's format. The first run forecasts 1, 2, 3, ... and the second 101, 102, ..."""

    def dates(times):
        return np.array([time.timetuple()[:6] for time in times], dtype=np.uint16)

    (cache / "hoopla").mkdir(parents=True)
    times, ones = pd.date_range("2015-01-01", periods=16, freq="3h"), np.ones((16, 1))
    savemat(cache / "hoopla/Hydromet_obs_DemoCatchment.mat", {"Date": dates(times), "Q": ones, "Pt": ones})
    steps = np.arange(1.0, 17)
    forecasts = {"Date": dates(times[[2, 10]]), "Pt": [steps, 100 + steps], "leadTime": [steps / 8]}
    savemat(cache / "hoopla/Met_fcast_DemoCatchment.mat", forecasts)
    unchecked = ("data.readings.sha256=null", "data.archive.sha256=null")
    return lambda *overrides: configured("hoopla", *unchecked, *overrides)[0]


@pytest.mark.parametrize(
    ("delay", "expected"),
    [
        ([], [[NAN, NAN], [4, 5], [11, 12], [104, 105]]),
        (["data.issue_delay=0"], [[3, 4], [4, 5], [103, 104], [104, 105]]),
    ],
)
def test_a_run_is_known_only_once_it_is_published(invented, delay, expected):
    record = invented("data.rain_forecast=archive", *delay)
    origins = np.array(["2015-01-01T12", "2015-01-01T15", "2015-01-02T12", "2015-01-02T15"], "datetime64[s]")
    assert with_rain_forecast(record, "archive", ReadOptions()) is record
    np.testing.assert_allclose(record.rain_forecast.after(origins, record.step, 2), expected)


@pytest.mark.parametrize("choice", ["null", "simulated"])
def test_the_archive_is_left_out_unless_it_is_named(invented, choice):
    assert invented(f"data.rain_forecast={choice}").rain_forecast is None


def test_other_data_has_no_archive():
    with pytest.raises(UserError, match="data=hoopla"):
        with_rain_forecast(dataset_of(river()).record, "archive", ReadOptions())


def test_the_real_files_give_their_reference_figures(configured, shared, monkeypatch):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    record, _ = configured("hoopla", "data.rain_forecast=archive", "data.issue_delay=0")
    assert np.isfinite(record.values).sum(axis=0).tolist() == [35_216, 58_433]
    assert np.nanmean(record.values, axis=0) == pytest.approx([0.2566, 0.3589], rel=5e-4)
    assert (np.diff(record.times) == record.step).all()

    starts = record.rain_forecast.issued[:-4]
    forecast = record.rain_forecast.after(starts, record.step, 24).reshape(-1, 3, 8).sum(axis=2)
    rows = np.searchsorted(record.times, starts)[:, None] + np.arange(1, 25)
    fallen = record.values[rows, 1].reshape(-1, 3, 8).sum(axis=2)
    by_day = [np.corrcoef(forecast[:, day], fallen[:, day])[0, 1] for day in range(3)]
    assert by_day == pytest.approx([0.83, 0.76, 0.63], abs=0.01)
