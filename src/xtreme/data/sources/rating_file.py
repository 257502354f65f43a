"""`data.stage` and `data.rating`: a target that is a stage, and the rating curves of its gauges."""

import re
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.ids import as_ids, matched
from xtreme.data.record import Record
from xtreme.errors import UserError, some_of
from xtreme.hydrology.rating import RatingCurve
from xtreme.reading import ReadOptions, as_text, parse_numbers, read_table, vocabulary

Rating: TypeAlias = str | PathLike[str] | pd.DataFrame

# INDEP and DEP are the US Geological Survey's names.
_STAGE = re.compile(r"stage|level|height|elevation|wasserstand|hauteur|^(h|w|indep)\b", re.IGNORECASE)
_FLOW = re.compile(r"flow|discharge|abfluss|durchfluss|d[ée]bit|caudal|^(q|dep)\b", re.IGNORECASE)


def with_stage(record: Record, stage: bool | None, rating: Rating | None, options: ReadOptions) -> Record:
    """A rating curve makes the target a stage, too."""
    if rating is None:
        return replace(record, is_stage=True) if stage else record
    if isinstance(rating, pd.DataFrame):
        label, table = "the rating", _from_frame(rating, record.series_column)
    elif isinstance(rating, str | PathLike):
        label, path = fspath(rating), Path(rating).expanduser()
        if not path.is_file():
            raise UserError(f"there is no file '{label}'. data.rating names a table of stages and flows.")
        table = _from_file(path, record.series_column, ReadOptions(decimal=options.decimal))
        record = replace(record, checksums=record.checksums | checksums(path))
    else:
        raise UserError("the rating must be a file, or a DataFrame with the columns stage and flow.")
    curves = {str(name): _curve(rows, label, str(name)) for name, rows in table.dropna().groupby("series")}
    return replace(record, is_stage=True, ratings=_by_gauge(record, curves, label))


def _columns(names: list[str], trained: str, label: str) -> tuple[int, int, int | None]:
    """Of the stages, the flows and any ids."""
    stages, flows = ([c for c, name in enumerate(names) if each.search(name)] for each in (_STAGE, _FLOW))
    if len(stages) != 1 or len(flows) != 1 or stages == flows:
        raise UserError(f"{label} needs one column 'stage' and one 'flow'. It has: {some_of(names)}.")
    ids = [c for c, name in enumerate(names) if name in (trained, "series") or vocabulary.PLACE.search(name)]
    ids += [c for c, name in enumerate(names) if vocabulary.KEY.search(name)]
    return stages[0], flows[0], next(iter(ids), None)


def _from_file(path: Path, trained: str, options: ReadOptions) -> pd.DataFrame:
    table = read_table(path, options, re.compile(f"{_STAGE.pattern}|{_FLOW.pattern}", re.IGNORECASE))
    stage, flow, ids = _columns(table.names, trained, str(path))
    return pd.DataFrame(
        {
            "stage": parse_numbers(table, stage, options, False)[0],
            "flow": parse_numbers(table, flow, options, False)[0],
            "series": "" if ids is None else as_text(table.columns[ids]).to_pylist(),
        }
    )


def _from_frame(frame: pd.DataFrame, trained: str) -> pd.DataFrame:
    frame = frame.reset_index(drop=not any(frame.index.names))
    stage, flow, ids = _columns([*map(str, frame.columns)], trained, "the rating")
    try:
        numbers = pd.DataFrame(frame.iloc[:, [stage, flow]].to_numpy(np.float64), columns=["stage", "flow"])
    except (TypeError, ValueError) as error:
        raise UserError(f"the rating is not all numbers ({error}).") from error
    return numbers.assign(series="" if ids is None else as_ids(frame.iloc[:, ids]))


def _curve(rows: pd.DataFrame, label: str, name: str) -> RatingCurve:
    try:
        if not np.isfinite(rows[["stage", "flow"]]).all(axis=None):
            raise ValueError("not all of its numbers are finite")
        return RatingCurve.through(rows["stage"], rows["flow"])
    except ValueError as error:
        which = f" for '{name}'" if name else ""
        raise UserError(f"{label} is no rating curve{which}: {error}.") from None


def _by_gauge(record: Record, curves: dict[str, RatingCurve], label: str) -> dict[str, RatingCurve]:
    if not curves:
        raise UserError(f"{label} has no row with both a stage and a flow.")
    if len(record.series) == len(curves) == 1 and "" in (*record.series, *curves):
        return dict(zip(record.series, curves.values(), strict=True))
    if "" in curves:
        column = record.series_column or "series"
        raise UserError(
            f"a rating curve holds for one gauge. Give each row of {label} its id, in '{column}'."
        )
    if not (found := matched(record.series, curves)):
        raise UserError(f"{label} is for {some_of([*curves])}, and the readings have none of these ids.")
    return {name: curves[given] for name, given in found.items()}
