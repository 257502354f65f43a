"""Daily values keep their dates in any layout, and a mistyped date is named."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from xtreme.caveats import gathering
from xtreme.data.sources.file import load
from xtreme.errors import UserError
from xtreme.reading import ReadOptions

DAYS = pd.date_range("2019-11-01", "2020-03-31")
VALUES = np.arange(len(DAYS)) / 2 + 0.25
RANDOM = np.random.default_rng(0)
ANY_HOUR = [f"{RANDOM.integers(24):02}:{RANDOM.integers(60):02}" for _ in DAYS]
SOME_HOURS = [clock if row % 3 else "" for row, clock in enumerate(ANY_HOUR)]


def rows(form, clocks=ANY_HOUR):
    return "".join(form.format(d=d, v=v, c=c) + "\n" for d, v, c in zip(DAYS, VALUES, clocks, strict=True))


def months(form, cell="{}", absent="", separator=","):
    by_month = pd.Series(VALUES, DAYS).groupby(DAYS.to_period("M"))
    return "".join(
        form.format(m=month.to_timestamp())
        + separator.join(map(cell.format, [*own, *[absent] * 3][:31]))
        + "\n"
        for month, own in by_month
    )


def numbered(form, separator=","):
    return separator.join(form.format(day) for day in range(1, 32)) + "\n"


LAYOUTS = {
    "the hour changes": ("time,q\n" + rows("{d:%F} {c},{v}", ["07:00"] * 90 + ["18:00"] * 62), None),
    "the last minute": ("time,q\n" + rows("{d:%F} 23:59:59,{v}"), None),
    "from the first minute to the last": (
        "time,q\n" + rows("{d:%F} {c},{v}", ["00:00"] * 90 + ["23:59"] * 62),
        None,
    ),
    "an odd hour": ("time,q\n" + rows("{d:%F} 08:07+02:00,{v}"), None),
    "any hour": ("time,q\n" + rows("{d:%F} {c},{v}"), None),
    "the hour of the maximum": ("date,time,q\n" + rows("{d:%F},{c},{v}"), None),
    "some hours": ("year,month,day,tmax,hour,q\n" + rows("{d:%Y,%m,%d},3.5,{c},{v}", SOME_HOURS), "q"),
    "the time of the maximum": ("when,q,peak at\n" + rows("{d:%F},{v},{d:%F} {c}"), "q"),
    "rows of headings": (
        "Saved 2020/04/02 10:00\n\n,Mill,Mill,Ford\nDía,Q (l/s),Q (l/s),T\n,,,\n,,flag,\n"
        + rows("{d:%Y/%m/%d},{v},8,1.5"),
        "Q",
    ),
    "partial rows of headings": (
        ",Mill,Mill,Mill\nPäivä,Q,Q,T\n,,flag,at\n" + rows("{d:%F},{v},8,{d:%F} {c}"),
        "Q",
    ),
    "days by number": ("year,month," + numbered("{}") + months("{m:%Y,%m},", absent=-9999), None),
    "days with flags": (
        "STATION_NUMBER,YEAR,MONTH,NO_DAYS,MEAN,"
        + numbered("FLOW{0},FLOW_SYMBOL{0}")
        + months("07AA,{m:%Y,%m},31,2.5,", "{},B"),
        None,
    ),
    "days after a date": (
        "Data;Hora;Max;" + numbered("Q{:02}", ";") + months("{m:%d/%m/%Y};;9.5;", separator=";"),
        None,
    ),
    "days without headings": (months("{m:%Y %m} ", absent=-999, separator=" "), None),
    "days in Japanese": ("年,月," + numbered("{}日") + months("{m:%Y,%m},"), None),
    "days in Portuguese": ("EstacaoCodigo,Ano,Mês," + numbered("{}th") + months("44,{m:%Y,%m},"), None),
    "days after a month": ("month," + numbered("Day {}") + months("{m:%Y-%m},", absent=0), None),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_daily_value_keeps_its_date(read, name):
    record = read(*LAYOUTS[name])
    assert list(pd.DatetimeIndex(record.times).normalize()) == list(DAYS)
    assert_allclose(record.target, VALUES)


def test_a_row_for_each_day_of_the_month_and_a_column_for_each_month(read):
    days = pd.date_range("2019-01-01", "2020-12-31")
    long = pd.DataFrame(
        {"year": days.year, "day": days.day, "month": days.strftime("%b"), "q": np.arange(731) + 0.5}
    )
    record = read(long.pivot(index=["year", "day"], columns="month", values="q").to_csv())
    assert record.times[0] == days[0]
    assert_allclose(record.target, long.q)


def test_the_members_of_an_ensemble_are_no_days(read):
    content = "time," + numbered("m{}") + rows("{d:%F}" + ",{v}" * 31)
    assert_allclose(read(content, "m7").target, VALUES)


def test_daily_files_at_different_hours_go_by_date(saved):
    flow, rain = (saved("time,q\n" + rows(f"{{d:%F}} {hour},{{v}}"), hour[:2]) for hour in ("08:00", "12:00"))
    assert_allclose(*load(flow, covariates=[rain]).values.T)


def test_local_midnights_in_utc_get_their_dates_from_the_zone_or_draw_a_warning(saved):
    in_utc = pd.Series(VALUES, DAYS.tz_localize("Europe/Paris").tz_convert("UTC"), name="q")
    flow, dated = saved(in_utc.rename_axis("time").to_csv()), saved("date,p\n" + rows("{d:%F},{v}"), "p.csv")
    with gathering(strict=True):
        record = load(flow, covariates=[dated], read=ReadOptions(zone="Europe/Paris"))
    assert list(record.times) == list(DAYS)
    assert_allclose(*record.values.T)
    with pytest.raises(UserError, match=r"local midnight.*data\.read\.zone"), gathering(strict=True):
        load(flow, covariates=[dated])


@pytest.mark.parametrize(
    ("year", "wrong"),
    [
        ("0020", slice(70, 75)),
        ("2200", slice(140, None)),
        ("2002", slice(70, 110)),
        ("2030", slice(140, None)),
        ("2022", slice(80, 84)),
    ],
)
def test_a_mistyped_year_is_refused_with_its_line_however_many_rows_have_it(read, year, wrong):
    lines = rows("{d:%F},{v}").splitlines()
    lines[wrong] = [year + line[4:] for line in lines[wrong]]
    with pytest.raises(UserError, match=f"line {wrong.start + 2}: {year}-.* Correct its year"):
        read("\n".join(["date,q", *lines]))


def test_rows_that_are_out_of_place_are_named_and_left_out(read, caplog):
    record = read("date,q\n" + rows("{d:%F},{v}").replace("2020-01-1", "2020-07-1"))
    assert (record.times[-1], np.isnan(record.target).sum()) == (DAYS[-1], 10)
    assert "line 72: 2020-07-10" in caplog.text


def test_a_record_may_have_a_long_break(read):
    assert np.isfinite(read("date,q\n" + rows("{d:%F},{v}").replace("2019", "1989")).target).sum() == len(
        DAYS
    )


def test_shef_is_refused_by_its_name(read):
    with pytest.raises(UserError, match="is SHEF"):
        read(": a comment\n.A MILL2 0301 Z DH06/HG 2.5\n")
