"""The gauged rivers of pretraining, each as a frame of flow and rain on its finest sound grid.

None is a river that the docs report on. Where one shares its weather with such a river, the years of
that river's validation and test are left out.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata
import yaml

from xtreme.data.download import RemoteFile, fetch
from xtreme.reading import Grid

_QUARTER, _HOUR, _DAY = pd.Timedelta(minutes=15), pd.Timedelta(hours=1), pd.Timedelta(days=1)
# `minicamels` is validated and tested on these years, all over the United States.
_MINICAMELS_SCORED = pd.Timestamp("2000-10-01"), pd.Timestamp("2010-10-01")
# The flow's logger, the rain's, the step, and the period in which both ran.
_ANDEAN = {
    "CHA_01": ("HS_01", "PT_01", 2 * _QUARTER, "2012-07-18", "2013-10-18"),
    "CHA_02": ("HS_01", "PT_01", 2 * _QUARTER, "2012-07-16", "2014-01-23"),
    "HUA_01": ("HD_01", "PD_02", _QUARTER, "2011-04-19", "2012-09-09"),
    "HUA_02": ("HD_01", "PD_02", _QUARTER, "2011-04-19", "2012-09-09"),
    "PAU_01": ("HW_01", "PD_02", 2 * _QUARTER, "2001-09-05", "2005-06-16"),
    "PAU_03": ("HW_01", "PD_02", _QUARTER, "2004-05-30", "2006-02-28"),  # ends as its neighbour `paute` does
    "PAU_04": ("HW_01", "PD_01", 2 * _QUARTER, "2002-02-06", "2003-09-28"),
}


def below_a_day() -> dict[str, pd.DataFrame]:
    others = (_pontbren, _wye, _iowa, _sieve, _hupsel, _horte, _nehalem)
    return {name: _andean(name) for name in _ANDEAN} | {read.__name__[1:]: read() for read in others}


def daily() -> Iterator[pd.DataFrame]:
    for name in _listed()["mopex"]["files"]:
        table = pd.read_fwf(_file("mopex", name), widths=[4, 2, 2, 10, 10, 10], header=None, na_values=[-99])
        table.index = pd.to_datetime({"year": table[0], "month": table[1], "day": table[2]})
        yield _regular(table[5], table[3], _DAY)[: _MINICAMELS_SCORED[0] - _DAY]


def _andean(gauge: str) -> pd.DataFrame:
    flow, rain, step, first, last = _ANDEAN[gauge]

    def logged(logger: str) -> pd.DataFrame:
        path = _file("imhea", f"{gauge[:3]}/iMHEA_{gauge}_{logger}_raw.csv")
        table = pd.read_csv(path, index_col=0, parse_dates=True, date_format="%d/%m/%Y %H:%M:%S")
        return table.sort_index(kind="stable")

    grid = Grid.between(first, last, step)
    columns = {"flow": grid.levels(logged(flow)["Flow l/s"]), "rain": grid.tips(logged(rain).iloc[:, 0])}
    return pd.DataFrame(columns, index=grid.times).asfreq(step)


def _pontbren() -> pd.DataFrame:
    def zoo(values: Any, attributes: Any) -> pd.Series:
        return pd.Series(np.ravel(values), pd.to_datetime(np.asarray(attributes["index"]), unit="s"))

    flow, rain = (_r_data("pontbren", name, zoo=zoo).sort_index() for name in ("Q.rda", "P3.rda"))
    # Its neighbour `plynlimon` is tested until 2008. Rain is every 10 minutes, so half hours hold whole ones.
    grid = Grid.between("2009-01-15", "2009-11-30", 2 * _QUARTER)
    columns = {"flow": grid.levels(flow), "rain": grid.totals(rain / 144, pd.Timedelta(minutes=10))}
    return pd.DataFrame(columns, index=grid.times).asfreq(2 * _QUARTER)


def _wye() -> pd.DataFrame:
    table = pd.read_csv(_file("wye", "Wye.dat"), sep="\t", index_col="Time", parse_dates=True)
    # Before this, rain is a day's total spread over its hours.
    return _regular(table["Q"], table["P"], _HOUR)["1987-04-02":]


def _iowa() -> pd.DataFrame:
    table = pd.read_csv(_file("iowa", "521_data.csv"), index_col="datetime", parse_dates=True)
    flow = table["discharge"].tz_localize("America/Chicago", ambiguous="NaT", nonexistent="NaT")
    return _regular(flow.tz_convert(None), table["precipitation"], _HOUR)  # the rain is in UTC


def _sieve() -> pd.DataFrame:
    table = _r_data("sieve", "sievefornacina.rda")
    table.index = pd.to_datetime(table["DateTime"], unit="s")
    flow = table["Q_m3_s"]
    return _regular(flow.mask(flow == 0), table["P_mm_day"], _HOUR)  # the gauge flickers to 0 in dry spells


def _hupsel() -> pd.DataFrame:
    table = pd.read_csv(_file("hupsel", "PEQ_Hupsel.dat"), sep=" ")
    table.index = pd.to_datetime(table["date"].astype(str), format="%Y%m%d%H")
    return _regular(table["Q"], table["P"], _HOUR)


def _horte() -> pd.DataFrame:
    flow, rain = _r_data("horte", "Qh.rda"), _r_data("horte", "p1.rda")
    flow.index = pd.to_datetime(flow["Date"], unit="s")
    rain.index = pd.to_datetime(rain["date"].astype(str) + " " + rain["time"].astype(str), dayfirst=True)
    # Three hours' rain is spread evenly over them, and is known only when they end.
    return _regular(flow["Q"], rain["p"].shift(2), _HOUR)


def _nehalem() -> pd.DataFrame:
    def column(file: str, name: str) -> pd.Series:
        table = pd.read_csv(_file("nehalem", file))
        return table[name].set_axis(pd.to_datetime(table[["year", "month", "day", "hour"]]))

    flow = column("flow_instantaneous_FSSO3.csv", "flow_cfs")
    # The rain is stamped at the start of its six hours, and is known only when they end.
    rain = column("forcing_por_FSSO3-1.csv", "map_mm").shift(freq=6 * _HOUR)
    river = _regular(flow, rain, 6 * _HOUR)
    river[slice(*_MINICAMELS_SCORED)] = np.nan
    return river


def _regular(flow: pd.Series, rain: pd.Series, step: pd.Timedelta) -> pd.DataFrame:
    flow, rain = (
        series[series.index.notna() & ~series.index.duplicated()].astype(float) for series in (flow, rain)
    )
    times = pd.date_range(flow.index.min().ceil(step), flow.index.max(), freq=step)
    # R's own NaN makes NumPy warn.
    return pd.DataFrame({"flow": flow.dropna().reindex(times), "rain": rain.dropna().reindex(times)})


def _r_data(source: str, name: str, **constructors: Callable[[Any, Any], Any]) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # rdata does not know R's classes of time
        known: dict[Any, Any] = dict(rdata.conversion.DEFAULT_CLASS_MAP) | constructors
        (content,) = rdata.read_rda(_file(source, name), constructor_dict=known).values()
    return content


def _file(source: str, name: str) -> Path:
    listed = _listed()[source]
    return fetch(source, RemoteFile(Path(name).name, f"{listed['address']}/{name}", listed["files"][name]))


@cache
def _listed() -> dict[str, Any]:
    listed: dict[str, Any] = yaml.safe_load(
        Path(__file__).with_name("files.yaml").read_text(encoding="utf-8")
    )
    return listed
