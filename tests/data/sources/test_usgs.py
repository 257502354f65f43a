import hashlib
import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from xtreme.data.sources import usgs, usgs_download
from xtreme.errors import UserError

pytest.importorskip("dataretrieval", reason="needs the usgs extra")

TIMES = pd.date_range("2019-12-31 22:00", "2020-01-01 02:00", freq="15min", tz="UTC")
FLOW = ["0.5", None, "-999999", *map(str, range(3, len(TIMES)))]
EXPECTED = [0.5, np.nan, np.nan, *range(3, len(TIMES))]
TODAY = "2020-12-01"


@pytest.fixture
def service(server, cache, monkeypatch, tmp_path):
    """Pages of GeoJSON in no order of time, from an interval that includes its ends and spans three years at most."""
    monkeypatch.setenv("API_USGS_RETRIES", "0")
    # The mock needs no certificates, and loading them is most of a request's time.
    monkeypatch.delenv("SSL_CERT_FILE", raising=False)
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path))
    set_today(monkeypatch, TODAY)
    server.sensors = {
        ("00060", "a1"): pd.Series(FLOW, TIMES, object),
        ("00045", "r1"): pd.Series("0.01", TIMES),
    }
    server.page, server.refusal = 5, lambda: None

    def answer(path):
        if status := server.refusal():
            return status, b"{}"
        query = dict(parse_qsl(urlsplit(path).query))
        first, last = map(pd.Timestamp, query["time"].split("/"))
        if last - first > pd.Timedelta(days=3 * 365) or int(query["limit"]) > 50_000:
            return 400, b"{}"
        rows = [
            {"time": time.isoformat(), "value": value, "time_series_id": sensor, "unit_of_measure": "ft^3/s"}
            for (parameter, sensor), values in server.sensors.items()
            if (query["monitoring_location_id"], query["parameter_code"]) == ("USGS-01581752", parameter)
            for time, value in values[first:last].sample(frac=1, random_state=0).items()
        ]
        begin = int(query.get("cursor", 0))
        end = begin + min(server.page, int(query["limit"]))
        features = [{"type": "Feature", "properties": row, "geometry": None} for row in rows[begin:end]]
        following = f"{server.url}{urlsplit(path).path}?{urlencode({**query, 'cursor': end})}"
        links = [{"rel": "next", "href": following}] if end < len(rows) else []
        return 200, json.dumps({"features": features, "links": links}).encode()

    server.answer = answer
    return server


@pytest.fixture
def daily(service, monkeypatch):
    """A gauge that reads 0, 1, 2, ... on the days of 2020, in pages of 50 rows."""
    monkeypatch.setattr(usgs_download, "_PAGE_ROWS", 50)
    days = pd.date_range("2020-01-01", "2020-12-31", tz="UTC")
    service.page, service.sensors = 50, {("00060", "a1"): pd.Series(map(str, range(len(days))), days)}
    return service


def set_today(monkeypatch, day):
    monkeypatch.setattr(usgs, "_today", lambda: pd.Timestamp(day))


def load(service, site="01581752", **settings):
    return usgs.load(site, **{"start": "2019-06-01", "end": "2020-06-01", "url": service.url, **settings})


def test_a_gauge_is_fetched_page_by_page_and_then_cached(service, configured):
    overrides = ["data.site=01581752", "data.start=2010", "data.end=2020-06-01", f"data.url={service.url}"]
    record, settings = configured("usgs", *overrides)
    assert_allclose(record.target, EXPECTED)
    assert (record.times[0], record.unit) == (np.datetime64("2019-12-31T22:00"), "ft³/s")
    assert settings.name == "usgs-01581752"
    service.requests.clear()
    assert_allclose(load(service).target, EXPECTED)
    assert service.requests == []


def test_rain_comes_from_its_own_parameter(service):
    assert_allclose(
        load(service, rain_site="01581752", step="1h").values[1:],
        [[4, 0.04], [8, 0.04], [12, 0.04], [16, 0.04]],
    )


def test_requests_fill_their_pages(daily):
    assert_array_equal(load(daily, start="2020-01-01", end=TODAY).target, range(335))
    # 335 rows need 7 pages, and the first request only guesses the gauge's step.
    assert len(daily.requests) == 8


def test_years_without_readings_cost_a_request_for_three(service):
    with pytest.raises(UserError, match="no continuous readings"):
        load(service, 11111111, start="2009-01-01")
    assert len(service.requests) == 5


def test_a_download_that_meets_the_limit_goes_on_and_asks_for_nothing_twice(daily, monkeypatch):
    monkeypatch.setenv("API_USGS_RETRIES", "4")
    daily.refusal, daily.headers = lambda: len(daily.requests) > 3 and 429, {"Retry-After": "1790"}
    with pytest.raises(UserError, match=r"limit of requests .* in 30 min .*API_USGS_PAT"):
        load(daily, start="2020-01-01", end=None)
    *answered, _ = daily.requests
    assert len(answered) == 3
    daily.requests.clear()
    daily.refusal = lambda: None
    set_today(monkeypatch, "2020-12-02")
    assert_array_equal(load(daily, start="2020-01-01", end=None).target, range(335))
    assert len(answered + daily.requests) == 8


