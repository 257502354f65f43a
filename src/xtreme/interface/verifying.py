"""`xtreme.verify`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from pydantic import TypeAdapter, ValidationError

from xtreme.atomic import write_text
from xtreme.caveats import gathering, warn
from xtreme.data.frames import frame_inputs
from xtreme.data.record import Record
from xtreme.data.sources import file
from xtreme.durations import Duration
from xtreme.errors import UserError, suggestion
from xtreme.forecast.inference.levels import AskedLevels, Threshold
from xtreme.forecast.report.sources import VerifiedSources
from xtreme.forecast.verification import saved_peaks
from xtreme.forecast.verification.stored.columns import gauge_column
from xtreme.forecast.verification.stored.file import table_source
from xtreme.forecast.verification.stored.hindcasts import by_level, hindcasts_of
from xtreme.forecast.verification.stored.run_folder import PREDICTIONS, run_source
from xtreme.forecast.verification.stored.source import Source
from xtreme.operations.archive import is_archive
from xtreme.operations.archived import archive_source
from xtreme.reading import ReadOptions, by_time, read_table, split_name, table_of

Name: TypeAlias = str | PathLike[str]
Forecasts: TypeAlias = Name | pd.DataFrame
Readings: TypeAlias = Name | pd.Series | pd.DataFrame


def verify(
    run: Forecasts | Sequence[Forecasts],
    *others: Forecasts | pd.Series,
    target: Readings | None = None,
    threshold: Threshold = None,
    warning_chance: float | None = None,
    flood_level: float | Mapping[str, float] | None = None,
    series: str | None = None,
    step: Duration | None = None,
    unit: str = "",
    stage: bool = False,
    read: Mapping[str, Any] | None = None,
    output: Name | None = None,
) -> dict[str, Any]:
    """Verify stored forecasts against readings, as `xtreme verify` does.

    Args:
        run: The forecasts: an archive, a run's folder, or a file or DataFrame with the columns `issued`, `time`,
            and a value, quantiles or members.
        others: Further sources. All are then verified on the issue times that they share.
        target: The readings, as `FILE[:COLUMN]` or a Series. A run's folder has its own.
        threshold: What counts as a flood: a number, warning levels, or a mapping or file of those by gauge.
            By default it is the one with which the forecasts were issued, or what 1% of the readings exceed.
        warning_chance: The exceedance probability at which to warn. By default it is the source's own, or 0.5.
        flood_level: Another name for `threshold`.
        series: The column of the gauges' ids.
        step: The step of the readings, where they have no regular one.
        unit: The unit of the readings, for the report.
        stage: Whether the readings are stages, whose peaks are then measured from the lowest of them.
        read: The keys of `data.read`.
        output: Where to write the report, as HTML.

    Returns:
        What `xtreme verify --json` prints: the figures, `leads` and `warnings`, and with several sources also
        `sources` and `differences`. A run's folder alone, with at most `flood_level` and `warning_chance`, gives
        just its figures of floods and warnings.

    >>> times = pd.date_range("2024-01-01", periods=4, freq="h")
    >>> flow = pd.Series([1.0, 2.0, 4.0, 3.0], times)
    >>> forecasts = pd.DataFrame({"issued": times[0], "time": times[1:], "value": [2.0, 3.0, 3.0]})
    >>> [lead["mae"] for lead in verify(forecasts, target=flow, threshold=5)["leads"]]
    [0.0, 1.0, 0.0]
    """
    sources = [*(run if isinstance(run, list | tuple) else [run]), *others]
    if target is None and isinstance(sources[-1], pd.Series):
        target = sources.pop()
    is_alone = not others and all(each is None for each in (target, threshold, output))
    if is_alone and isinstance(run, str | PathLike) and Path(run).is_dir() and not is_archive(Path(run)):
        return saved_peaks.verify(run, flood_level=flood_level, warning_chance=warning_chance)
    if threshold is not None and flood_level is not None:
        raise UserError("threshold and flood_level mean the same. Give one of them.")
    level = flood_level if threshold is None else threshold
    verified = verify_sources(
        sources, target, level, warning_chance, series, step, unit, stage, _options(read)
    )
    if output is not None:
        write_text(Path(output), verified.html())
    return verified.to_dict()


def verify_sources(
    given: Sequence[Any],
    target: Readings | None,
    threshold: Threshold,
    warning_chance: float | None,
    series: str | None,
    step: Duration | None,
    unit: str,
    stage: bool,
    options: ReadOptions,
) -> VerifiedSources:
    """What the command and `verify` share."""
    chance = None if warning_chance is None else saved_peaks.checked_chance(warning_chance)
    names = _names(given)
    with gathering() as caveats:
        asked = AskedLevels.of(threshold)
        readings = _own_readings(given) if target is None else _readings(target, series, step, options)
        readings = replace(readings, unit=unit or readings.unit, is_stage=stage or readings.is_stage)
        sources = [_source(name, each, readings, options) for name, each in zip(names, given, strict=True)]
        for caveat in (each for source in sources for each in source.caveats):
            warn(caveat)
        hindcasts, thresholds = hindcasts_of(sources, readings, asked, chance)
        if chance and all(each.verification.chances is None for each in hindcasts.values()):
            warn(
                "warning_chance has no effect: these forecasts have no probabilities, and warn by their peak."
            )
    return VerifiedSources(
        hindcasts, caveats, {name: by_level(each, thresholds) for name, each in hindcasts.items()}
    )


def _options(read: Mapping[str, Any] | None) -> ReadOptions:
    for key in set(read or ()) - set(vars(ReadOptions())):
        raise UserError(f"'{key}' is not a key of data.read.{suggestion(key, vars(ReadOptions()))}")
    try:
        return TypeAdapter(ReadOptions).validate_python(dict(read or {}))
    except ValidationError as error:
        first = error.errors()[0]
        raise UserError(f"data.read.{first['loc'][0]}={first['input']}: {first['msg']}.") from error


def _names(given: Sequence[Any]) -> list[str]:
    """The last part of each path, or the whole of it where that would not tell them apart."""
    paths = []
    for place, each in enumerate(given, 1):
        if isinstance(each, pd.DataFrame):
            paths.append(f"frame {place}" if len(given) > 1 else "the frame")
        elif not isinstance(each, str | PathLike):
            raise UserError(
                f"forecasts must be a folder, a file or a DataFrame, and not a {type(each).__name__}."
            )
        elif not Path(each).expanduser().is_dir() and not _is_file(fspath(each)):
            raise UserError(f"there is no archive, run's folder or file of forecasts '{each}'.")
        else:
            paths.append(fspath(each))
    short = [Path(path).absolute().name for path in paths]
    names = short if len(set(short)) == len(short) else paths
    return [name if names.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(names, 1)]


def _is_file(name: str) -> bool:
    try:
        return bool(split_name(name))
    except UserError:
        return False


def _own_readings(given: Sequence[Any]) -> Record:
    for each in given:
        if not isinstance(each, pd.DataFrame) and saved_peaks.are_in(folder := Path(each).expanduser()):
            return saved_peaks.readings_in(folder)
    raise UserError(
        "the readings are missing. Name them with data.target=FILE[:COLUMN], or target= in Python."
    )


def _readings(target: Readings, series: str | None, step: Duration | None, options: ReadOptions) -> Record:
    """A column that is plainly one of gauges' ids need not be named."""
    if isinstance(target, str | PathLike):
        if series is None:
            table = read_table(split_name(fspath(target))[0], options)
            column = gauge_column(table, None)
            series = None if column is None else table.names[column]
        return file.load(fspath(target), series=series, step=step, read=options)
    frame = by_time(target)
    table = table_of(frame.head(1))
    column = table.require(series) if series else gauge_column(table, None)
    if column is None and isinstance(target, pd.Series) and frame.shape[1] == 2:
        column = 0
    ids = None if column is None else frame.pop(frame.columns[column])
    if frame.shape[1] != 1:
        raise UserError(f"target needs one column of readings, and has: {', '.join(frame.columns)}.")
    record = frame_inputs(frame, False, ids).for_training(step)
    return replace(record, series_column="" if ids is None else str(ids.name))


def _source(name: str, given: Forecasts, readings: Record, options: ReadOptions) -> Source:
    if isinstance(given, pd.DataFrame):
        if given.empty:
            raise UserError(f"{name} has no forecasts.")
        frame = given.reset_index(drop=not any(given.index.names), allow_duplicates=True)
        return table_source(name, table_of(frame, name), None, readings, options)
    if not (folder := Path(given).expanduser()).is_dir():
        path, wanted = split_name(fspath(given))
        return table_source(name, read_table(path, options), wanted, readings, options)
    if is_archive(folder):
        return archive_source(name, folder, readings)
    if (folder / PREDICTIONS).is_file():
        return run_source(name, folder)
    raise UserError(f"{given} is neither an archive of xtreme predict nor the folder of a finished run.")
