"""A series written in a random dialect reads back as itself."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

DATES = ["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%d/%m/%y", "%Y%m%d"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.000", "%I:%M %p"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252", "cp850"]
MISSING = ["", "NA", "NaN", "Ice", "Eqp", "#N/A", "---", "-999", "-9999", "-999999"]
TITLES = [[], ["Pegel Münster"], ["# exported 2024-03-01 12:00", "#", ""], ['"Daily report, 2024"', ""]]


@st.composite
def files(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    random = np.random.default_rng(draw(st.integers(0, 999)))
    step = pick("15min", "1h", "6h", "24h")
    times = pd.date_range(pick("2021-03-13", "1999-12-31", "2020-02-28"), periods=30, freq=step)
    values = np.round(random.lognormal(5, 2, len(times)) - pick(0, 200), 2)
    values[random.choice(np.arange(1, len(times) - 1), 3)] = np.nan

    separator, missing = pick(",", ";", "\t", "|", " "), pick(*MISSING)
    marks = str.maketrans(
        dict(zip(",.", pick(("", "."), ("", ","), (",", "."), (".", ","), ("'", ".")), strict=True))
    )
    numbers = [missing if np.isnan(value) else f"{value:,.2f}".translate(marks) for value in values]

    layout = pick("one", "two", "parts", "zoned", "24:00")
    date, clock = pick(*DATES), pick(*CLOCKS)
    if layout == "parts":
        columns = {
            "Year": times.year,
            "Month": times.month,
            "Day": times.day,
            "Hour": times.hour,
            "Minute": times.minute,
        }
    elif layout == "zoned":
        columns = {
            "Time": [time.isoformat() for time in times.tz_localize("UTC").tz_convert("America/New_York")]
        }
    elif layout == "24:00":
        eves = times - pd.Timedelta(seconds=1)
        columns = {
            "Date": eves.strftime("%Y-%m-%d"),
            "Time": times.strftime("%H:%M").str.replace("00:00", "24:00"),
        }
    elif layout == "two":
        columns = {"Date": times.strftime(date), "Time": times.strftime(clock)}
    else:
        columns = {"Timestamp": times.strftime(date if step == "24h" else f"{date} {clock}")}
    names = [*columns, pick("Flow", " FLOW ", "flow")]
    rows = [[*map(str, row)] for row in zip(*columns.values(), numbers, strict=True)]
    if pick(False, True):
        names.append("Flag")
        rows = [[*row, "é"] if random.random() < 0.5 else row for row in rows]
    rows = pick(rows, rows[::-1], [rows[i] for i in random.permutation(len(rows))], rows + rows[3:6])
    if pick(False, True):
        rows.insert(7, [])
    header = pick([names], [names, [*["-"] * len(columns), "m3/s"]], *([[]] if layout != "parts" else []))
    has_names = bool(header)

    text, ending = io.StringIO(), pick("\n", "\r\n", "\r")
    text.writelines(line + ending for line in pick(*TITLES[: 4 if has_names else 1]))
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL) if missing or separator != " " else csv.QUOTE_ALL
    csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(header + rows)
    content = pick(bytes, gzip.compress)(text.getvalue().encode(pick(*ENCODINGS)))
    # Two-digit years can leave the order open, however long the record.
    return content, "flow" if has_names else None, "day_first" if "%y" in date else None, times, values


@settings(max_examples=150)
@given(file=files())
def test_a_series_survives_its_dialect(read, file):
    content, column, date_order, times, values = file
    record = read(content, column, date_order=date_order)
    assert_array_equal(record.times, times.to_numpy())
    assert_allclose(record.target, values)
