"""NetCDF and old workbooks; the limits of every format; and damage done at random."""

import io
import json
import random
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose

import xtreme
from tests.reading.test_layouts import DAILY, HOURLY, HOURS, MONTHLY, VALUES
from xtreme.data.sources.file import load
from xtreme.errors import UserError
from xtreme.reading.formats import unpacking


@pytest.fixture
def netcdf(tmp_path):
    xarray = pytest.importorskip("xarray")
    pytest.importorskip("h5netcdf")

    def write(engine="h5netcdf", **variables):
        xarray.Dataset(variables).to_netcdf(tmp_path / "flow.nc", engine=engine)
        return str(tmp_path / "flow.nc")

    return write


def since(units, counts=range(5), dim="time", **more):
    return (dim, np.array(counts), {"units": units, **more})


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize(
    "time",
    [
        since("hours since 2020-02-28 22:00"),
        since("minutes since 2020-02-29 08:00:00 +10:00", np.arange(5) * 60.0),
        since("days since 2020-02-28", np.float32((22 + np.arange(5)) / 24)),
        # Julian dates until 1582, which begin two days before the Gregorian year 1.
        since(
            "hours since 1-1-1 00:00:0.0",
            24.0 * (pd.Timestamp("2020-02-28").toordinal() + 1) + 22 + np.arange(5),
        ),
    ],
    ids=["hours", "offset", "32 bits", "year 1"],
)
def test_netcdf_of_one_gauge(netcdf, engine, time):
    packed = np.int16(np.nan_to_num(np.array(VALUES) * 4, nan=-5))
    q = (("time", "lat"), packed[:, None], {"scale_factor": 0.25, "_FillValue": np.int16(-5)})
    record = load(netcdf(engine, time=time, q=q, time_bnds=(("time", "nv"), np.zeros((5, 2)))))
    assert list(record.times) == list(HOURS)
    assert_allclose(record.target, VALUES)


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (
            since("days since 2020-02-27", range(3), calendar="noleap"),
            ["2020-02-27", "2020-02-28", "2020-03-01"],
        ),
        (since("months since 2020-01-01", [0.5, 1.5, 2.5]), ["2020-01-01", "2020-02-01", "2020-03-01"]),
        (since("days since 2020-01-01 00:00 +10", range(3)), ["2020-01-01", "2020-01-02", "2020-01-03"]),
    ],
)
def test_netcdf_dates(netcdf, time, expected):
    record = load(netcdf(time=time, q=("time", np.float32([0.1, 0.2, 0.3]))))
    assert list(record.times[np.isfinite(record.target)]) == list(pd.DatetimeIndex(expected))
    assert record.target[0] == 0.1


FLOWS = np.array([[1, 2, 3], [nan, 20, 30]])
NAMES = ("station", np.array([b"a", b"b"]), {"cf_role": "timeseries_id"})
RAGGED = {"time": since("days since 2020-01-01", [0, 1, 2, 1, 2], "obs"), "q": ("obs", [1.0, 2, 3, 20, 30])}


@pytest.mark.parametrize(
    "variables",
    [
        {"time": since("days since 2020-01-01", range(3)), "q": (("station", "time"), FLOWS)},
        {"time": since("days since 2020-01-01", range(3)), "q": (("time", "station"), FLOWS.T)},
        {**RAGGED, "count": ("station", [3, 2], {"sample_dimension": "obs"})},
        {**RAGGED, "index": ("obs", [0, 0, 0, 1, 1], {"instance_dimension": "station"})},
    ],
    ids=["station first", "time first", "counted", "indexed"],
)
def test_a_dimension_of_stations_is_many_series(netcdf, variables):
    path = netcdf(name=NAMES, **variables)
    record = load(path, series="station")
    assert (record.series, record.starts, list(record.target)) == (("a", "b"), (0, 3), [1, 2, 3, 20, 30])
    assert list(load(f"{path}:q:b").target) == [20, 30]
    assert load(path).series == ("a", "b")
    with pytest.raises(UserError, match=r"a, b.*data\.series=station"):
        xtreme.read(path)


def test_netcdf_without_its_libraries_gives_the_install_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5netcdf", None)
    with pytest.raises(UserError, match=r"pip install -e '\.\[netcdf\]'"):
        read(b"\x89HDF\r\n\x1a\n")


