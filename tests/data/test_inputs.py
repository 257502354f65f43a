"""Each gauge of a network is read as if it were alone, from a file and from a frame alike."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.rivers import dataset_of, river
from xtreme.caveats import gathering
from xtreme.data.dataset import Dataset, DataSettings
from xtreme.data.frames import gauges_to_records
from xtreme.data.sources.file import load, load_by_step
from xtreme.data.splits import Period
from xtreme.data.windows import select_windows
from xtreme.errors import UserError
from xtreme.reading import ReadOptions, by_time

HOUR = pd.Timedelta("1h")
MILL, FORD = river(200).round(3), river(200, seed=1).round(3)
LAYOUT = dataset_of(river()).layout


def network(**gauges):
    stacked = pd.concat(gauges, names=["site"]).reset_index()
    return stacked.assign(time=stacked.time.astype(str))


@pytest.fixture(params=["file", "frame"])
def records(request, saved):
    """By gauge, its record for a model with this step; and the warnings."""

    def read(table, step=HOUR):
        with gathering() as caveats:
            if request.param == "file":
                path = saved(table.to_csv(index=False))
                found = load_by_step(
                    f"{path}:flow", f"{path}:rain", (), "site", ReadOptions(), trained_step=step
                )
            else:
                found = gauges_to_records(by_time(table), None, LAYOUT, step and LAYOUT.columns, step)
        return {own.series[0]: own for record in found for own in record.apart()}, caveats.warnings

    return read


@pytest.mark.parametrize("step", [HOUR, None])
@pytest.mark.parametrize("other", ["5min", "10min", "15min", "3h"])
def test_a_gauge_does_not_depend_on_another_s_step_or_place(records, other, step):
    ford = river(3000, other).round(3)
    for table in (network(mill=MILL, ford=ford), network(ford=ford, mill=MILL)):
        found, warnings = records(table, step)
        assert_array_equal(found["mill"].values, MILL)
        assert bool(warnings) == (other == "3h" and step == HOUR)
    if step is None:
        assert found["ford"].step == pd.Timedelta({"5min": "15min", "10min": "20min"}.get(other, other))


def test_a_code_is_judged_by_its_own_gauge(records):
    mill = MILL.assign(flow=MILL.flow.mask(MILL.index == MILL.index[50], -99))
    found, _ = records(network(mill=mill, ford=FORD.assign(flow=FORD.flow - 100)))
    assert np.isnan(found["mill"].target[50])


@pytest.mark.parametrize(
    ("column", "row", "cell"),
    [
        ("time", 199, "2020-02-09 07:00:00"),
        ("time", 120, "2020-02-06 00:00:00"),
        ("time", 120, "2202-01-06 00:00:00"),
        ("time", 120, "2020-13-06 00:00:00"),
        ("flow", 120, "1.2.3"),
    ],
)
def test_one_wrong_row_is_named_and_left_out(records, column, row, cell):
    table = network(ford=FORD, mill=MILL).astype({column: object})
    table.loc[row, column] = cell
    found, (warning,) = records(table)
    assert f"line {row + 2}" in warning or f"row {row + 1}" in warning
    assert_array_equal(found["mill"].values, MILL)
    assert_array_equal(found["ford"].target[np.isfinite(found["ford"].target)], np.delete(FORD.flow, row))


def test_gauges_that_all_come_back_from_a_silence_keep_their_rows(records):
    rows = np.r_[:150, 199]
    found, warnings = records(network(ford=FORD.iloc[rows], mill=MILL.iloc[rows]))
    assert (found["ford"].times[-1], warnings) == (FORD.index[-1], [])


def test_a_lone_gauge_s_doubtful_last_date_is_named(records):
    table = network(mill=MILL)
    table.loc[199, "time"] = "2020-02-09 07:00:00"
    assert "mistyped" in records(table)[1][0]


def test_a_gauge_whose_rows_clash_stops_no_other(records):
    found, (warning,) = records(network(ford=pd.concat([FORD, FORD[-1:] + 1]), mill=MILL))
    assert "In 'ford'" in warning and "repeated with two values" in warning
    assert np.isnan(found["ford"].values).all()
    assert_array_equal(found["mill"].values, MILL)


def test_training_takes_the_longest_step_and_says_so(saved, caplog):
    path = saved(network(ford=river(900, "15min"), mill=MILL).to_csv(index=False))
    assert_array_equal(load(f"{path}:flow", f"{path}:rain", series="site").apart()[1].values, MILL)
    assert "different steps" in caplog.text
    assert load(f"{path}:flow", series="site", step="15min").series == ("ford",)
    assert "left out: mill" in caplog.text.replace("'", "")


def test_a_gauge_s_test_windows_do_not_depend_on_the_others(saved):
    def prepared(**gauges):
        path = saved(network(**gauges).to_csv(index=False))
        settings = DataSettings("test", 24, 6, validation_start="2020-01-05", test_start="2020-01-07")
        dataset = Dataset.prepare(load(f"{path}:flow", f"{path}:rain", series="site"), settings)
        record, origins = dataset.record, select_windows(dataset, Period.TEST, stride=4).origins
        return record, record.times[origins[record.series_of(origins) == record.series.index("mill")]]

    (one, times), (other, _) = prepared(mill=MILL, ford=FORD[1:-2]), prepared(ford=FORD[1:-2], mill=MILL)
    assert_array_equal(one.values, other.values)
    assert_array_equal(times, prepared(mill=MILL)[1])


@pytest.mark.parametrize("names", [None, ("flow", "rain")])
def test_a_second_gauge_is_not_taken_for_rain(names):
    def read(second):
        with gathering(strict=True):
            frame = pd.DataFrame({"mill": MILL.flow, "ford": second})
            return gauges_to_records(frame, None, LAYOUT, names, None)[0]

    assert_array_equal(read(MILL.rain).values, MILL)
    with pytest.raises(UserError, match="'ford' would be taken as the rain of 'mill'"):
        read(FORD.flow)
    with pytest.raises(UserError, match="'ford' is taken as the rain"):  # a stream that runs dry
        read(np.sin(np.arange(200) / 20).clip(min=0))