def test_a_short_retry_after_is_waited_out(service, monkeypatch):
    monkeypatch.setenv("API_USGS_RETRIES", "1")
    asked = []
    service.refusal = lambda: asked.append(time.monotonic()) or (len(asked) == 1 and 429)
    service.headers = {"Retry-After": "1"}
    assert_allclose(load(service).target, EXPECTED)
    assert asked[1] - asked[0] >= 1


def test_a_failed_page_leaves_no_hole(service):
    service.refusal = lambda: "cursor" in service.requests[-1] and 503
    with pytest.raises(UserError, match=r"did not give .*503"):
        load(service)
    service.refusal = lambda: None
    assert_allclose(load(service).target, EXPECTED)


def test_jobs_that_start_together_share_one_download(daily):
    with ThreadPoolExecutor() as pool:
        records = list(pool.map(lambda _: load(daily, start="2020-01-01", end=TODAY), range(3)))
    for record in records:
        assert_array_equal(record.target, range(335))
    assert len(daily.requests) == 8


def test_a_fixed_end_keeps_its_readings_and_checksums(daily):
    before = load(daily)
    daily.sensors["00060", "a1"][:] = "7"
    assert load(daily, end=TODAY).target[-1] == 7
    after = load(daily)
    assert_array_equal(after.target, range(152))
    assert after.checksums == before.checksums


def test_checksums_follow_the_readings_and_not_the_cache(daily, monkeypatch, tmp_path):
    def checksums(cache, **settings):
        monkeypatch.setenv("XTREME_DATA_DIR", str(tmp_path / cache))
        return load(daily, **settings).checksums

    assert checksums("longer", end=TODAY) != checksums("longer") == checksums("exact")
    daily.sensors["00060", "a1"].iloc[40] = "40.5"
    assert checksums("revised") != checksums("exact")


def test_readings_that_were_sent_late_come_with_the_next_piece(daily):
    whole = daily.sensors["00060", "a1"]
    daily.sensors["00060", "a1"] = whole[:"2020-05-28"]
    load(daily)
    daily.sensors["00060", "a1"] = whole
    assert_array_equal(load(daily, end=TODAY).target, range(335))


def test_without_an_end_this_year_is_fetched_once(daily, monkeypatch):
    assert len(load(daily, end=None).target) == 335
    set_today(monkeypatch, "2020-12-31")
    assert len(load(daily, end=None).target) == 335
    set_today(monkeypatch, "2021-01-02")
    assert len(load(daily, end=None).target) == 366


def test_an_end_that_is_still_to_come_is_warned_of(service, caplog):
    load(service, end="2021-01-01")
    assert "will grow" in caplog.text


def test_the_cache_of_the_release_keeps_its_checksums_and_is_extended(daily, cache):
    path = cache / "usgs/01581752-00060-2020-until-2020-06-01.parquet"
    path.parent.mkdir(parents=True)
    days = pd.date_range("2020-01-01", "2020-05-31", tz="UTC")
    pd.DataFrame(
        {"time": days, "value": np.arange(152.0), "time_series_id": "a1", "unit_of_measure": "ft^3/s"}
    ).to_parquet(path)
    stored = {path.name: hashlib.sha256(path.read_bytes()).hexdigest()}
    assert load(daily, start="2020-01-01").checksums == stored
    assert daily.requests == []
    assert_array_equal(load(daily, start="2020-01-01", end=TODAY).target, range(335))
    assert load(daily, start="2020-01-01").checksums == stored


def test_two_sensors_are_not_mixed(service):
    service.sensors["00060", "b2"] = pd.Series("9", TIMES)
    for sensors in ([], ["a1", "b2"], ["r1"]):
        with pytest.raises(UserError, match=r"a1 .*b2 .*data\.sensors"):
            load(service, sensors=sensors, rain_site="01581752")
    first, second = load(service, sensors=["a1"]), load(service, sensors=["b2"])
    assert_allclose(first.target, EXPECTED)
    assert_allclose(second.target, 9)
    assert first.checksums != second.checksums


@pytest.mark.parametrize("sensors", [["zz"], ["a1", "zz"]])
def test_an_unknown_sensor_is_refused(service, sensors):
    with pytest.raises(UserError, match=r"data\.sensors names zz, .* a1 \(17 readings\)"):
        load(service, sensors=sensors)


@pytest.mark.parametrize(
    ("settings", "message"), [({"site": "../x"}, "not a USGS site"), ({"url": "mirror"}, r"data\.url")]
)
def test_a_wrong_setting_is_named(service, settings, message):
    with pytest.raises(UserError, match=message):
        load(service, **settings)


def test_a_cache_that_cannot_be_written_is_named_before_any_request(service, cache):
    cache.write_text("a file")
    with pytest.raises(UserError, match="XTREME_DATA_DIR"):
        load(service)
    assert service.requests == []


def test_without_the_extra_the_error_gives_the_command(service, monkeypatch):
    monkeypatch.setitem(sys.modules, "dataretrieval", None)
    with pytest.raises(UserError, match=r"pip install .*usgs"):
        load(service)
