import numpy as np
import pandas as pd
import pytest

from xtreme.data.sources import autoregressive
from xtreme.errors import UserError


@pytest.fixture
def real(shared, monkeypatch, configured):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    return lambda *choice: configured(*choice)[0]


@pytest.mark.parametrize(("name", "lags"), [("ar1", [0.7, 0.49]), ("ar2", [2 / 3, 1 / 6])])
def test_an_autoregression_has_the_yule_walker_correlations(configured, name, lags):
    record, _ = configured(name)
    assert record.simulated
    assert [pd.Series(record.target).autocorr(lag) for lag in (1, 2)] == pytest.approx(lags, abs=0.02)


def test_a_random_walk_is_refused():
    with pytest.raises(UserError, match="not stationary"):
        autoregressive.load([0.5, 0.5])


def test_the_stock_is_in_order_unless_it_is_cut_into_blocks(real):
    whole, blocks = real("stock"), real("stock", "model=fide")
    assert (len(whole.target), whole.target[0], whole.starts) == (3685, 49.845802, (0,))
    assert blocks.starts == tuple(range(0, 3660, 60))
    assert sorted(map(tuple, blocks.target.reshape(-1, 60))) == sorted(
        map(tuple, whole.target[25:].reshape(-1, 60))
    )
    assert not np.array_equal(blocks.target, whole.target[25:])


def test_the_appliances_dates_are_read_day_first(real):
    record = real("appliances")
    assert [str(time) for time in record.times[[0, -1]]] == ["2016-01-11T17:00:00", "2016-05-27T18:00:00"]
    assert (len(record.target), record.target[-1]) == (19_735, 430)
    assert np.isfinite(record.target).all()


def test_each_heartbeat_is_a_series_without_its_label(real):
    record = real("ecg")
    assert record.starts == tuple(range(0, 4998 * 140, 140))
    assert record.target.reshape(-1, 140).std(1, ddof=1) == pytest.approx(1, abs=1e-3)


def test_as_published_each_month_of_melbourne_is_standardised(real):
    plain, published = (real("melbourne", "model=fide", f"recipe={name}") for name in ("tuned", "published"))
    assert (plain.unit, plain.target[0]) == ("°C", 20.7)
    february = plain.target[31:59]
    assert published.target[31:59] == pytest.approx((february - february.mean()) / february.std(ddof=1))
