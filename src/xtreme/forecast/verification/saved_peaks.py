"""The files from which a run's warnings can be verified again, at any threshold."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.data.record import Record
from xtreme.errors import UserError
from xtreme.forecast.inference.peak import PeakDistribution
from xtreme.forecast.inference.warning import WarningRule
from xtreme.forecast.quantiles import LEVELS
from xtreme.forecast.verification.flood_warnings import PeakForecasts, WarningChoice, WarningVerification

PEAKS, VALIDATION_PEAKS, OBSERVED = "peaks.parquet", "validation_peaks.parquet", "observed.parquet"
_OF_RECORD = ("unit", "is_stage", "simulated")
_QUANTILES = [f"q{level}" for level in LEVELS]


def as_files(scored: WarningVerification, validation: PeakForecasts | None) -> dict[str, pd.DataFrame]:
    """`validation` are the forecasts that the warning probability was chosen on."""
    periods = {PEAKS: scored} | ({VALIDATION_PEAKS: replace(scored, peaks=validation)} if validation else {})
    files = {name: _peak_table(each) for name, each in periods.items()}
    return files | {OBSERVED: _observed_table(list(periods.values()))}


def verify(
    run: str | PathLike[str],
    *,
    flood_level: float | Mapping[str, float] | None = None,
    warning_chance: float | None = None,
) -> dict[str, float]:
    """A run's figures of floods and warnings, worked out again from the files in its folder."""
    folder = Path(run)
    if not are_in(folder):
        raise UserError(
            f"{folder} has no {PEAKS} and {OBSERVED}. A forecaster's run leaves them, after version 0.1.0."
        )
    verification = verification_of(folder, flood_level, warning_chance)
    if not verification.peaks.is_whole:
        raise UserError(
            f"{folder} scored only some of its period's windows, so floods cannot be counted. "
            "Test it on all, without task.test_windows."
        )
    return verification.figures()


def verification_of(
    folder: Path, flood_level: float | Mapping[str, float] | None, warning_chance: float | None = None
) -> WarningVerification:
    """Without a `warning_chance`, that is chosen as the run chose it, on the validation period."""
    observed, table, record = read_file(folder / OBSERVED), read_file(folder / PEAKS), readings_in(folder)
    own = observed.drop_duplicates("series").set_index("series")["flood_level"].to_dict()
    rule = WarningRule(levels=_with_levels(own, flood_level), chance=table.attrs["warning_chance"])
    if warning_chance is not None:
        if "chance" not in table:
            raise UserError(
                "this model gives no probabilities: it warns by its predicted peak. Leave warning_chance out."
            )
        rule = replace(rule, chance=checked_chance(warning_chance))
    elif (folder / VALIDATION_PEAKS).is_file():
        validation = _peaks_of(read_file(folder / VALIDATION_PEAKS), observed)
        rule = WarningChoice.chosen_on(record, validation, rule).rule
    return WarningVerification(record, _peaks_of(table, observed), rule)


def are_in(folder: Path) -> bool:
    return all((folder / name).is_file() for name in (PEAKS, OBSERVED))


def readings_in(folder: Path) -> Record:
    observed, about = read_file(folder / OBSERVED), read_file(folder / PEAKS).attrs
    first = observed.drop_duplicates("series")
    return Record(
        observed["time"].to_numpy(),
        observed[["observed"]].to_numpy(),
        (about.get("target", "observed"),),
        pd.Timedelta(seconds=about["step_seconds"]),
        series=tuple(first["series"]),
        starts=tuple(first.index),
        **{name: about[name] for name in _OF_RECORD if name in about},
    )


def read_file(path: Path) -> pd.DataFrame:
    try:
        return pd.read_parquet(path)
    except (OSError, ValueError) as error:
        raise UserError(f"{path} is damaged ({error}). Restore it, or test the model again.") from error


def checked_chance(chance: object) -> float:
    if not (isinstance(chance, Real) and 0 < float(chance) <= 1):
        raise UserError(f"warning_chance={chance!r} is not above 0 and at most 1. Write 30% as 0.3.")
    return float(chance)


def _with_levels(levels: dict[str, float], given: float | Mapping[str, float] | None) -> dict[str, float]:
    if given is None:
        return levels
    changed = dict(given) if isinstance(given, Mapping) else dict.fromkeys(levels, given)
    for name, level in changed.items():
        if name not in levels:
            raise UserError(
                f"the run has no gauge {name!r}. Its ids are text, such as {next(iter(levels))!r}."
            )
        if not (isinstance(level, Real) and math.isfinite(level)):
            raise UserError(f"flood_level={level!r} is not a finite number.")
    return levels | changed


def _peak_table(verification: WarningVerification) -> pd.DataFrame:
    record, peaks = verification.record, verification.peaks
    columns = {
        "series": np.array(record.series, dtype=str)[verification.series],
        "origin": record.times[peaks.origins],
        "observed": record.target[peaks.origins[:, None] + np.arange(1, peaks.horizon + 1)].max(axis=1),
        "predicted": peaks.predicted,
    }
    if peaks.distribution:
        columns |= dict(zip(_QUANTILES, peaks.distribution.quantiles.T, strict=True))
        columns |= {"tail_shape": peaks.distribution.tail_shape, "chance": verification.chances}
    table = pd.DataFrame(columns | {"warning": verification.warnings})
    table.attrs = {
        "step_seconds": record.step.total_seconds(),
        "horizon": peaks.horizon,
        "every": peaks.every,
        "is_whole": peaks.is_whole,
        "warning_chance": verification.rule.chance,
        "target": record.columns[0],
    } | {name: getattr(record, name) for name in _OF_RECORD}
    return table


def _observed_table(periods: list[WarningVerification]) -> pd.DataFrame:
    """Each series' readings without a break, from a horizon before its first forecast to the end of its last."""
    record, horizon = periods[0].record, periods[0].peaks.horizon
    series = record.series_of_rows()
    origins = np.concatenate([each.peaks.origins for each in periods])
    spans = pd.Series(origins).groupby(series[origins]).agg(["min", "max"])
    rows = np.concatenate(
        [
            np.arange(max(a - horizon + 1, record.starts[each]), b + horizon + 1)
            for each, a, b in spans.itertuples()
        ]
    )
    return pd.DataFrame(
        {
            "series": np.array(record.series, dtype=str)[series[rows]],
            "time": record.times[rows],
            "observed": record.target[rows],
            "flood_level": periods[0].levels[series[rows]],
        }
    )


def _peaks_of(table: pd.DataFrame, observed: pd.DataFrame) -> PeakForecasts:
    rows = pd.MultiIndex.from_frame(observed[["series", "time"]])
    origins = rows.get_indexer(pd.MultiIndex.from_frame(table[["series", "origin"]]))
    distribution = None
    if "chance" in table:
        distribution = PeakDistribution(table[_QUANTILES].to_numpy(), float(table["tail_shape"].iloc[0]))
    horizon, every, is_whole = (table.attrs[name] for name in ("horizon", "every", "is_whole"))
    return PeakForecasts(origins, horizon, every, is_whole, table["predicted"].to_numpy(), distribution)
