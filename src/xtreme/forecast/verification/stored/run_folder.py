"""The test forecasts in a run's folder."""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.forecast.verification import saved_peaks
from xtreme.forecast.verification.stored.source import QUANTILES, ForecastRows, Source, first_rows
from xtreme.reading import seconds_of
from xtreme.reporting.wording import WITHOUT_FORECAST

PREDICTIONS = "predictions.parquet"


def run_source(name: str, folder: Path) -> Source:
    table = saved_peaks.read_file(folder / PREDICTIONS)
    if not {"origin", "time", "predicted"} <= set(table):
        raise UserError(f"{folder} is no run of the forecast task, so it has no forecasts by lead time.")
    issued, times = (seconds_of(pd.DatetimeIndex(table[column])) for column in ("origin", "time"))
    ids = table["series"] if "series" in table else pd.Series("", table.index)
    firsts = first_rows(pd.factorize(ids)[0], issued)
    peaks = saved_peaks.read_file(folder / saved_peaks.PEAKS) if saved_peaks.are_in(folder) else None
    rows = ForecastRows(
        ids.to_numpy(dtype=object)[firsts],
        issued[firsts],
        firsts,
        times,
        table["predicted"].to_numpy(np.float64),
        table[QUANTILES].to_numpy(np.float64) if QUANTILES[0] in table else None,
        warnings=None if peaks is None else _warnings(folder, peaks),
    )
    caveats = tuple(_caveats(name, folder, table))
    if peaks is None:
        return Source(name, lambda: iter([rows]), caveats=caveats)

    def chance_at(levels: Mapping[str, float]) -> float:
        own = set(peaks["series"])
        if len(own) == 1 and len(levels) == 1:  # a lone gauge needs no id
            levels = dict(zip(own, levels.values(), strict=True))
        return saved_peaks.verification_of(folder, {k: v for k, v in levels.items() if k in own}).rule.chance

    every = pd.Timedelta(seconds=peaks.attrs["every"] * peaks.attrs["step_seconds"])
    return Source(name, lambda: iter([rows]), every, peaks.attrs["is_whole"], chance_at, caveats)


def _warnings(folder: Path, peaks: pd.DataFrame) -> pd.DataFrame:
    observed = saved_peaks.read_file(folder / saved_peaks.OBSERVED).drop_duplicates("series")
    levels = peaks["series"].map(observed.set_index("series")["flood_level"])
    return peaks.filter([*QUANTILES, "tail_shape"]).assign(level=levels)


def _caveats(name: str, folder: Path, table: pd.DataFrame) -> list[str]:
    figures = json.loads(file.read_bytes()) if (file := folder / "metrics.json").is_file() else {}
    if "upper_bound" in table or any(figure.endswith(WITHOUT_FORECAST) for figure in figures):
        return [f"{name} had knowledge of the weather that came, so its figures are an upper bound."]
    return []
