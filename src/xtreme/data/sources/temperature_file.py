"""`data.temperature_forecast`."""

from dataclasses import replace

from xtreme.data.record import Record
from xtreme.data.sources.weather_columns import TEMPERATURE
from xtreme.data.sources.weather_table import Given, names_archive, read_weather
from xtreme.data.weather_forecast import OBSERVED, TemperatureForecast
from xtreme.reading import ReadOptions


def with_temperature_forecast(record: Record, given: Given | None, options: ReadOptions) -> Record:
    """The record with the forecasts in a file or a frame; unchanged if `given` is neither."""
    if given is None or (isinstance(given, str) and given == OBSERVED):
        return record
    if names_archive(given, TemperatureForecast.variable, record.temperature_forecast is not None):
        return record
    table = read_weather(record, given, TEMPERATURE, options)
    forecast = table.as_forecast(TemperatureForecast, record)
    return replace(record, temperature_forecast=forecast, checksums=record.checksums | table.checksums)
