"""The simulated files that the guides start from. Every gauge is the demo catchment under other weather."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from xtreme.data.sources import demo

_LAST_READING = pd.Timestamp("2024-01-15 09:00")
_HOURS = 3 * 8760
_AHEAD = 72  # hours of the precipitation forecast
_LATE = 9  # hours by which one gauge's feed lags
_FLOODS = 15  # in the three years, so that validation and test periods hold some too
_PEAK_YEARS = range(1964, 2024)
_DAILY_YEARS = 20

# Flows in flood thresholds, around each hour -> how well that hour shows a gauge's state.
State = Callable[[pd.Series], pd.Series]


def _rising(flow: pd.Series) -> pd.Series:
    is_early = flow.between(0.4, 0.7) & (flow.diff() > 0) & (flow.rolling(_AHEAD).max() < 0.7)
    return flow.rolling(12).max().shift(-12).where(is_early)


def _in_flood(flow: pd.Series) -> pd.Series:
    return flow.where(flow.diff() < 0)


def _calm(flow: pd.Series) -> pd.Series:
    return -flow.rolling(2 * _AHEAD, center=True).max()


# The seed, the flood threshold in m³/s and the state at the last reading.
_GAUGES: dict[str, tuple[int, float, State]] = {
    "mill-bridge": (8, 80, _rising),
    "high-ford": (1, 30, _in_flood),
    "long-meadow": (2, 120, _calm),
    "old-weir": (3, 50, _calm),
}


def tables() -> dict[str, pd.DataFrame]:
    """Each file's content, by its name."""
    gauges = {site: _gauge(*settings) for site, settings in _GAUGES.items()}
    first = gauges["mill-bridge"]
    past, ahead = first.iloc[:-_AHEAD], first.iloc[-_AHEAD:]
    errors = np.random.default_rng(0).lognormal(0, 0.25, _AHEAD // 6).repeat(6)
    network = pd.concat(
        gauge.iloc[: -_AHEAD - _LATE * (site == "old-weir")].assign(site=site)
        for site, gauge in gauges.items()
    )
    return {
        "flow.csv": past[["time", "flow"]].rename(columns={"flow": "discharge"}),
        "rain.csv": past[["time", "rain"]],
        "rain-forecast.csv": ahead[["time"]].assign(rain=(ahead.rain * errors).round(1)),
        "network.csv": network[["time", "site", "flow", "rain"]],
        "thresholds.csv": pd.DataFrame(
            [(site, 0.6 * flood, flood, 1.5 * flood) for site, (_, flood, _) in _GAUGES.items()],
            columns=["site", "alert", "flood", "severe"],
        ),
        "peaks.csv": _annual_peaks(),
        "daily.csv": _daily(),
    }


def _gauge(seed: int, threshold: float, state: State) -> pd.DataFrame:
    """Hourly readings up to the hour of the fourth winter that best shows `state`, and `_AHEAD` more."""
    record = demo.load(3.6, seed)
    flow = pd.Series(record.target[3::4]).interpolate()
    rain = record.values[: 4 * len(flow), 1].reshape(-1, 4).sum(1)  # of the hour that ends at each reading
    peaks = flow[flow == flow.rolling(2 * _AHEAD, center=True).max()]
    flow /= peaks.nlargest(_FLOODS + 3).iloc[-1]
    last = state(flow).iloc[_HOURS:-_AHEAD].idxmax()
    kept = slice(last + 1 - _HOURS, last + 1 + _AHEAD)
    times = pd.date_range(end=_LAST_READING + pd.Timedelta(hours=_AHEAD), periods=_HOURS + _AHEAD, freq="h")
    return pd.DataFrame(
        {"time": times, "flow": (threshold * flow.to_numpy()[kept]).round(3), "rain": rain[kept].round(1)}
    )


def _daily() -> pd.DataFrame:
    """Long enough for return levels of durations and of low flows."""
    record = demo.load(_DAILY_YEARS, seed=4)
    days = (
        pd.DataFrame(record.values, record.times, ["flow", "rain"])
        .resample("D")
        .agg({"flow": "mean", "rain": "sum"})
    )
    dates = (days.index - pd.DateOffset(years=8)).strftime("%Y-%m-%d")  # so that it ends in the past
    return pd.DataFrame({"date": dates, "flow": days.flow.round(3).array, "rain": days.rain.round(1).array})


def _annual_peaks() -> pd.DataFrame:
    """Draws from a GEV with a location of 150, a scale of 45 and a shape of 0.1."""
    reduced = np.random.default_rng(1).gumbel(size=len(_PEAK_YEARS))
    return pd.DataFrame({"year": _PEAK_YEARS, "peak": (150 + 45 * np.expm1(0.1 * reduced) / 0.1).round(1)})
