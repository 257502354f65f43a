import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat
from scipy.stats import genextreme, kstest

from xtreme.data.sources import hurdat2, synthetic_gev
from xtreme.errors import UserError
from xtreme.runs.configs import compose
from xtreme.runs.parts import load_dataset

STORMS = """\
AL019901,               TEST,      5,
19990611, 0000,  , TS, 20.0N, 60.0W,  45, -999,
19990611, 0330, L, TS, 20.0N, 60.5W,  99, -999,
19990611, 0600,  , TS, 20.0N, 61.0W, -99, -999,
19990611, 1800,  , TS, 20.0N, 62.0W,  60, -999,
AL029901,              OTHER,      1,
19990701, 1200,  , TD, 10.0N, 40.0W,  25, -999,
"""


@pytest.fixture
def real(shared, monkeypatch):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    return lambda *overrides: load_dataset(compose("train", ["budget=smoke", *overrides])["data"]).record


@pytest.mark.parametrize(
    ("name", "series", "readings"),
    [
        ("melbourne", 1, 3650),
        ("weather", 1, 96_453 - 24),
        ("ausgrid", 1, 366 * 48),
        ("electricity", 10, 87_600),
        ("hurdat2", 1242, 31_421),
        ("hurricane", 3111, 81_416),
    ],
)
def test_a_real_record_is_whole_and_on_its_grid(real, name, series, readings):
    record = real(f"data={name}")
    assert (len(record.series), np.isfinite(record.target).sum()) == (series, readings)
    within_series = np.diff(record.series_of_rows()) == 0
    assert (np.diff(record.times)[within_series] == record.step).all()


def test_a_late_model_gives_its_previous_run(real, shared):
    record = real("data=hurricane_forecasts", "data.late_models=previous_run")
    second_issue = np.array([record.forecasts.known_from[0] + 1])
    _, [forecasts] = record.forecasts.at(second_issue, 8, record.series_of_rows())
    archive = loadmat(shared / "data/hurricane/forecasts_int.mat")["X"].squeeze()
    timely, late = (record.forecasts.models.index(name) for name in ("AVNI", "AVNO"))
    np.testing.assert_allclose(forecasts[:, timely], archive[timely, 1:, 1])
    np.testing.assert_allclose(forecasts[:, late], [*archive[late, 2:, 0], np.nan])
    assert np.isfinite(forecasts[:5, late]).all()


def test_hurdat2_keeps_the_six_hourly_fixes(tmp_path):
    (tmp_path / "storms.txt").write_text(STORMS)
    storms = hurdat2.read_storms(tmp_path / "storms.txt")
    np.testing.assert_equal(storms["AL019901"]["wind"].to_numpy(), [45, np.nan, np.nan, 60])
    assert storms["AL029901"].index.tolist() == [pd.Timestamp("1999-07-01 12:00")]


@pytest.mark.parametrize(("text", "message"), [(STORMS + "19990701, 18", "line 8"), ("", "no fix")])
def test_a_broken_hurdat2_file_is_refused(tmp_path, text, message):
    (tmp_path / "storms.txt").write_text(text)
    with pytest.raises(UserError, match=message):
        hurdat2.read_storms(tmp_path / "storms.txt")


@pytest.mark.parametrize("seed", range(3))
def test_synthetic_maxima_follow_their_stated_valid_laws(seed):
    record = synthetic_gev.load(seed=seed)
    loc, scale, shape = record.true_gev.T
    assert record.simulated and scale.min() > 0 and np.abs(shape).max() < 0.5
    assert kstest(genextreme.cdf(record.target, -shape, loc, scale), "uniform").pvalue > 0.01
    # The location is linear in exp(x) + x of the row before.
    x = record.values[:-1, 1:]
    assert np.linalg.lstsq(np.column_stack([np.exp(x) + x, np.ones(len(x))]), loc[1:])[1] < 1e-12
