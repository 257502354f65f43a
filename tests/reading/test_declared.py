"""What a file declares of its values is obeyed: periods, valid ranges, fill values, flags and units."""

import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose

import xtreme
from xtreme.data.sources.file import load, load_by_step
from xtreme.errors import UserError
from xtreme.reading import ReadOptions, rain_unit

HOURS = np.arange(4.0)


@pytest.fixture
def netcdf(tmp_path):
    """Writes its variables as they are, with none of xarray's own packing."""
    from scipy.io import netcdf_file

    pytest.importorskip("xarray")

    def write(values, times=HOURS, bounds=None, flags=None, **attributes):
        with netcdf_file(tmp_path / "q.nc", "w") as file:
            file.createDimension("time", len(times))
            file.createDimension("ends", 2)

            def add(name, data, **about):
                data = np.asarray(data)
                variable = file.createVariable(name, data.dtype, ("time", "ends")[: data.ndim])
                variable[:] = data
                for key, value in about.items():
                    setattr(variable, key, value)

            add("time", times, units="hours since 2020-01-01", bounds="periods")
            add("q", values, ancillary_variables="qc", **attributes)
            if bounds is not None:
                add("periods", np.add.outer(times, bounds) if np.ndim(bounds) == 1 else bounds)
            if flags:
                add("qc", **flags)
        return tmp_path / "q.nc"

    return write


SHORTS = np.int16([100, 200, 3000, 400])


@pytest.mark.parametrize(
    ("values", "attributes"),
    [
        ([1.0, 2, 500, 4], {"valid_range": [0.0, 100.0]}),
        ([1.0, 2, 0, 4], {"valid_min": 0.5}),
        ([1.0, 2, 500, 4], {"valid_range": "0, 100"}),
        ([1.0, 2, 555, 4], {"missing_value": "555"}),
        (SHORTS, {"scale_factor": 0.01, "valid_max": np.int16(1000)}),
        (SHORTS, {"scale_factor": 0.01, "valid_range": np.float32([0, 10])}),
        (np.int16([0, 100, -32767, 300]), {"scale_factor": 0.01, "add_offset": 1.0}),
        (
            [1.0, 2, 3, 4],
            {
                "flags": {
                    "data": np.int8([0, 1, 2, 0]),
                    "flag_values": np.int8([0, 1, 2]),
                    "flag_meanings": "good estimated bad",
                }
            },
        ),
        (
            [1.0, 2, 3, 4],
            {
                "flags": {
                    "data": np.int8([0, 1, 5, 0]),
                    "flag_masks": np.int8([1, 4]),
                    "flag_meanings": "ice invalid",
                }
            },
        ),
    ],
)
def test_netcdf_says_which_values_are_none(netcdf, values, attributes):
    record = load(str(netcdf(values, **attributes)))
    assert_allclose(record.target, [1, 2, nan, 4], rtol=1e-6)
    assert record.zoned


@pytest.mark.parametrize(
    ("times", "bounds", "method", "wettest"),
    [
        (HOURS, [0, 1], "time: sum", "2020-01-01 02:00"),
        (HOURS, [-1, 0], "time: sum", "2020-01-01 01:00"),
        (HOURS + 0.5, [-0.5, 0.5], "area: time: mean", "2020-01-01 02:00"),
        (HOURS, [0, 1], "time: point", "2020-01-01 01:00"),
        (24 * HOURS, [0, 24], "time: sum", "2020-01-02"),
        (24 * HOURS, [-24, 0], "time: sum", "2020-01-01"),
    ],
)
def test_an_amount_bears_the_end_of_its_bounds_and_a_day_its_date(netcdf, times, bounds, method, wettest):
    rain = xtreme.read(netcdf([0.0, 5, 0, 2], times, bounds, cell_methods=method), rain=True)
    assert (rain.idxmax(), rain.sum()) == (pd.Timestamp(wettest), 7)


def test_bounds_that_all_begin_together_declare_a_running_total(netcdf):
    path = netcdf([0.0, 5, 5, 7], HOURS + 1, np.column_stack([0 * HOURS, HOURS + 1]))
    assert_allclose(xtreme.read(path, rain=True), [0, 5, 0, 2])


