"""For each task: the columns and parameters of a request, and the call of the predictor that they become."""

import json
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import asdict
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from xtreme.caveats import gathering
from xtreme.data.dataset import Dataset
from xtreme.data.rain_forecast import UniformStorm
from xtreme.errors import UserError
from xtreme.forecast.predictor import Forecaster
from xtreme.generation.predictor import Synthesiser
from xtreme.maxima.predictor import MaximaPredictor
from xtreme.operations.serving.example import complete_history
from xtreme.reading import by_time
from xtreme.training.predictor import Predictor

MOST_VALUES = 1_000_000  # in one answer of a generator, which is held in memory as JSON
_WEATHER = ["rain_forecast", "rain_scenario", "temperature_forecast"]


class Endpoint(ABC):
    parameters: ClassVar[dict[str, tuple[str, Any]]]  # the MLflow type and the default of each

    def __init__(self, predictor: Any) -> None:
        self.predictor = predictor

    @abstractmethod
    def columns(self) -> list[str]:
        """All that a request may have. MLflow drops any others."""

    @abstractmethod
    def example(self, dataset: Dataset) -> pd.DataFrame: ...

    @abstractmethod
    def answer(self, frame: pd.DataFrame, parameters: dict[str, Any]) -> pd.DataFrame: ...

    def example_answer(self, example: pd.DataFrame) -> pd.DataFrame:
        """It shows the columns of an answer."""
        return self.answer(example, {})


class _FromReadings(Endpoint):
    parameters: ClassVar = {
        "origin": ("string", None),
        "threshold": ("double", None),
        "strict": ("boolean", False),
        "check_names": ("boolean", True),
        "check_units": ("boolean", True),
    }

    @property
    def inputs(self) -> list[str]:
        """The names of training. One that is taken, such as `series`, gets `.1` as in pandas."""
        names = ["time", "series"]
        for column in self.predictor.layout.columns:
            numbered = (f"{column}.{number}" if number else column for number in range(len(names) + 1))
            names.append(next(name for name in numbered if name not in names))
        return names[2:]

    def columns(self) -> list[str]:
        return list(dict.fromkeys(["time", *self.inputs, *self._id_names]))

    @property
    def _id_names(self) -> list[str]:
        trained = self.predictor.layout.series_column
        return [trained, "series"] if trained and trained not in ("time", *self.inputs) else ["series"]

    def _ids(self, frame: pd.DataFrame) -> pd.Series | None:
        ids = next((frame[name] for name in self._id_names if name in frame), None)
        if ids is not None and not ids.map(pd.api.types.is_scalar).all():
            raise UserError(f"column '{ids.name}' must hold one id in each row, as text or a number.")
        return ids

    def example(self, dataset: Dataset) -> pd.DataFrame:
        rows, record = complete_history(dataset), dataset.record
        times = np.datetime_as_string(record.times[rows], "s", "UTC" if record.zoned else "naive")
        return pd.DataFrame({"time": times, **dict(zip(self.inputs, record.values[rows].T, strict=True))})

    def _readings(self, frame: pd.DataFrame) -> pd.DataFrame:
        if missing := [name for name in self.inputs if name not in frame]:
            raise UserError(
                f"the model needs the columns time, {', '.join(self.inputs)}; "
                f"the readings lack {', '.join(missing)}."
            )
        return frame[self.inputs].set_axis(_times(frame))


class _Forecasts(_FromReadings):
    """The weather to come is in columns of its own, in rows after the readings. `member` tells an ensemble's apart."""

    parameters: ClassVar = _FromReadings.parameters | {
        "warning": ("boolean", False),  # answer with `warning`, not `predict`
        "warning_chance": ("double", None),
        "levels": ("string", None),  # JSON in place of `threshold`, since a parameter has but one type
        "max_age": ("string", None),
        "rain_scenario": ("string", None),  # such as 50/10h
    }

    def columns(self) -> list[str]:
        return list(dict.fromkeys([*super().columns(), *_WEATHER, "member"]))

    def example(self, dataset: Dataset) -> pd.DataFrame:
        record, example = dataset.record, super().example(dataset)
        gauge = record.series[record.series_of_rows()[complete_history(dataset).start]]
        return example.assign(series=gauge) if gauge else example

    def answer(self, frame: pd.DataFrame, parameters: dict[str, Any]) -> pd.DataFrame:
        arguments = dict(parameters)
        is_warning, chance = arguments.pop("warning", False), arguments.pop("warning_chance", None)
        if chance is not None and not is_warning:
            raise UserError("warning_chance has no part in a forecast. Set warning to true as well.")
        if (levels := arguments.pop("levels", None)) is not None:
            if arguments.get("threshold") is not None:
                raise UserError("levels takes the place of threshold. Give one of the two.")
            arguments["threshold"] = _levels(levels)
        readings = self._readings(frame)
        if (ids := self._ids(frame)) is not None:
            readings = readings.set_axis(pd.MultiIndex.from_arrays([ids.rename("series"), readings.index]))
        is_ahead = frame.filter(_WEATHER).notna().any(axis=1).to_numpy()
        # The parameter is text from a client, and so must never be taken for the name of a file.
        if (storm := arguments.get("rain_scenario")) is not None and not UniformStorm.parse(storm):
            raise UserError("the parameter rain_scenario is an amount and its duration, as in 50/10h.")
        for name in frame.filter(_WEATHER).dropna(axis=1, how="all"):
            if arguments.get(name) is not None:
                raise UserError(f"{name} is both a parameter and a column. Give one of the two.")
            arguments[name] = _weather(frame.set_axis(readings.index), name)
        readings = readings[~is_ahead | readings.notna().any(axis=1).to_numpy()]
        if is_warning:
            return _with_nulls(self.predictor.warning(readings, warning_chance=chance, **arguments))
        return self.predictor.predict(readings, **arguments)


