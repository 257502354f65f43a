"""The series in a tree of mappings and lists, as JSON and XML give one, found by their shape."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest
from typing import Any

import pandas as pd

from xtreme.errors import UserError
from xtreme.reading.formats.blocks import Block, stack
from xtreme.reading.formats.unpacking import DEEPEST_DOCUMENT, check_size
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.header import is_number
from xtreme.reading.tables.table import Table
from xtreme.reading.time.dates import is_stamp

Columns = dict[str, list[str | None]]
Facts = dict[str, str]

_SAMPLED = 20
_MOST_FIELDS = 500
_WRAPPED = {
    "value",
    "title",
    "href",
    "code",
    "name",
    "id",
    "@id",
}  # keys that leave the meaning to their parent's
_HEADINGS = ("columns", "fields", "headers", "header", "names")
_COUNTED_TIME = re.compile(r"date|time|epoch|^(t|ts|dt|x|index)$", re.IGNORECASE)


def read_tree(document: object, label: str, format: str) -> Table:
    try:
        blocks = [block for block in _blocks(document, "", {}, 0) if _has_values(block)]
    except RecursionError as error:
        raise too_deep(label) from error
    except OverflowError as error:
        raise UserError(
            f"{label} has records of more than {_MOST_FIELDS} fields, or times out of range."
        ) from error
    # A lone record with a date is a fact about the station, unless it is like the readings.
    kinds = {(block.place, *block.columns) for block in blocks if len(block) > 1}
    blocks = [block for block in blocks if not kinds or (block.place, *block.columns) in kinds]
    if not blocks:
        raise UserError(
            f"{label} is {format}, but holds no list of times with values. If it is a service's answer, "
            "check the station and the dates that you asked for."
        )
    return stack(_without_metadata(blocks), label, format)


def too_deep(label: str) -> UserError:
    return UserError(
        f"{label} is nested deeper than the limit of {DEEPEST_DOCUMENT} levels. Save its readings as CSV."
    )


def _blocks(node: Any, place: str, facts: Facts, depth: int) -> Iterator[Block]:
    if depth > DEEPEST_DOCUMENT:
        raise RecursionError
    if isinstance(node, dict):
        facts = facts | _facts(node, depth)
        if columns := _by_time(node, place) or _side_by_side(node):
            yield Block(columns, facts, place)
            return
        for key, child in node.items():
            if isinstance(child, list) and (columns := _rows(child, node) or _spaced(child, facts)):
                yield Block(columns, facts, key)
            elif isinstance(child, dict | list):
                yield from _blocks(child, key, facts, depth + 1)
    elif isinstance(node, list):
        if columns := _rows(node, {}):
            yield Block(columns, facts, place)
            return
        are_records = _are_records(node)
        # A station may have a date of its own, such as that of its opening, and hold its series within.
        holders = (
            item
            for item in node
            if isinstance(item, list) or (isinstance(item, dict) and not are_records) or _holds_a_list(item)
        )
        inner = [block for item in holders for block in _blocks(item, place, facts, depth + 1)]
        if are_records and not any(map(_is_a_series, inner)):
            yield Block(_records(node, depth), facts, place)
        else:
            yield from inner


def _holds_a_list(node: object, depth: int = 0) -> bool:
    """Of several records or rows, or of many values."""
    if isinstance(node, list):
        return len(node) > 3 or any(isinstance(item, dict | list) for item in node)
    return (
        isinstance(node, dict)
        and depth < DEEPEST_DOCUMENT
        and any(_holds_a_list(child, depth + 1) for child in node.values() if not isinstance(child, str))
    )


def _are_records(items: list[Any]) -> bool:
    """`[{"time": ..., "value": ...}, ...]`"""
    return _mostly(
        isinstance(item, dict) and any(_is_time(value, key) for key, value in _fields(item, 0).items())
        for item in _sample(items)
    )


def _records(items: list[Any], depth: int) -> Columns:
    rows = [row for item in items if isinstance(item, dict) for row in _exploded(item, depth)]
    paths = list(dict.fromkeys(path for row in rows for path in row))
    if len(paths) > _MOST_FIELDS:
        raise OverflowError
    check_size(8 * len(paths) * len(rows), "the records unpack to")
    return {
        name: [_text(row[path]) if path in row else None for row in rows]
        for path, name in zip(paths, _short_names(paths), strict=True)
    }


def _exploded(record: dict[str, Any], depth: int) -> list[dict[str, Any]]:
    """One row; or several, where a time has a list of quantities, each with its value."""
    fields = _fields(record, depth)
    for key, inner in record.items():
        if isinstance(inner, list) and inner and all(isinstance(item, dict) for item in inner):
            rows = [_fields(item, depth) for item in inner]
            if any(map(vocabulary.VALUE.search, rows[0])) and not any(map(vocabulary.VALUE.search, fields)):
                return [
                    fields
                    | {
                        ("parameter" if name == "name" else f"{key}.{name}"): cell
                        for name, cell in row.items()
                    }
                    for row in rows
                ]
    return [fields]


def _fields(record: dict[str, Any], depth: int, prefix: str = "") -> dict[str, Any]:
    """The plain values of a record, by their dotted paths."""
    if depth > DEEPEST_DOCUMENT:
        raise RecursionError
    fields = {}
    for key, value in record.items():
        if isinstance(value, dict):
            fields.update(_fields(value, depth + 1, f"{prefix}{key}."))
        elif not isinstance(value, list):
            fields[prefix + key] = value
        elif vocabulary.VALUE.search(key):  # a value in a list of its own, or two that clash
            fields[prefix + key] = value[0] if len(set(map(str, value))) == 1 else None
        elif key == "qualifier":
            fields[prefix + key] = ",".join(map(_text, value))
    return fields


def _short_names(paths: Sequence[str]) -> list[str]:
    """As much of the end of each path as tells it from the others."""
    keys = [path.split(".") for path in paths]
    for path in keys:
        if len(path) > 1 and (path[-1] == "@id" or (path[-1] == "value" and _is_wrapper(path[-2]))):
            path.pop()
    names = []
    for path, whole in zip(keys, paths, strict=True):
        ends = (path[-count:] for count in range(1, len(path) + 1))
        own = (end for end in ends if sum(other[-len(end) :] == end for other in keys) == 1)
        names.append(".".join(next(own, [whole])))
    return names


def _is_wrapper(key: str) -> bool:
    """Whether `key.value` is the text of an XML element that also has attributes."""
    return bool(vocabulary.VALUE.search(key) or vocabulary.TIME.search(key))


def _rows(items: list[Any], parent: dict[str, Any]) -> Columns | None:
    """`[[time, value], ...]`, perhaps below a row of names or beside an index; or `[time, value, time, ...]`."""
    headings: Any = next((parent[key] for key in _HEADINGS if isinstance(parent.get(key), str | list)), [])
    names = headings.split(",") if isinstance(headings, str) else headings
    if len(items) > 1 and _is_time(items[0]) and not _is_time(items[1]):
        pairs = zip(items[::2], items[1::2], strict=False)
        items = [[time, *(value if isinstance(value, list) else [value])] for time, value in pairs]
        names = ["time", "value", "flag"]
    if not items or not all(isinstance(item, list) for item in items):
        return None
    if (
        isinstance(index := parent.get("index"), list)
        and len(index) == len(items)
        and _is_time(index[0], "index")
    ):
        items, names = [[time, *row] for time, row in zip(index, items, strict=True)], ["time", *names]
    if all(isinstance(cell, str) and not _is_time(cell) for cell in items[0]):
        names, items = items[0], items[1:]
    if not _mostly(
        any(_is_time(cell, "" if i else "time") for i, cell in enumerate(row)) for row in _sample(items)
    ):
        return None
    if (width := max(map(len, items))) > _MOST_FIELDS:
        raise OverflowError
    check_size(8 * width * len(items), "the rows unpack to")
    names = [_text(name.get("name") if isinstance(name, dict) else name) for name in names] or [
        "time",
        "value",
    ]
    names = [
        name or str(number) for number, (name, _) in enumerate(zip_longest(names[:width], range(width)), 1)
    ]
    return {name: [*map(_text, cells)] for name, cells in zip(names, zip_longest(*items), strict=True)}


def _side_by_side(node: dict[str, Any]) -> Columns | None:
    """`{"time": [...], "rain": [...]}`, where the lists of values may also lie deeper."""
    for key, times in node.items():
        if _is_flat(times) and all(_is_time(item, key) for item in times[:_SAMPLED]):
            lists = dict(islice(_lists_of(len(times), node, "", 0), _MOST_FIELDS + 1))
            if len(lists) > _MOST_FIELDS:
                raise OverflowError
            names = _short_names([re.sub(r"\.(data|values)$", "", path) for path in lists])
            columns: Columns = {
                name: [*map(_text, items)] for name, items in zip(names, lists.values(), strict=True)
            }
            return columns if len(columns) > 1 else None
    return None


def _lists_of(length: int, node: Any, path: str, depth: int) -> Iterator[tuple[str, list[Any]]]:
    if _is_flat(node):
        if len(node) == length and not path.endswith((".coordinates", "bbox")):
            yield path, node
    elif isinstance(node, dict | list) and depth < DEEPEST_DOCUMENT:
        for key, child in node.items() if isinstance(node, dict) else enumerate(node, start=1):
            yield from _lists_of(length, child, f"{path}.{key}".lstrip("."), depth + 1)


def _is_flat(node: object) -> bool:
    return (
        isinstance(node, list)
        and bool(node)
        and not any(isinstance(item, dict | list) for item in _sample(node))
    )


def _by_time(node: dict[str, Any], place: str) -> Columns | None:
    """`{"2024-03-01": 1.5, ...}`, where each value may also be a record."""
    if not node or not all(_is_time(key, "time") for key in islice(node, _SAMPLED)):
        return None
    records = [
        {"time": time, **(value if isinstance(value, dict) else {place or "value": value})}
        for time, value in node.items()
    ]
    return _records(records, 0)


def _spaced(items: list[Any], facts: Facts) -> Columns | None:
    """WaterML's evenly spaced points, which have no times of their own."""
    if "baseTime" not in facts or "spacing" not in facts or _are_records(items):
        return None
    try:
        start, spacing = pd.Timestamp(facts["baseTime"]), pd.Timedelta(facts["spacing"])
        if re.match(r"P[^T]*[YM]", facts["spacing"]) or not (columns := _records(items, 0)):
            return None
        times = pd.date_range(start, periods=len(next(iter(columns.values()))), freq=spacing)
    except (ValueError, ZeroDivisionError):
        return None
    return {"time": [time.isoformat() for time in times], **columns}


