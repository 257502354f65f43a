"""JSON: the two forms of the USGS services, and a plain list of records."""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from xtreme.errors import UserError
from xtreme.reading.table import Table

Record = dict[str, Any]


def read_json(text: bytes, label: str) -> Table:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise UserError(f"{label} is not valid JSON ({error}). It may be cut short: get it again.") from error
    try:
        if isinstance(document, list):
            return _table(label, "JSON records", document)
        if "features" in document:
            return _water_data(document["features"], label)
        return _water_services(document["value"]["timeSeries"], label)
    except (KeyError, IndexError, TypeError, AttributeError, ValueError) as error:
        raise UserError(
            f"{label} is JSON, but neither a USGS response nor a list of records. Save its readings as CSV."
        ) from error


def _water_services(all_series: list[Record], label: str) -> Table:
    readings, descriptions, codes = [], {}, set()
    for series in all_series:
        variable = series["variable"]
        codes.add(variable.get("noDataValue"))
        for number, sensor in enumerate(series["values"], start=1):
            name = series["name"] if len(series["values"]) == 1 else f"{series['name']}:{number}"
            descriptions[name] = variable.get("variableDescription") or ""
            readings += [(name, point["dateTime"], point.get("value")) for point in sensor["value"]]
    preamble = "\n".join(f"missing: {code}" for code in codes)
    return _table(label, "USGS JSON", _by_time(readings), preamble=preamble, descriptions=descriptions)


def _water_data(features: list[Record], label: str) -> Table:
    readings, descriptions = [], {}
    for point in (feature["properties"] for feature in features):
        parts = (point["monitoring_location_id"], point["parameter_code"], point.get("statistic_id"))
        name = ":".join(filter(None, parts))
        descriptions[name] = point.get("unit_of_measure") or ""
        readings.append((name, point["time"], point.get("value")))
    return _table(label, "USGS JSON", _by_time(readings), descriptions=descriptions)


def _by_time(readings: Iterable[tuple[str, str, Any]]) -> list[Record]:
    """One record for each time, and a further one where a series repeats that time."""
    records: dict[tuple[str, int], Record] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for name, time, value in readings:
        seen[name, time] += 1
        records.setdefault((time, seen[name, time]), {"time": time})[name] = value
    return list(records.values())


def _table(label: str, format: str, records: list[Record], **details: Any) -> Table:
    names = list(dict.fromkeys(name for record in records for name in record))
    columns = [
        pa.array([_text(record[name]) if name in record else None for record in records], pa.string())
        for name in names
    ]
    return Table(label, format, names, columns, np.arange(1, len(records) + 1), **details)


def _text(value: object) -> str:
    return "" if value is None else str(value).strip()
