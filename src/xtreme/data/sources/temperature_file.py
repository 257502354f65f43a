"""`data.temperature_forecast`."""

from typing import Any

from xtreme.data.record import Record
from xtreme.data.weather_forecast import OBSERVED
from xtreme.errors import UserError
from xtreme.reading import ReadOptions


def with_temperature_forecast(record: Record, given: Any, options: ReadOptions) -> Record:
    if given is None or record.temperature_forecast or (isinstance(given, str) and given == OBSERVED):
        return record
    raise UserError("data.temperature_forecast takes `observed`, or a data set's `archive`.")