def _facts(node: dict[str, Any], depth: int, parent: str = "") -> Facts:
    """What a mapping says outside its series. The nearer of two facts of one name holds."""
    if depth > DEEPEST_DOCUMENT:
        raise RecursionError
    facts: Facts = {}
    own: Facts = {}
    for key, value in islice(node.items(), _MOST_FIELDS):
        value = value[0] if isinstance(value, list) and len(value) == 1 else value
        if key == "forecastDate" and isinstance(value, dict):  # Delft-FEWS sets its date and its time apart
            own[key] = f"{_text(value.get('date'))} {_text(value.get('time'))}"
        elif isinstance(value, dict):
            facts = _facts(value, depth + 1, key) | facts
        elif not isinstance(value, list) and (text := _text(value)):
            if parent and key in _WRAPPED:
                own[parent] = own[parent] if parent in own and key not in ("value", "title") else text
                own[f"{parent}_{key}"] = text
            else:
                own[key] = text
    return facts | own


def _without_metadata(blocks: list[Block]) -> list[Block]:
    """Lists of a station's periods or positions have dates and numbers too, but no field that is a value."""
    plain = [block for block in blocks if any(map(vocabulary.VALUE.search, block.columns))]
    return plain if plain and max(map(len, plain)) == max(map(len, blocks)) else blocks


