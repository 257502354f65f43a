"""What is added to any source's readings, by the same code for training, the command, Python and serving."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from xtreme.data.rain_forecast import STAND_INS
from xtreme.data.record import Record
from xtreme.data.sources.rain_forecast_file import with_rain_forecast, with_rain_scenario
from xtreme.data.sources.rating_file import with_stage
from xtreme.data.sources.temperature_file import with_temperature_forecast
from xtreme.errors import UserError
from xtreme.reading import ReadOptions


@dataclass(frozen=True)
class FurtherInputs:
    """Under the names of their settings. Each table is a file's name or, in Python, a Series or a DataFrame."""

    rain_forecast: Any = None
    rain_scenario: Any = None
    temperature_forecast: Any = None
    stage: bool = False
    rating: Any = None

    @classmethod
    def among(cls, settings: Mapping[str, Any]) -> Self:
        return cls(**{each.name: settings[each.name] for each in fields(cls) if each.name in settings})

    @classmethod
    def for_prediction(cls, settings: Mapping[str, Any]) -> Self:
        """It has no future to take the weather from."""
        for key in ("rain_forecast", "temperature_forecast"):
            if isinstance(name := settings.get(key), str) and name in STAND_INS:
                raise UserError(f"data.{key}={name} is for training. To predict, name a file.")
        return cls.among(settings)

    def added_to_all(self, records: Sequence[Record], options: ReadOptions = ReadOptions()) -> list[Record]:  # noqa: B008
        """The gauges of a network may be in several records, and a file's ids in only one of them."""
        ids = tuple(name for record in records for name in record.series)
        return [
            replace(self.added_to(replace(each, series=ids), options), series=each.series) for each in records
        ]

    def added_to(self, record: Record, options: ReadOptions = ReadOptions()) -> Record:  # noqa: B008 (frozen)
        if self.rain_scenario is None:
            record = with_rain_forecast(record, self.rain_forecast, options)
        elif self.rain_forecast is None:
            record = with_rain_scenario(record, self.rain_scenario, options)
        else:
            raise UserError(
                "a rain scenario takes the place of the precipitation forecast. Give one of the two."
            )
        record = with_temperature_forecast(record, self.temperature_forecast, options)
        return with_stage(record, self.stage, self.rating, options)