def test_netcdf_is_measured_before_it_is_unpacked(tmp_path):
    h5netcdf = pytest.importorskip("h5netcdf")
    with h5netcdf.File(tmp_path / "vast.nc", "w") as file:
        file.dimensions = {"time": 10**10}
        file.create_variable("time", ("time",), "f8", chunks=(1000,)).attrs["units"] = "days since 2020-01-01"
        file.create_variable("q", ("time",), "f8", chunks=(1000,))
    with pytest.raises(UserError, match="more than the limit"):
        load(str(tmp_path / "vast.nc"))


def test_an_old_workbook(read):
    xlwt = pytest.importorskip("xlwt")
    book, content = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("Notes").write(0, 0, "About the gauge")
    sheet = book.add_sheet("Flow")
    for row, cells in enumerate([("Time zone", "UTC+1"), ("Time", "q")]):
        for column, cell in enumerate(cells, start=1):
            sheet.write(row, column, cell)
    for row, (time, value) in enumerate(zip(HOURS + pd.Timedelta(hours=1), VALUES, strict=True), start=2):
        sheet.write(row, 1, time.to_pydatetime(), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm"))
        sheet.write(row, 2, None if np.isnan(value) else value)
    book.save(content)
    record = read(content.getvalue())
    assert list(record.times) == list(HOURS)
    assert_allclose(record.target, VALUES)
    with pytest.raises(UserError, match="damaged"):
        read(content.getvalue()[:700])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[" * 100 + "]" * 100, "nested deeper"),
        ('{"a":' * 100_000 + "1" + "}" * 100_000, "nested deeper"),
        ("<a>" * 100_000, "nested deeper"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        (json.dumps([{"time": "2020-01-01", f"q{number}": 1} for number in range(600)]), "500 fields"),
        ('{"items": [], "error": "no such station"}', "no list of times with values"),
        (HOURLY["WaterML 2"][0][:300], "cut short"),
        (b"CDF\x01\x00\x00", "cut short"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_document_past_a_limit_or_without_readings_is_refused(read, content, message):
    with pytest.raises(UserError, match=message):
        read(content)


@pytest.mark.parametrize("layout", ["JSON records", "WaterML 2", "ZRXP"])
def test_a_documents_size_is_limited(read, layout, monkeypatch):
    monkeypatch.setattr(unpacking, "LARGEST_DOCUMENT", 100)
    with pytest.raises(UserError, match="more than the limit"):
        read(HOURLY[layout][0])


def damaged(content, chance):
    pieces = [
        b"",
        b"null",
        b"[]",
        b"{}",
        b'"',
        b",",
        b";",
        b"\n",
        b" ",
        b"-1",
        b"0",
        b"99999999999",
        b"#",
        b"\xff",
    ]
    for _ in range(chance.randint(1, 3)):
        start, other = chance.randrange(len(content)), chance.randrange(len(content))
        piece = chance.choice([*pieces, content[other : other + 30]])
        content = content[:start] + piece + content[start + chance.choice([0, 1, 1, 4, 20]) :]
    return content


def regrown(node, chance):
    """Valid JSON of another shape."""
    if chance.random() < 0.04:
        return chance.choice(
            [None, [], {}, [node], {"value": node}, "2020-01-01", 1e300, True, [[]], "\ud800"]
        )
    if isinstance(node, dict):
        return {key: regrown(child, chance) for key, child in node.items() if chance.random() > 0.02}
    return [regrown(child, chance) for child in node] if isinstance(node, list) else node


def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, rounds=6, seed=0):
    chance, outcomes = random.Random(seed), []
    for content, column, *_ in [
        *HOURLY.values(),
        *DAILY.values(),
        *((text, None) for text in MONTHLY.values()),
    ]:
        if isinstance(content, bytes):
            continue
        for number in range(rounds):
            broken = damaged(content.encode(), chance)
            with suppress(ValueError):
                broken = json.dumps(regrown(json.loads(content), chance)) if number % 2 else broken
            outcomes.append(None)
            with suppress(UserError):
                outcomes[-1] = read(broken, column)
    assert 0.1 < np.mean([outcome is None for outcome in outcomes]) < 0.9


def test_a_csv_imports_no_other_formats_libraries(saved):
    heavy = (
        "{'scipy', 'xarray', 'h5py', 'openpyxl', 'python_calamine', 'matplotlib', 'torch', 'pyarrow.parquet'}"
    )
    program = (
        f"import sys, xtreme.cli.inspect as i; i.main(sys.argv[1:]); assert not {heavy} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, saved(MONTHLY["no day"])], check=True, capture_output=True)