def _is_a_series(block: Block) -> bool:
    return len(block) > 1 and _has_values(block)


def _has_values(block: Block) -> bool:
    def is_value(cell: str | None) -> bool:
        return bool(cell and is_number(cell) and not is_stamp(cell))

    return len(block.columns) > 1 and any(
        vocabulary.VALUE.search(name) or (not _COUNTED_TIME.search(name) and any(map(is_value, cells)))
        for name, cells in block.columns.items()
    )


def _is_time(value: object, key: str = "") -> bool:
    """A date as text; or, under a fitting key, Unix seconds or milliseconds."""
    if isinstance(value, str) and is_stamp(value):
        return True
    return bool(
        _COUNTED_TIME.search(key)
        and re.fullmatch(r"-?\d{9,13}(\.0)?|(18|19|20)\d\d[01]\d([0-3]\d)?", _text(value))
    )


def _text(value: object) -> str:
    if value is None or isinstance(value, dict | list):
        return ""
    return value.strip().encode(errors="replace").decode() if isinstance(value, str) else str(value)


def _sample(items: list[Any]) -> list[Any]:
    return items[:: len(items) // _SAMPLED + 1]


def _mostly(findings: Iterable[object]) -> bool:
    found = list(map(bool, findings))
    return sum(found) > len(found) / 2
