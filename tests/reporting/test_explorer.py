import json

import numpy as np
import pandas as pd
import pytest

from xtreme.data.record import Record
from xtreme.reporting.explorer import Explorer
from xtreme.reporting.wording import amount, spoken


@pytest.mark.parametrize(
    ("gauges", "steps", "horizon", "every", "cut"),
    [(1, 350_000, 288, 16, " lead times of each forecast's 288"), (300, 1500, 7, 1, "of the 300 series")],
)
def test_a_long_or_wide_test_period_of_noise_packs_into_a_few_megabytes(gauges, steps, horizon, every, cut):
    random, starts = np.random.default_rng(0), steps * np.arange(gauges)
    times = np.tile(pd.date_range("2000", periods=steps, freq="15min").to_numpy("datetime64[s]"), gauges)
    names, values = tuple(map(str, range(gauges))), random.lognormal(size=(len(times), 2))
    record = Record(times, values, ("flow", "rain"), pd.Timedelta("15min"), True, names, tuple(starts))
    origins = (starts[:, None] + np.arange(0, steps - horizon, every)).ravel()
    line = random.exponential(size=(len(origins), horizon))
    packed = Explorer(record, horizon, origins, [line] * 3, line[:, 0]).packed()
    assert len(json.dumps(packed)) < 5e6
    assert cut in packed["cuts"]
    assert dict(packed["series"][0]["lengths"])["origins"] == len(origins) / gauges


def test_spans_and_amounts_read_as_people_say_them():
    spans = {
        "1470min": "24.5 hours",
        "1h": "1 hour",
        "45min": "45 minutes",
        "72h": "3 days",
        "731D": "2 years",
    }
    assert {span: spoken(pd.Timedelta(span)) for span in spans} == spans
    assert [amount(12345.6, "l/s"), amount(0.00001234), amount(40.0)] == ["12,346 l/s", "0.00001234", "40"]
