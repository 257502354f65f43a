"""Pretraining sees no weather on which a reported river is validated or tested. The files are stand-ins."""

import io

import pandas as pd
import pytest

from pretraining import rivers
from xtreme.runs.configs import compose

DAYS = pd.date_range("1998-01-01", "2013-01-01")


def scored_from(name):
    return pd.Timestamp(compose("train", [f"data={name}"])["data"]["validation_start"])


def with_readings(river):
    times = river.dropna(how="all").index
    assert len(times) > 100
    return times


@pytest.fixture
def files_hold(monkeypatch):
    return lambda text: monkeypatch.setattr(rivers, "_file", lambda source, name: io.StringIO(text))


def test_the_daily_basins_end_before_minicamels_is_scored(files_hold):
    files_hold("".join(f"{day:%Y%m%d}{1:10}{1:10}{1:10}\n" for day in DAYS))
    assert with_readings(next(rivers.daily()))[-1] < scored_from("minicamels")


def test_the_nehalem_lacks_the_years_of_minicamels(files_hold):
    files_hold("year,month,day,hour,flow_cfs,map_mm\n" + "".join(f"{day:%Y,%m,%d},0,1,1\n" for day in DAYS))
    times = with_readings(rivers._nehalem())
    assert not ((times >= scored_from("minicamels")) & (times < "2010-10-01")).any()
    assert times[-1].year == 2013


@pytest.mark.parametrize("gauge", ["PAU_01", "PAU_03", "PAU_04"])
def test_the_neighbours_of_paute_end_before_it_is_scored(files_hold, gauge):
    files_hold("Date,Flow l/s\n" + "".join(f"{day:%d/%m/%Y} 00:00:00,1\n" for day in DAYS))
    assert with_readings(rivers._andean(gauge))[-1] < scored_from("paute")


def test_pontbren_begins_after_plynlimon_has_ended(monkeypatch):
    readings = pd.Series(1.0, pd.date_range("2007-01-01", "2010-01-01", freq="10min"))
    monkeypatch.setattr(rivers, "_r_data", lambda *_, **__: readings)
    assert with_readings(rivers._pontbren())[0] > pd.Timestamp("2009-01-02")
