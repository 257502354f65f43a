"""Layouts, times and numbers, each against values written out by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose

from xtreme.errors import UserError

LAYOUTS = {
    "no header": "2020-01-13,1.5\n2020-01-14,2\n",
    "row numbers": ",date,q\n0,2020-01-13,1.5\n1,2020-01-14,2\n",
    "values first": "q,date\n1.5,2020-01-13\n2,2020-01-14\n",
    "padding": ' date , "q" \n 2020-01-13 , "1.5"\n 2020-01-14 ,\u00a02 \n',
    "trailing separators": "Title,,\n,,\ndate,q,\n2020-01-13,1.5,\n2020-01-14,2,\n,,\n",
    "dated title": "sep=;\nFrom;2020-01-13\nSite;42\ndate;q\n2020-01-13;1,5\n2020-01-14;2\n",
    "header in a comment": "#rows;2\n#Timestamp;Value;Quality Code\n2020-01-13;1.5;10\n2020-01-14;2;10\n",
    "comment below the header": "date,q\n# checked, twice\n2020-01-13,1.5\n#2020-01-14,9\n2020-01-14,2\n",
    "logger": '"TOA5","x","CR1000"\n"TIMESTAMP","RECORD","q"\n"TS","RN","m3/s"\n"","","Smp"\n'
    '"2020-01-13",0,1.5\n"2020-01-14",1,2\n',
    "footer": "date,q\n2020-01-13,1.5\n2020-01-14,2\n\nTotal,3.5\nSource: the agency, of course, 2020\n",
    "joined files": "date,q\n2020-01-13,1.5\n\ufeffdate,q\n2020-01-14,2\n",
    "a note over two lines": 'date,q,note\n2020-01-13,1.5,"ice\nat bank"\n2020-01-14,2,\n',
    "aligned": "Date Time          Flow rate\n2020-01-13 00:00      1.5\n2020-01-14 00:00      2\n",
    "spaces and units": "time q (m3/s)\n2020-01-13 00:00 1.5\n2020-01-14 00:00 2\n",
    "bare year, month, day": "2020 01 13 1.5 A\n2020 01 14 2 A\n",
    "day, month, year": "Tag;Monat;Jahr;Q\n13;1;2020;1,5\n14;1;2020;2\n",
    "month names": 'date,q\n"Mon, January 13, 2020",1.5\n14 janv. 2020,2\n',
    "spreadsheet days": "date,q\n43843,1.5\n43844,2\n",
    "Unix seconds": "timestamp,q\n1578873600,1.5\n1578960000,2\n",
    "compact hours": "MESS_DATUM;q\n2020011300;1.5\n2020011400;2\n",
    "compact minutes": "t,q\n20200113T0000Z,1.5\n202001140000Z,2\n",
    "start and end": "start,end,q\n2020-01-12,2020-01-13,1.5\n2020-01-13,2020-01-14,2\n",
    "zone in the name": "time (UTC+1),q\n2020-01-13 01:00,1.5\n2020-01-14 01:00,2\n",
    "zone after the time": "time,q\n2020-01-12 19:00 EST,1.5\n2020-01-14 05:30:00+0530,2\n",
    "offset column": "time,offset,q\n2020-01-12 20:00,-04:00,1.5\n2020-01-13 19:00,-05:00,2\n",
    "spaces and decimal commas": "2020-01-13 00:00 1,5\n2020-01-14 00:00 2,0\n",
    "padded with NUL": "date,site,q\n2020-01-13,a\0\0,1.5\n2020-01-14,b\0,2\n\0\0",
    "dotted clock": "aika;q\n12.1.2020 24.00;1,5\n14.1.2020 0.00;2\n",
    "records": '[{"time": "2020-01-13", "q": 1.5}, {"time": "2020-01-14", "q": 2}]',
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_series(read, layout):
    record = read(LAYOUTS[layout])
    assert list(record.times) == [np.datetime64("2020-01-13"), np.datetime64("2020-01-14")]
    assert_allclose(record.target, [1.5, 2])


def daily(cells, separator=";", dates="%Y-%m-%d"):
    days = pd.date_range("2020-01-13", periods=len(cells)).strftime(dates)
    return f"date{separator}q\n" + "".join(
        f"{day}{separator}{cell}\n" for day, cell in zip(days, cells, strict=True)
    )


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1 234,5", "1\u202f000", "\u22122,5"], [1234.5, 1000, -2.5]),
        (["1.234", "12,5", "1.000.000"], [1234, 12.5, 1e6]),
        (["1,234", "0,500"], [1.234, 0.5]),
        (["1,5E+03", "+2"], [1500, 2]),
        (["1.5", "Ice", "", "inf", "#DIV/0!", "0"], [1.5, nan, nan, nan, nan, 0]),
        (["1,5", "-999,9", "-9999,00", "9,97E+36", "2"], [1.5, nan, nan, nan, 2]),
        (["1.5", "9999", "-99", "999.9", "2"], [1.5, nan, nan, nan, 2]),
        (["1.5", "-1", "-1", "2"], [1.5, nan, nan, 2]),
        (["1010", "999", "990"], [1010, 999, 990]),
        (["-4", "-9", "-1", "-99.9", "3"], [-4, -9, -1, nan, 3]),
    ],
)
def test_numbers_and_codes(read, cells, expected):
    assert_allclose(read(daily(cells)).target, expected)


def test_a_file_may_declare_its_code(read):
    assert_allclose(read("Missing values: -55\n" + daily([-50, -55, -60])).target, [-50, nan, -60])


def test_a_clock_column_may_have_no_colon(read):
    record = read("date,time,q\n2020-01-13,2345,1\n2020-01-14,0,2\n2020-01-14,15,3\n")
    assert (record.times[0], record.step) == (np.datetime64("2020-01-13T23:45"), pd.Timedelta("15min"))


def test_readings_off_the_grid_count_for_the_next_step(read):
    record = read("time,q\n2020-01-13 00:02,1\n2020-01-13 00:17,2\n2020-01-13 00:33,3\n2020-01-13 00:47,4\n")
    assert record.times[0] == np.datetime64("2020-01-13T00:15")
    assert_allclose(record.target, [1, 2, 3, 4])


def test_readings_that_come_early_by_minutes_keep_their_step(read):
    early = pd.to_timedelta(np.random.default_rng(0).integers(0, 800, 200), unit="s")
    times = pd.date_range("2020-01-13", periods=200, freq="15min") - early
    assert_allclose(read(pd.Series(range(200), times.rename("time"), name="q").to_csv()).target, range(200))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("start", ["2020-10-24 22:00", "2020-03-28 22:00"])
def test_a_named_zone_undoes_clock_changes(read, start, order):
    times = pd.date_range(start, periods=12, freq="30min", tz="UTC")
    frame = pd.DataFrame({"time": times.tz_convert("Europe/Berlin").tz_localize(None), "q": range(12)})
    record = read(frame[::order].to_csv(index=False), zone="Europe/Berlin")
    assert record.times[0] == np.datetime64(start)
    assert_allclose(record.target, range(12))


TWICE = "date,q\n2020-01-13,1\n2020-01-13,3\n2020-01-14,\n2020-01-14,5\n"


@pytest.mark.parametrize(
    ("text", "setting", "value", "expected"),
    [
        ("date,q\n01/02/2020,1\n01/03/2020,2\n", "date_order", "month_first", [1, 2]),
        (TWICE, "repeated", "first", [1, 5]),
        (TWICE, "repeated", "last", [3, 5]),
        (TWICE, "repeated", "mean", [2, 5]),
        (daily(["1,234", "2,500"], "\t"), "decimal", "point", [1234, 2500]),
        (daily(["1.234", "987"]), "decimal", "comma", [1234, 987]),
        (daily(["1.234", "2.500"], dates="%d.%m.%Y"), "decimal", "point", [1.234, 2.5]),
        (daily(["1", "<0.1", "2"]), "missing", ["<0.1"], [1, nan, 2]),
        (daily([60000, 70, 9999, 71]), "missing", [9999], [60000, 70, nan, 71]),
        (daily([60000, 70, 9999, 71]), "keep", [9999], [60000, 70, 9999, 71]),
        ("a,b,q\n2020-01-13,2021-01-14,1\n2020-01-14,2021-01-13,2\n", "time", "b", [2, 1]),
        ("time,q\n2020-01-13T00:00Z,1\n2020-01-13T02:00,2\n", "zone", "UTC+1", [1, 2]),
    ],
)
def test_an_ambiguity_names_the_setting_that_settles_it(read, text, setting, value, expected):
    with pytest.raises(UserError, match=rf"data\.read\.{setting}"):
        read(text, "q")
    assert_allclose(read(text, "q", **{setting: value}).target, expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows of readings"),
        ("q\n1\n2\n", "no rows of readings"),
        ("a,b\n1,2\n3,4\n", "no column of dates"),
        (daily(["NA", "NA"]), "no values"),
        (daily([1, "\uff12"]), "line 3: .* is not a number"),
        (daily([1]), "one time only"),
        (daily([1.5, 2.5, "3,5"]), "line 4: '3,5'"),
        (daily(["1,5", "2,5"], ","), "line 2 has 3 fields"),
        (daily([1, '"2', 3, '4"'], ","), "line 3 opens a quote"),
        (daily([1, 2]) + "2020-02-30;3\n", "line 4: '2020-02-30' is not a time"),
        (daily([1]) + ";2\n2020-01-15;3\n", "line 3: a value has no time"),
        ("date,q\n13/01/2020,1\n14/01/2020,2\n01/15/2020,3\n", "line 4: '01/15/2020'"),
        (daily([1, 2, 3]) + "2202-01-16;4\n", "line 5: 2202-01-16 .* far from"),
        (daily([1, 2, 3]) + "0202-01-16;4\n", "line 5: .*202-01-16 .* far from"),
        (daily([1, 2]) + "date;stage\n2020-01-15;3\n", "line 4 begins a table with other columns"),
        ("date,q\n2020-01-01,1\n2021-02-01,2\n2021-11-01,3\n", "3 yearly values.*xtreme frequency"),
        ("date,q\n1936-00-00,9\n2020-01-01,1\n2021-02-01,2\n2021-11-01,3\n", "4 yearly values"),
        ("year,peak\n1990,1.5\n1991,2\n1993,4\n", "xtreme frequency"),
        ("9,PST,'STAGE'\n20200113,0000,m\n20200114,0000,m\n", r"no values, only m \(2\)"),
        ("date q h\n2020-01-13 1 2\n2020-01-14 3\n", "line 3 lacks a value"),
        ("date,q,h\n2020-01-13,1,2\n2020-01-14,3,4\n", "several columns .*: q, h"),
        ("date,site_no,flag\n2020-01-13,123,A\n2020-01-14,123,A\n", "no column that looks like values"),
        ("<!DOCTYPE html><p>Not found", "web page"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01", "not text"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, message):
    with pytest.raises(UserError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("name", "encoding", "asked"),
    [
        ("Débit (m³/s)", "cp1252", "débit"),
        ("Höhe", "mac-roman", "Höhe"),
        ("Расход", "utf-16", "РАСХОД"),
        ("Flow: main", "utf-8", "flow:  MAIN"),
        ("Flow\nlocal time,none,cubic feet per second", "utf-8", "flow"),
        ("anything", "utf-8", "3"),
    ],
)
def test_a_column_is_found_as_a_person_would_name_it(read, name, encoding, asked):
    text = f"date,other,{name}\n2020-01-13,0,1\n2020-01-14,0,2\n"
    assert_allclose(read(text.encode(encoding), asked).target, [1, 2])
