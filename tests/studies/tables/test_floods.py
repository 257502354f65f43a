"""The figure of floods, from made-up forecasts of four days."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tests.studies.tables.test_table import AWKWARD, run, table_of
from xtreme.studies.tables.formats.flood_figure import flood_figures
from xtreme.studies.tables.rows import Row

DAYS = pd.date_range("2020-01-01", periods=60)
FLOW = pd.Series(1.0, DAYS)
FLOW["2020-01-11":"2020-01-14"] = [4, 30, 50, 20]
FLOW["2020-02-10":"2020-02-13"] = [8, 20, 90, 70]


def forecaster(model, factor, *, first=0, gauges=(("", 1),), **options):
    """It forecasts `factor` times the truth, plus the number of the day of issue."""
    rows = [
        (name, DAYS[day], DAYS[day + lead], size * FLOW.iloc[day + lead], day)
        for name, size in gauges
        for day in range(first, 56)
        for lead in range(1, 5)
    ]
    table = pd.DataFrame(rows, columns=["series", "origin", "time", "observed", "day"])
    table["predicted"] = factor * table.observed + table.pop("day")
    made = run(model, abs(factor - 1.0), **options)
    return replace(made, predictions=lambda _: table, metrics=made.metrics | {"flood_level": 10.0})


def floods_of(*runs):
    return table_of(*runs).groups[0].floods.floods


def test_every_row_is_drawn_from_the_last_issue_time_before_each_flood():
    largest, second = floods_of(forecaster("a", 3, seed=1), forecaster("a", 2), forecaster("b", 0.5))
    assert (largest.peak_time, largest.issue_time) == (pd.Timestamp("2020-02-12"), pd.Timestamp("2020-02-10"))
    assert list(largest.forecasts[Row("a")]) == [80, 220, 180, 42]
    assert list(largest.forecasts[Row("b")]) == [50, 85, 75, 40.5]
    assert list(largest.observed) == [1, 8, 20, 90, 70, 1]
    assert (second.peak_time, second.issue_time) == (pd.Timestamp("2020-01-13"), pd.Timestamp("2020-01-11"))


def test_a_flood_that_one_row_lacks_is_left_out():
    assert all(
        flood.peak_time > DAYS[20] for flood in floods_of(forecaster("a", 1), forecaster("b", 2, first=20))
    )


def test_a_brooks_flood_counts_as_much_as_a_rivers():
    floods = floods_of(forecaster("a", 1, gauges=[("river", 100), ("brook", 1)]))
    assert {(flood.series, flood.observed.max()) for flood in floods[:2]} == {("river", 9000), ("brook", 90)}


def test_the_best_eight_rows_are_saved_as_vector_files_under_a_safe_name():
    runs = [forecaster(f"_{AWKWARD}{factor}", factor, data="../a river") for factor in range(10, 0, -1)]
    table = table_of(*runs)
    (figure,) = flood_figures(table)
    assert figure.stem == "floods-a-river" and "best 8 rows" in figure.caption
    assert figure.files["pdf"].startswith(b"%PDF") and b"<image" not in figure.files["svg"]
    peaks = [each.max() for each in table.groups[0].floods.floods[0].forecasts.values()]
    np.testing.assert_allclose(peaks, 90 * np.arange(1, 9) + 40)
