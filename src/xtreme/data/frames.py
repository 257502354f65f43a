"""Which column of a user's frame is the target, the rain and the ids. The reader does the rest, as for a file."""

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from xtreme.data.ids import categories_of, id_column
from xtreme.data.inputs import UserReadings, only, refuse_unless_rain
from xtreme.data.record import Record
from xtreme.errors import UserError
from xtreme.reading import (
    AIR_TEMPERATURE,
    Reader,
    ReadOptions,
    by_time,
    for_temperatures,
    kind_of,
    read_frame,
    without_unit,
)

if TYPE_CHECKING:  # it imports torch, which reading a file does without
    from xtreme.data.layout import Layout


def frame_to_record(readings: pd.DataFrame | pd.Series, layout: "Layout") -> Record:
    """One series. Columns are matched by the names used in training, or else taken in order."""
    frame = _in_order(by_time(readings), layout.columns)
    return frame_inputs(frame, layout.has_rain, None, layout.has_temperature).for_model(
        layout.step, layout.rain_unit
    )[0]


def gauges_to_records(
    frame: pd.DataFrame,
    series: str | None,
    layout: "Layout",
    names: tuple[str, ...] | None,
    step: pd.Timedelta | None,
) -> list[Record]:
    """The same for a frame `by_time` that may have ids. Without a `step`, there is a record for each step.

    Without `names`, it is a target and any rain, in that order unless their names tell otherwise, and any
    column that is named as a temperature.
    """
    column = id_column(frame, series, layout.series_column, names or ())
    ids, frame = (None, frame) if column is None else (frame[column], frame.drop(columns=column))
    warm = [name for name in frame.columns[1:] if AIR_TEMPERATURE.search(name)][:1] if names is None else []
    temperature, frame = frame[warm], frame.drop(columns=warm)
    if names is not None:
        frame = _in_order(frame, names)
    elif not 1 <= frame.shape[1] <= 2:
        raise UserError(
            f"the model needs a column of flow, and then any of rain; the readings have {', '.join(frame.columns)}. "
            "Several gauges go one below the other, with a column of ids."
        )
    elif [kind_of(name) == "rain" for name in frame.columns] == [True, False]:
        frame = frame.iloc[:, ::-1]
    if names is None:
        whole = frame.assign(**{name: each.to_numpy() for name, each in temperature.items()})
        inputs = frame_inputs(whole, frame.shape[1] == 2, ids, bool(warm))
    else:
        inputs = frame_inputs(frame, layout.has_rain, ids, layout.has_temperature)
    if inputs.has_rain and frame.columns[1] not in (names or ()) and kind_of(frame.columns[0]) != "rain":
        refuse_unless_rain(*inputs.columns[:2])
    return inputs.for_model(step, layout.rain_unit)


def gauges_to_record(
    frame: pd.DataFrame,
    series: str | None,
    layout: "Layout",
    names: tuple[str, ...] | None,
    step: pd.Timedelta | None,
) -> Record:
    """For gauges that have one step."""
    return only(gauges_to_records(frame, series, layout, names, step))


def frame_inputs(
    frame: pd.DataFrame, has_rain: bool, ids: pd.Series | None = None, has_temperature: bool = False
) -> UserReadings:
    """A frame with a time index and the columns target, rain, covariates, temperature."""
    reader = Reader(ReadOptions(), in_service=True)
    gauges = None if ids is None else pd.Series(categories_of(ids))
    columns = read_frame(
        frame.iloc[:, : frame.shape[1] - has_temperature], reader, 1 if has_rain else None, gauges
    )
    if has_temperature:
        columns += read_frame(
            frame.iloc[:, -1:], replace(reader, options=for_temperatures(reader.options)), ids=gauges
        )
    return UserReadings(columns, has_rain, reader.options, has_temperature=has_temperature)


def _in_order(frame: pd.DataFrame, names: tuple[str, ...]) -> pd.DataFrame:
    """As in a file, a name is found whatever its case and unit."""
    for spelling in (str, without_unit):
        found, wanted = ([spelling(name) for name in each] for each in (frame.columns, names))
        if len(set(wanted)) == len(wanted) and all(found.count(name) == 1 for name in wanted):
            return frame.iloc[:, [found.index(name) for name in wanted]]
    if len(frame.columns) != len(names):
        raise UserError(
            f"the model needs the columns {', '.join(names)}, by name or in that order; "
            f"the readings have {', '.join(map(str, frame.columns))}."
        )
    return frame
