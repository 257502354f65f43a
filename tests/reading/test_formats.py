import datetime as dt
import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose

from xtreme.errors import UserError
from xtreme.reading.formats import unpacking

TIMES = pd.date_range("2020-03-08 06:00", periods=4, freq="30min", tz="UTC", name="time")
VALUES = [1.5, nan, 1234.0, 0.0]
CSV = pd.Series(VALUES, TIMES, name="q").to_csv().encode()
LOCAL = TIMES.tz_convert("America/New_York")  # the clocks go forward among these


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


def workbook(*titles):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the gauge"])
    for title in titles:
        sheet = book.create_sheet(title)
        for row in (["Flow report"], [], [None, "Date", "Time", "q"]):
            sheet.append(row)
        for time, value in zip(TIMES, [1.5, "#N/A", "1234", 0], strict=True):
            sheet.append([None, dt.datetime(2020, 3, 8), time.time(), value])
    book.save(content)
    return content.getvalue()


def rdb():
    rows = (
        f"USGS\t0123\t{t:%Y-%m-%d %H:%M\t%Z}\t{v}\tP\n"
        for t, v in zip(LOCAL, [1.5, "Eqp", 1234, 0], strict=True)
    )
    return (
        "#  TS_ID Parameter Description\n#    69 00060   Discharge, cubic feet per second\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t69_00060\t69_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s\n"
        + "".join(rows)
    ).encode()


def water_services():
    points = [
        {"dateTime": t.isoformat(), "value": v}
        for t, v in zip(LOCAL, ["1.5", "-5555", "1234", "0"], strict=True)
    ]
    series = {
        "name": "USGS:0123:00060:00000",
        "variable": {"noDataValue": -5555.0},
        "values": [{"value": points}],
    }
    return json.dumps({"value": {"timeSeries": [series]}}).encode()


def water_data():
    site = {"monitoring_location_id": "USGS-0123", "parameter_code": "00060"}
    points = [
        {**site, "time": t.isoformat(), "value": v}
        for t, v in zip(TIMES, ["1.5", None, "1234", "0"], strict=True)
    ]
    return json.dumps({"features": [{"properties": point} for point in points]}).encode()


FILES = {
    "csv": CSV,
    "rdb": rdb(),
    "water services": water_services(),
    "water data": water_data(),
    "parquet": pd.DataFrame({"q": VALUES}, LOCAL).to_parquet(),
    "32-bit parquet": pd.DataFrame({"q": np.float32([1.5, -999.9, 1234, 0])}, TIMES).to_parquet(),
    "xlsx": workbook("Flow"),
}
WRAPPINGS = {
    "bare": bytes,
    "gzip": gzip.compress,
    "zip": lambda content: zipped({"README.txt": "hello", "__MACOSX/._a.csv": "", "in/a.dat": content}),
}


@pytest.mark.parametrize("wrapping", WRAPPINGS)
@pytest.mark.parametrize("format", FILES)
def test_every_format_gives_the_same_series(read, format, wrapping):
    record = read(WRAPPINGS[wrapping](FILES[format]))
    assert list(record.times) == list(TIMES.tz_convert(None).to_numpy())
    assert_allclose(record.target, VALUES)


@pytest.mark.parametrize("column", ["69_00060", "00060", "Discharge"])
def test_a_usgs_column_goes_by_its_code_or_meaning(read, column):
    assert_allclose(read(rdb(), column).target, VALUES)


@pytest.mark.parametrize(
    ("content", "setting", "choice"),
    [(workbook("A", "B"), "sheet", "b"), (zipped({"a.csv": "", "x/b.csv": CSV}), "member", "b.csv")],
    ids=["sheet", "member"],
)
def test_one_of_several_tables_must_be_chosen(read, content, setting, choice):
    with pytest.raises(UserError, match=rf"data\.read\.{setting}"):
        read(content)
    assert_allclose(read(content, **{setting: choice}).target, VALUES)


@pytest.mark.parametrize("format", ["water services", "parquet", "xlsx", "gzip", "zip"])
def test_a_cut_file_is_refused(read, format):
    content = FILES.get(format) or WRAPPINGS[format](CSV)
    with pytest.raises(UserError, match=r"damaged|cut short"):
        read(content[: len(content) // 2])


@pytest.mark.parametrize("wrapping", WRAPPINGS)
def test_size_is_limited_before_and_after_unpacking(read, wrapping, monkeypatch):
    monkeypatch.setattr(unpacking, "LARGEST_FILE", 10_000)
    with pytest.raises(UserError, match="more than the limit"):
        read(WRAPPINGS[wrapping](CSV + b"\n" * 20_000))
