"""Invented readings in the layouts of agencies and loggers. Each must give the same series."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose

from xtreme.data.sources.file import load
from xtreme.errors import UserError

VALUES = [1.5, 2.25, nan, 4.0, 3.5]
HOURS = pd.date_range("2020-02-28 22:00", periods=5, freq="h")
DAYS = pd.date_range("2020-02-27", periods=5)
MONTHS = pd.date_range("2019-11-01", periods=5, freq="MS")


def lines(form, times, absent="", east=0, mark="."):
    cells = [absent if np.isnan(value) else str(value).replace(".", mark) for value in VALUES]
    times = times + pd.Timedelta(hours=east)
    rows = zip(times, cells, strict=True)
    return "".join(form.format(t=t, v=v, ms=int(t.timestamp() * 1000), n=t.day) + "\n" for t, v in rows)


def items(form, times, absent="null", east=0):
    """As `lines`, for JSON: <> stand for braces."""
    text = lines(form, times, absent, east).strip().replace("\n", ",")
    return text.replace("<", "{").replace(">", "}")


def points(form, absent="", east=0):
    return lines(form, HOURS, absent, east)


ISO = "{t:%Y-%m-%dT%H:%M:%S}"
ZRXP = (
    "#ZRXPVERSION2209.265|*|TZMEZ|*|\n#SANR7|*|CNAME{}|*|RINVAL-555|*|\n#LAYOUT(timestamp,value,status)|*|\n"
)

# By name: the content, what follows the colon, and the zone that it declares.
HOURLY = {
    "ZRXP": (ZRXP.format("Q") + lines("{t:%Y%m%d%H%M%S} {v} 200", HOURS, "-555", 1), None, "MEZ"),
    "ZRXP of two series": (
        ZRXP.format("W")
        + "20200228230000 77 200\n20200229000000 78 200\n"
        + ZRXP.format("Q")
        + lines('{t:%Y%m%d%H%M%S} {v} 200 "a remark"', HOURS, "-555", 1),
        "Q",
        "MEZ",
    ),
    "a key and its zone": (
        'Abfrage:;"02.08.2023 09:12"\nZeitbezug:;MEZ\n\nDatum;Q\n'
        + lines("{t:%d.%m.%Y %H:%M};{v}", HOURS, "", 1, ","),
        None,
        "MEZ",
    ),
    "a small table of facts": (
        "latitude,utc_offset_seconds,timezone\n4.5,19800,Asia/Kolkata\n\ntime,q\n"
        + lines(ISO + ",{v}", HOURS, "", 5.5),
        None,
        "UTC+05:30",
    ),
    "a zone in prose": (
        "# All times are in AEST.\ntime,q\n" + lines(ISO + ",{v}", HOURS, "", 10),
        None,
        "AEST",
    ),
    "a zone with summer time": (
        "Zeitzone: MEZ/MESZ\nZeit;Q\n" + lines(ISO + ";{v}", HOURS, "", 1),
        None,
        "MEZ/MESZ",
    ),
    "a zone with its city": (
        "Time zone: (UTC-03:00) Salvador\ntime,q\n" + lines(ISO + ",{v}", HOURS, "", -3),
        None,
        "UTC-03:00",
    ),
    "a zone among the units": ("time,q\nGMT,m3/s\n" + lines(ISO + ",{v}", HOURS), None, "GMT"),
    "zones that are not the readings'": (
        "# retrieved at a time in EDT\n# State,UT\n# Times are not in UTC\ntime,CET\n"
        + lines(ISO + ",{v}", HOURS),
        None,
        "",
    ),
    "a legend": (
        "HH = tijd (HH=uur, UT. 12 UT is 14 MESZ)\n\n# STN,YYYYMMDD,   HH,    Q\n\n"
        + "".join(
            f"  9,{t:%Y%m%d},{t.hour + 1:5},{'' if np.isnan(v) else v:>5}\n"
            for t, v in zip(HOURS - pd.Timedelta(hours=1), VALUES, strict=True)
        ),
        None,
        "UT",
    ),
    "a bare clock": (
        "Title: x\n12,PST,'FLOW (cfs)'\n" + lines("{t:%Y%m%d,%H%M},{v}", HOURS, "m", -8),
        None,
        "PST",
    ),
    "a clock by another name": ("Date,Obs,q\n" + lines("{t:%Y-%m-%d,%H%M},{v}", HOURS), None, ""),
    "two times and a sensor": (
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
        + lines("ZZQ,H,20,FLOW,{t:%Y%m%d %H%M},{t:%Y%m%d %H%M},{v}, ,CFS", HOURS, "---"),
        None,
        "",
    ),
    "notes in the margin": (
        "Namn;Id\nA;12\n\nTidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud\n"
        "1995-08-01 00:00:00;2010-01-01 00:00:00;15.0;58.1\n2010-01-01 00:00:01;2021-01-01 00:00:00;16.0;58.1\n\n"
        "Datum;Tid (UTC);Flöde;Kvalitet;;Tidsutsnitt:\n"
        + lines("{t:%Y-%m-%d;%H:%M:%S};{v};G", HOURS).replace(
            ";G", ";G;;;Från = 1995-08-01 00:00:00 (UTC)", 1
        ),
        None,
        "UTC",
    ),
    "HOBO": (
        '"Plot Title: 77"\n"#","Date Time, GMT-05:00","Level, m (LGR S/N: 77)","Stopped (LGR S/N: 77)"\n'
        + lines("{n},{t:%m/%d/%y %I:%M:%S %p},{v},", HOURS, "", -5),
        "level",
        "GMT-05:00",
    ),
    "a logger's array": (lines("101,{t:%Y,%j,%H%M},{v}", HOURS, "-6999"), None, ""),
    "day of the year and hour": ("YEAR,DOY,HR,q\n" + lines("{t:%Y,%j,%H},{v}", HOURS), None, ""),
    "a buoy": (
        "#YY  MM DD hh mm WVHT\n#yr  mo dy hr mn m\n" + lines("{t:%Y %m %d %H %M} {v}", HOURS, "MM"),
        None,
        "",
    ),
    "a long table": (
        "time,station,parameter,value\n" + lines(ISO + ",a,Q,{v}", HOURS) + lines(ISO + ",a,H,9", HOURS),
        "Q",
        "",
    ),
    "JSON records": (
        "[" + items('<"timestamp":"' + ISO + '+01:00","value":{v}>', HOURS, east=1) + "]",
        None,
        "+01:00",
    ),
    "JSON lines": (
        lines('<"t":"' + ISO + '","q":{v}>', HOURS, "null").replace("<", "{").replace(">", "}"),
        None,
        "",
    ),
    "JSON within a station": (
        '{"currentLink":"x","createdAt":"2024-01-01T00:00:00Z","data":[{"stationId":"2.1.0","parameter":1001,'
        '"opened":"1990-01-01","observationCount":5,"observations":['
        + items('<"time":"' + ISO + 'Z","value":{v},"correction":0,"quality":1>', HOURS)
        + "]}]}",
        None,
        "Z",
    ),
    "JSON rows": (
        '[{"ts_id":"12","rows":"5","columns":"Timestamp,Value,Quality Code","data":['
        + items('["' + ISO + '.000+10:00",{v},10]', HOURS, east=10)
        + "]}]",
        None,
        "+10:00",
    ),
    "JSON pairs of milliseconds": ("[" + items("[{ms},{v}]", HOURS) + "]", None, "UTC"),
    "JSON in milliseconds": (
        '{"updated":1700000000000,"position":[{"from":100000000000,"to":1700000000000,"latitude":58.1}],"value":['
        + items('<"date":{ms},"value":"{v}","quality":"G">', HOURS, "")
        + "]}",
        None,
        "UTC",
    ),
    "JSON lists side by side": (
        json.dumps(
            {
                "utc_offset_seconds": -14400,
                "timezone": "America/New_York",
                "current": {"time": "2020-02-28T18:00", "q": 7},
                "hourly": {
                    "time": [*(HOURS - pd.Timedelta(hours=4)).strftime("%Y-%m-%dT%H:%M")],
                    "q": VALUES,
                },
                "daily": {"time": ["2020-02-28", "2020-02-29"], "q_sum": [1, 2]},
            }
        ),
        "q",
        "UTC-04:00",
    ),
    "GeoJSON of two quantities": (
        '{"features":['
        + items(
            '<"id":"x{ms}","geometry":<"coordinates":[1,2]>,"properties":<"STATION_NUMBER":"05X","DATETIME":"'
            + ISO
            + 'Z","DATETIME_LST":"{t:%Y-%m-%d}T03:00:00-07:00","LEVEL":3,"DISCHARGE":{v}>>',
            HOURS,
        )
        + "]}",
        "discharge",
        "Z",
    ),
    "JSON of quantities within times": (
        '{"data":['
        + items(
            '<"referenceTime":"' + ISO + 'Z","observations":[<"elementId":"air","value":3>,'
            '<"elementId":"flow","value":{v}>]>',
            HOURS,
        )
        + "]}",
        "flow",
        "Z",
    ),
    "JSON of a forecast": (
        '{"properties":{"meta":{"updated_at":"2020-02-28T00:00:00Z"},"timeseries":['
        + items(
            '<"time":"' + ISO + 'Z","data":<"next_1":<"details":<"q":{v}>>,"next_6":<"details":<"q":8>>>>',
            HOURS,
        )
        + "]}}",
        "next_1.details.q",
        "Z",
    ),
    "pandas' columns": (pd.DataFrame({"h": 7, "q": VALUES}, HOURS).to_json(date_format="iso"), "q", ""),
    "pandas' split": (
        pd.DataFrame({"q": VALUES}, HOURS).to_json(orient="split", date_format="iso"),
        None,
        "",
    ),
    "WaterML 2": (
        '<w:Collection xmlns:w="urn:waterml" xmlns:x="urn:x">'
        + "".join(
            f'<w:member><w:observedProperty x:href="urn:{code}" x:title="{title}"/><w:result>'
            + points(
                f"<w:point><w:TVP><w:time>{ISO}Z</w:time><w:value>{cell}</w:value></w:TVP></w:point>"
            ).replace("<w:value></w:value>", '<w:value x:nil="true"/>')
            + "</w:result></w:member>"
            for code, title, cell in [(1, "Stage", "7"), (2, "Discharge", "{v}")]
        )
        + "</w:Collection>",
        "discharge",
        "Z",
    ),
    "WaterML 2, evenly spaced": (
        '<?xml version="1.0"?><Series><metadata><About><baseTime>2020-02-28T22:00:00Z</baseTime>'
        "<spacing>PT1H</spacing></About></metadata>"
        + points('<point><TVP><value uom="m">{v}</value></TVP></point>')
        + "</Series>",
        None,
        "+00:00",
    ),
    "WaterML 1": (
        '<?xml version="1.0"?><response><timeSeries name="a"><variable><noDataValue>-55.0</noDataValue></variable>'
        "<values>"
        + points(f'<value qualifiers="P" dateTime="{ISO}-05:00">{{v}}</value>', absent="-55", east=-5)
        + "</values></timeSeries></response>",
        None,
        "-05:00",
    ),
    "XML of events": (
        '<?xml version="1.0"?><TimeSeries><timeZone>1.0</timeZone><series><header><missVal>-55.0</missVal>'
        '<startDate date="2020-02-28" time="23:00:00"/></header>'
        + points(
            '<event date="{t:%Y-%m-%d}" time="{t:%H:%M:%S}" value="{v}" flag="0"/>', absent="-55.0", east=1
        )
        + "</series></TimeSeries>",
        None,
        "1.0",
    ),
}

DAILY = {
    "an offset": ("t;q\n" + lines(ISO + "+10:00;{v}", DAYS), None),
    "a declared zone": ("Time zone: Pacific/Auckland\ndate,q\n" + lines("{t:%Y-%m-%d},{v}", DAYS), None),
    "zoned Parquet": (pd.DataFrame({"q": VALUES}, DAYS.tz_localize("Asia/Tokyo")).to_parquet(), None),
    "dated facts above": (
        "Messstelle: ;A\nNullpunkt:\n gültig seit: ;Höhe:\n 01.01.1981 ;644,12\n 15.06.1997 ;643,87\nKoordinaten:\n"
        " 01.01.1981 ;13 02 40 ;47 11 05\nWerteformat: ;3 Stellen\nWerte:\n"
        + lines("{t:%d.%m.%Y %H:%M:%S} ; {v}", DAYS, "Lücke", mark=","),
        None,
    ),
    "keys above, and flags": (
        "file,timestamp,2024-01-01T10:00:00\nstation,id,39999\ndata,first,2020-02-27\ndata,last,2020-03-02\n"
        + lines("{t:%Y-%m-%d},{v}", DAYS).replace(",\n", ",,M\n"),
        None,
    ),
    "an empty clock": (
        "# missing values are indicated by -999.000\n# DATA\nYYYY-MM-DD;hh:mm; Value\n"
        + lines("{t:%Y-%m-%d};--:--;   {v}", DAYS, "-999.000"),
        None,
    ),
    "a site and split dates": (lines("01013599 {t:%Y %m %d}   {v} A", DAYS, "-999.00"), None),
    "its own day": (
        "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Mängd\n"
        + lines("{t:%Y-%m-%d} 06:00:01;{t:%Y-%m-%d} 23:00:00;{t:%Y-%m-%d};{v}", DAYS),
        None,
    ),
    "two parameters": (
        " ID,PARAM,Date,Value,SYM\n"
        + lines("05X,1,{t:%Y/%m/%d},{v},", DAYS)
        + lines("05X,2,{t:%Y/%m/%d},9,B", DAYS),
        "PARAM=1",
    ),
    "day of the year": (
        "-BEGIN-\nDates (month/day/year): 02/27/2020 through 03/02/2020\nAt: 12.5 30.5\n-END-\nYEAR,DOY,q\n"
        + lines("{t:%Y,%j},{v}", DAYS, "-999"),
        None,
    ),
    "a time of production": (
        "date_obs;q;date_prod\n" + lines("{t:%Y-%m-%d};{v};2021-01-01T10:{n:02}:00Z", DAYS),
        None,
    ),
    "two languages": ("Date,Parameter/Paramètre,Value/Valeur\n" + lines("{t:%Y-%m-%d},47,{v}", DAYS), None),
    "elements with no header": (
        lines("US1,{t:%Y%m%d},PRCP,{v},7", DAYS) + lines("US1,{t:%Y%m%d},TMAX,55,7", DAYS),
        "4:PRCP",
    ),
    "JSON lists far from their times": (
        json.dumps(
            {
                "timestamps": [*DAYS.strftime("%Y-%m-%d")],
                "features": [{"RR": {"data": VALUES}, "T": {"data": [7] * 5}}],
            }
        ),
        "RR",
    ),
    "yday": ("year,yday,q (mm/day)\n" + lines("{t:%Y}.0,{t:%j}.0,{v}", DAYS), None),
    "ordinal dates": ("date,q\n" + lines("{t:%Y-%j},{v}", DAYS), None),
    "compact ordinal dates": ("date,q\n" + lines("{t:%Y%j},{v}", DAYS), None),
    "a JSON stream": (
        '{"timestamp":"2024-01-01T10:00:00","station":{"id":9},"data-stream":['
        + items('"{t:%Y-%m-%d}",{v}', DAYS).replace("2.25", '[2.25,"E"]')
        + "]}",
        None,
    ),
    "JSON by date": (
        '{"header":{"fill_value":-55.0},"parameter":{"T":{"20200227":1,"20200228":2},"Q":{'
        + items('"{t:%Y%m%d}":{v}', DAYS, "-55")
        + "}}}",
        "Q",
    ),
    "JSON of local midnights in seconds": (
        json.dumps(
            {
                "utc_offset_seconds": 7200,
                "daily": {"time": [int(t.timestamp()) - 7200 for t in DAYS], "q": VALUES},
            }
        ),
        None,
    ),
}

MONTHLY = {
    "first days": "date,q\n" + lines("{t:%Y-%m-%d},{v}", MONTHS),
    "last days": "date,q\n" + lines("{t:%Y-%m-%d},{v}", MONTHS + pd.offsets.MonthEnd()),
    "middles": "date,q\n" + lines("{t:%Y-%m}-15 12:00,{v}", MONTHS),
    "no day": "month,q\n" + lines("{t:%Y-%m},{v}", MONTHS),
    "compact": "date,q\n" + lines("{t:%Y%m},{v}", MONTHS),
    "names": "date,q\n" + lines("{t:%b %Y},{v}", MONTHS),
    "two columns": "Opened 1950\n  yyyy  mm  q\n" + lines("  {t:%Y  %m}  {v}", MONTHS, "---"),
    "values that pass for days": "site\tyear_nu\tmonth_nu\tq\n5s\t4s\t2s\t12n\n"
    + lines("USGS\t{t:%Y\t%m}\t{v}", MONTHS).replace("4.0", "4"),
    "a column of names": "Year,Month,q\n" + lines("{t:%Y,%B},{v}", MONTHS),
}


@pytest.mark.parametrize("layout", HOURLY)
def test_hourly_readings_come_out_in_utc_where_a_zone_is_declared(read, layout):
    content, column, zone = HOURLY[layout]
    record = read(content, column)
    assert (list(record.times), record.zone, record.zoned) == (list(HOURS), zone, bool(zone))
    assert_allclose(record.target, VALUES)


@pytest.mark.parametrize("layout", DAILY)
def test_daily_values_keep_their_dates(read, layout):
    record = read(*DAILY[layout])
    assert list(record.times) == list(DAYS)
    assert_allclose(record.target, VALUES)


@pytest.mark.parametrize("layout", MONTHLY)
def test_monthly_values_bear_the_first_of_their_month(read, layout):
    record = read(MONTHLY[layout])
    assert list(record.times) == list(MONTHS)
    assert_allclose(record.target, VALUES)


def test_months_may_be_columns(read):
    names = ",".join(pd.date_range("2020", periods=12, freq="MS").strftime("%b"))
    rows = (
        f"{2019 + year},{','.join(str(12 * year + month + 0.5) for month in range(12))},99\n"
        for year in (0, 1)
    )
    record = read(f"Year,{names},Annual\n" + "".join(rows))
    assert list(record.times) == list(pd.date_range("2019", periods=24, freq="MS"))
    assert_allclose(record.target, np.arange(24) + 0.5)


def test_the_first_of_each_month_settles_the_order_of_a_date(read):
    months = pd.date_range("2019", periods=14, freq="MS")
    assert list(read("date,q\n" + "".join(f"{t:%m/%d/%Y},1\n" for t in months)).times) == list(months)


@pytest.mark.parametrize(("form", "step"), [("%G-W%V", "7D"), ("%Y-%m-%d", "7D"), ("%Y-%m-%d", "28D")])
def test_weeks_are_no_months(read, form, step):
    times = pd.date_range("2019-12-16", periods=8, freq=step)
    assert list(read("date,q\n" + "".join(f"{t:{form}},1\n" for t in times)).times) == list(times)


@pytest.mark.parametrize(
    ("layout", "listed"),
    [
        ("ZRXP of two series", "W.*, Q"),
        ("a long table", "Q, H.*data.series=parameter"),
        ("JSON of quantities within times", "air, flow"),
        ("WaterML 2", "Stage.*Discharge"),
    ],
)
def test_several_series_are_listed_and_never_mixed(read, layout, listed):
    with pytest.raises(UserError, match=listed):
        read(HOURLY[layout][0])
    with pytest.raises(UserError, match="no column 'snow'"):
        read(HOURLY[layout][0], "snow")


def test_the_stations_of_a_document_are_many_series(saved):
    stations = [
        {
            "stationId": name,
            "observations": [{"time": f"2020-01-0{day}", "value": day * factor} for day in (1, 2)],
        }
        for name, factor in (("a", 1), ("b", 10))
    ]
    record = load(saved(json.dumps({"data": stations})), series="stationId")
    assert (record.series, list(record.target)) == (("a", "b"), [1, 2, 10, 20])


@pytest.mark.parametrize(
    ("above", "name", "code", "options", "expected"),
    [
        ("", "PRCP", "T", {}, 0),
        ("", "x", "Trace", {}, 0),
        ("", "rain", "<0.1", {}, 0),
        ("RH = amount (-1 for <0.05 mm)\n", "RH", "-1", {}, 0),
        ("Trace: -0.1, missing: -999\n", "x", "-0.1", {}, 0),
        ("# -2 = trace\n", "rain", "-2.0", {}, 0),
        ("", "rain", "-3", {"trace": [-3]}, 0),
        ("", "rain", "T", {"missing": ["T"]}, nan),
        ("", "flow", "T", {}, nan),
        ("T = trace, -999 = missing\n", "rain", "-999", {}, nan),
        ("date = the day (-1 for <0.05 mm)\n", "rain", "-1", {}, nan),
    ],
)
def test_a_trace_is_no_rain_and_no_gap(read, above, name, code, options, expected):
    rows = "".join(f"2020-01-{day},{cell}\n" for day, cell in enumerate([0, 1.5, code, 0], start=13))
    assert_allclose(read(f"{above}date,{name}\n{rows}", **options).target, [0, 1.5, expected, 0])
