"""A frame becomes a file, so that its run can be checked, resumed and repeated like any other."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from xtreme.atomic import write_bytes
from xtreme.errors import UserError, suggestion
from xtreme.reading import by_time


def saved_frame(
    readings: pd.DataFrame | pd.Series, target: str | None, inputs: Sequence[str], series: str | None
) -> tuple[Path, str]:
    """The file and the target's name. Equal frames get one file, so that a table can compare their runs."""
    frame = by_time(readings)
    names, others = list(frame.columns), [*map(str, inputs), *([] if series is None else [str(series)])]
    candidates = [name for name in names if name not in others] if target is None else [str(target)]
    for name in (*candidates, *others):
        if names.count(name) != 1:
            found = "several columns" if name in names else "no column"
            hint = "" if name in names else suggestion(name, names)
            raise UserError(f"the frame has {found} '{name}'.{hint} Its columns are: {', '.join(names)}.")
    if len(candidates) != 1:
        raise UserError(f"say which column to model with target=. The frame has: {', '.join(names)}.")
    if frame.empty or frame.index.hasnans:
        raise UserError("the frame has no rows, or a row with no time.")

    table = frame[list(dict.fromkeys([*candidates, *others]))]
    table.index = pd.DatetimeIndex(table.index).as_unit("us")  # equal times may come in any resolution
    # As text, whatever is no number is judged as in any file.
    table = table.astype(dict.fromkeys(table.select_dtypes(exclude="number").columns, "string"))
    if isinstance(readings, pd.Series) and readings.name is None:
        table, candidates = table.rename(columns={"0": "value"}), ["value"]
    table = table.rename_axis("datetime" if "time" in table else "time").reset_index()
    return saved_table(table), candidates[0]


def saved_table(table: pd.DataFrame) -> Path:
    """Its columns, in a file that is named by its checksum."""
    content = table.to_parquet(index=False)
    path = Path("outputs/frames", f"{hashlib.sha256(content).hexdigest()[:16]}.parquet").resolve()
    write_bytes(path, content)
    return path
