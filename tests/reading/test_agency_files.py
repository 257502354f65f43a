"""Files as agencies hand them out, against the readings that come with them."""

import numpy as np
import pandas as pd
import pytest

from xtreme.data.sources.file import load
from xtreme.errors import UserError


@pytest.mark.parametrize(
    ("name", "step", "start", "count", "figures"),
    [
        ("usgs-flow-and-rain.rdb.txt:02_00060", "15min", "2014-01-01T05:00", 6599, {min: 2660, max: 65000}),
        ("usgs-flow-and-rain.rdb.txt:22_00045", "15min", "2014-01-01T05:00", 6834, {sum: 6.2}),
        ("usgs-flow.json:USGS:01491000:00060:00000", "15min", "2019-02-14T05:00", 5, {max: 974, min: 955}),
        ("england-rain.csv", "15min", "2025-08-16", 2745, {sum: 75.6}),
        ("england-level.csv", "15min", "2025-08-16", 2749, {min: -0.094, max: 0.289}),
        ("australia-flow.csv", "24h", "2010-01-01", 3, {list: [0, 3.71, 3.211]}),
        ("berlin-flow.csv", "24h", "2024-01-01", 3, {list: [1.75, 1.75, 2.08]}),
    ],
)
def test_a_file_reads_with_no_setting_but_its_column(shared, name, step, start, count, figures):
    record = load(f"{shared}/agency-files/{name}")
    values = record.target[np.isfinite(record.target)]
    assert (record.step, record.times[0], len(values)) == (pd.Timedelta(step), np.datetime64(start), count)
    for statistic, expected in figures.items():
        assert statistic(values) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "listed"),
    [
        ("usgs-no-discharge.rdb.txt:discharge", "02_00065 .Gage height"),
        ("usgs-flow.json", r"(USGS:\d+:\d+.*){4}"),
    ],
)
def test_an_error_lists_what_there_is(shared, name, listed):
    with pytest.raises(UserError, match=listed):
        load(f"{shared}/agency-files/{name}")
