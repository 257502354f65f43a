"""A simulated network in service: a year's archive of 100 gauges, and a page of 1,000. Times are CPU seconds."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.gauges import cost
from benchmarks.processes import scratch_folder
from benchmarks.results import Result

_JOB = "xtreme predict checkpoint=pretrained data.series=site threshold=[3,6,12]"
_HOURS, _RECENT = 8760, 720  # of the archive, and of readings in the job's file
_LAST = "2023-12-31T23:00"  # the last hour of a file of the archive, where a call has most to rewrite


def archive(rounds: int) -> Iterator[Result]:
    """It writes 2.5 GB."""
    with scratch_folder() as folder:
        cost(folder, "benchmarks.operations", "readings", "100", str(_HOURS))
        first = [_call(folder, f"archive=new{each}")[0] for each in range(rounds)]
        cost(folder, "benchmarks.operations", "year", "new0")
        newest = max((folder / "year").glob("*/*.parquet"))
        before, later = newest.read_bytes(), []
        for _ in range(rounds):
            newest.write_bytes(before)
            later.append(_call(folder, "archive=year")[0])
        yield Result.share("A call after a year of 100 gauges, time over the first call's", later, first, 1.1)
        seconds, memory = cost(
            folder, "xtreme", "verify", "year", "data.target=all.csv:flow", "data.series=site", "--json"
        )
        yield Result("Verifying that year, minutes", [seconds / 60], "at most", 1)
        yield Result("Verifying that year, GB of memory", [memory / 1e9], "at most", 2)


def page(rounds: int) -> Iterator[Result]:
    with scratch_folder() as folder:
        cost(folder, "benchmarks.operations", "readings", "1000", str(_RECENT))
        seconds = [_call(folder, "page=network.html")[0] for _ in range(min(rounds, 2))]
        yield Result("The whole call for a page of 1,000 gauges, seconds", seconds, "at most", 30)
        yield Result("That page, MB", [(folder / "network.html").stat().st_size / 1e6], "at most", 10)


def _call(folder: Path, setting: str) -> tuple[float, float]:
    return cost(folder, *_JOB.split(), "data.target=now.csv:flow", "data.rain=now.csv:rain", setting)


def write_readings(count: int, hours: int) -> None:
    import numpy as np
    import pandas as pd
    from scipy.signal import lfilter

    random = np.random.default_rng(0)
    rain = (random.exponential(2, (count, hours)) * (random.random((count, hours)) < 0.06)).round(1)
    flow = 0.3 + lfilter([0, 0.1], [1, -0.9], rain**1.5) + lfilter([0.05], [1, -0.99], rain)
    keys = [[f"{number:08}" for number in range(count)], pd.date_range(end=_LAST, periods=hours, freq="h")]
    index = pd.MultiIndex.from_product(keys, names=["site", "time"])
    readings = pd.DataFrame({"flow": flow.ravel().round(3), "rain": rain.ravel()}, index)
    readings.groupby("site").tail(_RECENT).to_csv("now.csv")
    if hours > _RECENT:
        readings.to_csv("all.csv")


def write_year(first: Path) -> None:
    """The first call's forecasts again at each earlier hour, with noise so that they compress no better."""
    import numpy as np
    import pandas as pd
    import pyarrow as pa

    from xtreme.operations.archive import BY_LEAD_TIME, Archive, batches

    (call,), random = batches(first), np.random.default_rng(0)
    with Archive.locked(Path("year"), zoned=False, rows_per_day=24 * len(call)) as year:
        size = year.period // pd.Timedelta("1h")
        for ages in np.split(np.arange(_HOURS)[::-1], _HOURS // size):
            ages = ages[ages > 0]
            table = pa.concat_tables([call] * len(ages))
            back, noise = (
                ages.repeat(len(call)).astype("timedelta64[h]"),
                random.lognormal(0, 0.1, len(table)),
            )
            changed = {name: table[name].to_numpy() - back for name in ("issued", "time", "called")}
            changed |= {name: (table[name].to_numpy() * noise).astype(np.float32) for name in BY_LEAD_TIME}
            year.add(
                pa.table({name: changed.get(name, table[name]) for name in table.column_names}, table.schema)
            )


if __name__ == "__main__":
    if sys.argv[1] == "year":
        write_year(Path(sys.argv[2]))
    else:
        write_readings(*map(int, sys.argv[2:]))