def waterml(kind, values=(0, 5, 0, 2), step="1h", unit="mm", quality=None):
    times = pd.date_range("2020-01-01", periods=len(values), freq=step)
    marks = (
        {2: f'<metadata><M><quality href="http://x/quality/{quality}"/></M></metadata>'} if quality else {}
    )
    points = "".join(
        f"<point><TVP><time>{time.isoformat()}Z</time><value>{value}</value>{marks.get(row, '')}</TVP></point>"
        for row, (time, value) in enumerate(zip(times, values, strict=True))
    )
    about = f'<default><D><uom code="{unit}"/><interpolationType href="http://x/{kind}"/></D></default>'
    return f'<?xml version="1.0"?><Series>{about}{points}</Series>'


@pytest.mark.parametrize(
    ("content", "wettest", "total"),
    [
        (waterml("TotalSucc"), "2020-01-01 02:00", 7),
        (waterml("TotalPrec"), "2020-01-01 01:00", 7),
        (waterml("TotalSucc", step="24h"), "2020-01-02", 7),
        (waterml("TotalPrec", step="24h"), "2020-01-01", 7),
        (waterml("TotalPrec", step="MS"), "2020-01-01", 7),
        (waterml("AverageSucc", step="30min", unit="mm/h"), "2020-01-01 01:00", 3.5),
        (waterml("Cumulative", (0, 5, 5, 7)), "2020-01-01 01:00", 7),
    ],
    ids=range(7),
)
def test_waterml_says_which_period_a_value_covers(saved, content, wettest, total):
    rain = xtreme.read(saved(content), rain=True)
    assert (rain.idxmax(), rain.sum()) == (pd.Timestamp(wettest), total)


def table(header, *rows, step="1h"):
    times = pd.date_range("2020-01-01", periods=len(rows), freq=step)
    return f"{header}\n" + "".join(f"{time},{row}\n" for time, row in zip(times, rows, strict=True))


def test_a_flag_of_missing_holds_for_its_own_column_alone(read):
    assert_allclose(read(waterml("Continuous", quality="missing")).target, [0, 5, nan, 2])
    assert_allclose(read(waterml("Continuous", quality="estimate")).target, [0, 5, 0, 2])
    rows = "".join(f"2020010{day}000000 {day}.5 {status}\n" for day, status in enumerate((200, -1, 40), 1))
    assert_allclose(read("#SANR1|*|CUNITm3/s|*|\n" + rows).target, [1.5, nan, 3.5])
    for header in ("time,flow,Quality,stage,Quality", "time,flow,flow_flag,stage,stage flag"):
        content = table(header, "1,Good,4,Good", "2,Missing,5,Suspect", "3,Good,6,invalid")
        assert_allclose(read(content, "flow").target, [1, nan, 3])
        assert_allclose(read(content, "stage").target, [4, 5, nan])


@pytest.mark.parametrize(
    ("text", "millimetres", "seconds"),
    [
        ("kg m**-2 s**-1", 1, 1),
        ("kg/m²", 1, None),
        ("mm/6h", 1, 21600),
        ("inches per hour", 25.4, 3600),
        ("m d-1", 1000, 86400),
        ("wmoUnit:mm", 1, None),
    ],
)
def test_units_of_rain(text, millimetres, seconds):
    assert (rain_unit(text).millimetres, rain_unit(text).seconds) == (millimetres, seconds)
    assert rain_unit("m3/s") is rain_unit("min") is None


@pytest.mark.parametrize(
    "header", ["time,rain (mm/h)", "time,rain_mm_per_h", "Unit: mm/h\ntime,rain", "time,rain\n,mm/h"]
)
def test_a_rate_becomes_amounts_once(saved, header):
    rain = xtreme.read(saved(table(header, 0, 8, 4, 0, step="15min")), rain=True)
    assert_allclose(rain, [0, 2, 1, 0])
    assert_allclose(xtreme.read(saved(rain.to_csv()), rain=True), rain)


