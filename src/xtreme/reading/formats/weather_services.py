"""The JSON of two weather services, rewritten as plain records whose amounts end at their times."""

import re
from contextlib import suppress
from typing import Any

import pandas as pd

_HOUR = pd.Timedelta(hours=1)
_LONGEST = 24 * 16  # hours of one interval
_NEXT = re.compile(r"next_(\d+)_hours")


def with_plain_times(document: Any) -> Any:
    """Any other document stays as it is, and so does one that breaks its service's schema."""
    with suppress(AttributeError, KeyError, TypeError, ValueError):
        properties = document.get("data", document).get(
            "properties", document
        )  # a client may wrap the answer
        if "quantitativePrecipitation" in properties:
            return _national_weather_service(properties)
        if "instant" in properties["timeseries"][0]["data"]:
            return _met_norway(properties)
    return document


def _national_weather_service(properties: dict[str, Any]) -> list[dict[str, Any]]:
    """A value holds for an interval, such as 2024-03-01T06:00:00+00:00/PT6H. It becomes one for each hour."""
    records: dict[pd.Timestamp, dict[str, Any]] = {}
    for name, is_amount in (("quantitativePrecipitation", True), ("temperature", False)):
        layer = properties.get(name, {})
        column = f"{name} ({layer.get('uom', '').rpartition(':')[2]})"
        for entry in layer.get("values", []):
            start, length = entry["validTime"].split("/")
            hours = min(pd.Timedelta(length) // _HOUR, _LONGEST)
            for hour in range(hours if entry["value"] is not None else 0):
                time = pd.Timestamp(start) + (hour + is_amount) * _HOUR
                records.setdefault(time, {})[column] = entry["value"] / (hours if is_amount else 1)
    return _in_order(records)


def _met_norway(properties: dict[str, Any]) -> list[dict[str, Any]]:
    """An entry has the amounts of the next 1, 6 and 12 hours. The shortest periods are taken first."""
    entries = {pd.Timestamp(entry["time"]): entry["data"] for entry in properties["timeseries"]}
    periods = [
        (min(int(hours[1]), _LONGEST), start, period["details"].pop("precipitation_amount"))
        for start, entry in entries.items()
        for key, period in entry.items()
        if (hours := _NEXT.fullmatch(key)) and "precipitation_amount" in period.get("details", {})
    ]
    rain: dict[pd.Timestamp, float] = {}
    # Of periods that overlap, the later one has fewer hours in common with the finer ones.
    for length, start, amount in sorted(periods, key=lambda period: (period[0], -period[1].value)):
        ends = [start + hour * _HOUR for hour in range(1, length + 1)]
        rest, unknown = (
            amount - sum(rain.get(end, 0) for end in ends),
            [end for end in ends if end not in rain],
        )
        rain |= {end: max(rest, 0) / len(unknown) for end in unknown}
    records = {time: {"data": entry} for time, entry in entries.items()}
    for time, amount in rain.items():
        records.setdefault(time, {})["precipitation_amount (mm)"] = amount
    return _in_order(records)


def _in_order(records: dict[pd.Timestamp, dict[str, Any]]) -> list[dict[str, Any]]:
    return [{"time": time.isoformat(), **records[time]} for time in sorted(records)]
