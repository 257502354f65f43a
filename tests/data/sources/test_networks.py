import numpy as np
import pandas as pd
import pytest

from xtreme import UserError


@pytest.fixture
def real(configured, shared, monkeypatch):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    return lambda *arguments: configured(*arguments)[0]


@pytest.mark.parametrize(
    ("name", "count", "mean", "columns"),
    [("eden", 63_333, 0.6469, 6), ("russian", 55_915, 2166, 3), ("sauk", 46_915, 4496, 4)],
)
def test_the_real_files_give_their_reference_figures(real, name, count, mean, columns):
    record = real(name)
    assert (np.isfinite(record.target).sum(), len(record.columns)) == (count, columns)
    assert np.nanmean(record.target) == pytest.approx(mean, rel=5e-4)
    assert (np.diff(record.times) == record.step).all()


def test_cougars_forecasts_fit_the_days_that_they_are_for(real):
    record = real("cougar", "data.rain_forecast=archive")
    rows = np.arange(100, 700)
    first_day = pd.Series(record.rain_forecast.after(record.times[rows], record.step, 1)[:, 0])
    assert np.argmax([first_day.corr(pd.Series(record.values[rows + lag, 1])) for lag in range(3)]) == 1


def test_the_zones_weather_is_weighted_and_moved_to_the_end_of_its_step(cache, configured):
    def save(name, **columns):
        times = {"year": 2000, "month": 1, "day": 1, "hour": [0, 6, 12]}
        pd.DataFrame(times | columns).to_csv(cache / "sauk" / name, index=False)

    (cache / "sauk").mkdir(parents=True)
    save("flow_instantaneous_SAKW1.csv", flow_cfs=[5, 0, 7])
    save("forcing_por_SAKW1-1.csv", map_mm=[4, 0, 0], mat_degc=8)
    save("forcing_por_SAKW1-2.csv", map_mm=[0, 4, 0], mat_degc=0)
    unchecked = [f"data.{key}.sha256=null" for key in ("flow", "zones.0", "zones.1")]
    record, _ = configured("sauk", "data.covariates=[]", "data.zone_areas=[3,1]", *unchecked)
    np.testing.assert_allclose(record.values, [[5, np.nan, np.nan], [np.nan, 3, 6], [7, 1, 6]])


def test_an_unknown_upstream_gauge_is_refused_before_any_download(cache, configured):
    with pytest.raises(UserError, match="hopland, calpella"):
        configured("russian", "data.covariates=[ukiah]")