def test_a_model_gets_rain_in_the_unit_that_it_learnt(saved):
    path = saved(table("time,flow,rain (in/h)", "1,0", "2,4", "3,0", step="15min"))

    def rain(unit):
        files = (f"{path}:flow", f"{path}:rain", (), None, ReadOptions())
        return load_by_step(*files, trained_step=pd.Timedelta("15min"), rain_unit=unit)[0].values[1, 1]

    assert [rain("mm"), rain("in"), rain(""), rain(None)] == [25.4, 1, 1, 4]


@pytest.mark.parametrize("hours", [6, 24, 24 * 30, 10**6])
def test_a_running_total_is_refused_or_differenced_wherever_it_starts_again(saved, hours):
    random = np.random.default_rng(hours)
    amounts = pd.Series((random.exponential(2, 2000) * (random.random(2000) < 0.15)).round(1))
    amounts[0] = 0
    totals = amounts.groupby(amounts.index // hours).cumsum().round(1)
    assert_allclose(xtreme.read(saved(table("time,rain", *amounts)), rain=True), amounts)
    with pytest.raises(UserError, match=r"running total.*data\.read\.rain=cumulative"):
        xtreme.read(saved(table("time,rain", *totals)), rain=True)
    assert_allclose(xtreme.read(saved(table("time,rain", *totals)), rain="cumulative"), amounts, atol=1e-9)


def test_a_total_s_noise_is_no_rain_and_its_gaps_stay_gaps(saved):
    path = saved(table("time,rain", 100, 100.5, 100.4, 100.5, "", 103, 104, 0.5))
    assert_allclose(xtreme.read(path, rain="cumulative"), [nan, 0.5, 0, 0, nan, nan, 1, 0.5])


def test_daily_rain_spread_over_its_hours_is_no_running_total(saved):
    hours = np.repeat(np.random.default_rng(0).exponential(1, 60).round(2), 24)
    assert_allclose(xtreme.read(saved(table("time,rain", *hours)), rain=True), hours)


@pytest.mark.parametrize(
    ("head", "third", "expected"),
    [
        ("# missing value: 555\ntime,q,flag", "555,ok", nan),
        ("# NODATA_value 555\ntime,q,flag", "555,ok", nan),
        ("# missing values: 3\n# number of missing value: 3\ntime,q,flag", "3,ok", 3),
        ("time,q,Qualität", "0,fehlend", nan),
        ("time,q,calidad", "0,faltante", nan),
        ("time,q,status", "0,not valid", nan),
    ],
)
def test_a_table_declares_any_code_or_flag(read, head, third, expected):
    cells = ["1,ok", "2,ok", third, "4,ok"]
    text = "".join(f"\n2020-01-01 0{hour}:00,{each}" for hour, each in enumerate(cells))
    assert_allclose(read(head + text, "q").target, [1, 2, expected, 4])


def test_zrxp_declares_its_own_code_and_status(read):
    cells = ["1 200", "555 200", "0 -1", "4 200"]
    text = "".join(f"\n202001010{hour}0000 {each}" for hour, each in enumerate(cells))
    head = "#SANR1|*|RINVAL555|*|LAYOUT(timestamp,value,primary_status)|*|"
    assert_allclose(read(head + text).target, [1, nan, nan, 4])


@pytest.mark.parametrize(
    ("name", "seconds"),
    [
        ("pluie (mm/heure)", 3600),
        ("rain mm/hr", 3600),
        ("Regen [mm/Std.]", 3600),
        ("chuva (mm/dia)", 86400),
        ("rain [kg/(m2 s)]", 1),
        ("rain (kg s-1 m-2)", 1),
    ],
)
def test_a_rate_is_known_however_it_is_spelt(saved, name, seconds):
    rates = pd.Series([0, 2.0, 0, 1], pd.date_range("2020", periods=4, freq="30min", name="time"), name=name)
    assert_allclose(np.ravel(xtreme.read(saved(rates.to_csv()), rain=True)), rates * 1800 / seconds)