class _Maxima(_FromReadings):
    """Other models' forecasts are the rows that have `issued`."""

    @property
    def _models(self) -> list[str]:
        return list(self.predictor.facts["forecast_models"])

    def columns(self) -> list[str]:
        return list(dict.fromkeys(super().columns() + (["issued", *self._models] if self._models else [])))

    def answer(self, frame: pd.DataFrame, parameters: dict[str, Any]) -> pd.DataFrame:
        if (ids := self._ids(frame)) is not None and ids.nunique() > 1:
            raise UserError("the readings hold several series. Ask a model of maxima for one at a time.")
        forecasts = None
        if self._models and "issued" in frame and (is_forecast := frame["issued"].notna()).any():
            forecasts = frame[is_forecast].filter(["issued", "time", *self._models])
            frame = frame[~is_forecast]
        return self.predictor.predict(self._readings(frame), forecasts=forecasts, **parameters)


class _Windows(Endpoint):
    """One row, with the arguments of `generate`."""

    parameters: ClassVar = {}

    def columns(self) -> list[str]:
        return ["count", "maximum", "return_period", "seed", "sampling_steps"]

    def example(self, dataset: Dataset) -> pd.DataFrame:
        return pd.DataFrame({"count": [10], "seed": [0]})

    def example_answer(self, example: pd.DataFrame) -> pd.DataFrame:
        """A large diffusion model would take seconds to draw one."""
        return pd.DataFrame({"sample": [0], "step": [0], "value": [0.0]})

    def answer(self, frame: pd.DataFrame, parameters: dict[str, Any]) -> pd.DataFrame:
        if len(frame) != 1 or "count" not in frame or frame["count"].isna().all():
            raise UserError(f"a request is one row, with count and any of {', '.join(self.columns()[1:])}.")
        request = {name: _plain(value) for name, value in frame.dropna(axis=1).to_dict("records")[0].items()}
        most = max(MOST_VALUES // self.predictor.layout.horizon, 1)
        if isinstance(request["count"], int) and request["count"] > most:
            raise UserError(
                f"count={request['count']} is over the {most:,} windows of one answer. "
                "Ask again with another seed, or use xtreme generate."
            )
        with gathering() as remarks:
            table: pd.DataFrame = self.predictor.generate(**request)
        table.attrs = asdict(remarks)
        return table


def endpoint_of(predictor: Predictor) -> Endpoint:
    for kind, endpoint in ((Forecaster, _Forecasts), (MaximaPredictor, _Maxima), (Synthesiser, _Windows)):
        if isinstance(predictor, kind):
            return endpoint(predictor)
    raise UserError(f"a {type(predictor).__name__} is of no task that can be served.")


def _weather(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    given = frame[frame[name].notna()]
    try:
        weather = pd.to_numeric(given[name]).to_frame()
    except (TypeError, ValueError) as error:
        raise UserError(f"column '{name}' is not all numbers ({error}).") from error
    return weather.assign(member=given["member"].to_numpy()) if "member" in given else weather


def _times(frame: pd.DataFrame) -> pd.DatetimeIndex:
    if frame.empty:
        raise UserError("the frame has no readings.")
    try:
        return by_time(frame.filter(["time"])).index.rename("time")
    except UserError as error:
        raise UserError(
            "every row needs a `time` such as 2024-03-01T06:00, with a zone in all rows or none."
        ) from error


def _levels(text: str) -> list[Any] | dict[str, Any]:
    """Never a string, which would name a file on the server."""
    with suppress(ValueError, RecursionError):
        if isinstance(levels := json.loads(text), list | dict):
            return levels
    raise UserError('levels must be JSON text, such as [20, 40, 60] or {"alert": 20, "flood": 40}.')


def _with_nulls(table: pd.DataFrame) -> pd.DataFrame:
    """None for what is unknown: MLflow would write NaN, which is not JSON."""
    gaps = table.loc[:, table.isna().any()]
    return table.assign(
        **{name: each.astype(object).where(each.notna(), None) for name, each in gaps.items()}
    )


def _plain(value: Any) -> Any:
    """pandas makes floats of a row's whole numbers when one of the others is a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value
