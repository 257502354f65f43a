"""What the text above a table says of its time zone, and of a column."""

import csv
import re
from collections.abc import Iterator, Sequence

from xtreme.reading.time.dates import is_stamp
from xtreme.reading.time.zones import MENTION, parse_zone

_OFFSET_KEY = r"(?:utc|gmt|tz|time.?zone).?offset(?:.?(?:seconds|hours))?|offset.(?:from|to).(?:utc|gmt)"
_NAME_KEY = (
    r"time.?zone(?:.?name)?|tz|zeit(?:zone|bezug|basis|system)|time.(?:basis|reference|standard|system)"
    r"|fuseau(?:.horaire)?|(?:zona|huso|fuso).h?orari[ao]|tijdzone|tidszone?|tidssone"
)
ZONE_KEY = re.compile(f"{_OFFSET_KEY}|{_NAME_KEY}", re.IGNORECASE)

_PROSE = re.compile(
    r"\b(?:time\w*|dates?|hours?|\w*zeit\w*|heures?|horas?|tijd\w*|tid\w*)\b.{0,60}?"
    r"(?<!not)(?<!nicht) (?:in|are|is|en|im|i|as|sind) \(?",
    re.IGNORECASE,
)
_ABOUT_THE_FILE = re.compile(
    r"retriev|generat|creat|export(ed|iert)|download|updated|printed|issued|abfrage|erstellt|estimat",
    re.IGNORECASE,
)
_ALSO_WORDS = {"UT", "SST", "AST", "WET", "WEST"}  # Utah, the sea's temperature, ...
_LONGEST_LINE = 500


def zone_in_name(column_name: str) -> str:
    mention = MENTION.search(re.sub(r"(?<![a-z])(utc|gmt)", lambda m: m[0].upper(), column_name))
    return mention[0] if mention else ""


def declared_zone(preamble: str, time_names: Sequence[str], names: Sequence[str]) -> str:
    """The zone that the lines above the table give to its times; empty if none, or several."""
    lines = [line[:_LONGEST_LINE] for line in preamble.splitlines() if line.strip()]
    lines = [line for line in lines if not set(names[:2]) <= set(_cells(line))]  # not the header
    # An offset goes before a name: a service that gives both has applied the one offset throughout.
    for key in (_OFFSET_KEY, _NAME_KEY):
        if zone := next(filter(None, _keyed(lines, key)), ""):
            return zone
    for name in time_names:
        if mention := MENTION.search(legend(preamble, name)):
            return mention[0]
    lines = [line for line in lines if not _ABOUT_THE_FILE.search(line)]
    found = [zone for line in lines for zone in _in_prose(line)] or [
        cell
        for cells in map(_cells, lines[-3:])
        for cell in cells
        if MENTION.fullmatch(cell) and cell not in _ALSO_WORDS and not any(map(is_stamp, cells))
    ]
    zones = {parse_zone(zone) for zone in found}
    return found[0] if len(zones) == 1 and None not in zones else ""


def was_read_by_release(preamble: str) -> bool:
    """Version 0.1.0 knew one way to declare a zone, and kept other files' times as written."""
    found = re.search(r"(?:time ?zone|zeitzone)[\s:;,=\"]+([\w/+:-]+)", preamble, re.IGNORECASE)
    return bool(found and parse_zone(found[1]))


def legend(preamble: str, name: str) -> str:
    """What a line such as `RH = rain in that hour` says of a column."""
    line = re.search(rf"^[#\s]{{0,8}}{re.escape(name)} *[=:](.*)", preamble, re.MULTILINE)
    return line[1][:_LONGEST_LINE] if line and not name.isdigit() else ""


def _keyed(lines: Sequence[str], key: str) -> Iterator[str]:
    """The zones that follow the key, or stand below it in a small table."""
    for number, line in enumerate(lines):
        for found in re.finditer(rf"(?<![a-z])({key})[\s:;,=\"]+(?=(.*))", line, re.IGNORECASE):
            yield _as_zone(found[1], re.split(r"[;,\t\"]", found[2])[0])
        cells = _cells(line)
        for position in (
            position for position, cell in enumerate(cells) if re.fullmatch(key, cell, re.IGNORECASE)
        ):
            for values in map(_cells, lines[number + 1 : number + 3]):  # a row of units may come first
                if len(values) == len(cells) > 1:
                    yield _as_zone(cells[position], values[position])


def _as_zone(key: str, value: str) -> str:
    value = value.strip()
    if key.lower().endswith("seconds") and re.fullmatch(r"[+-]?(\d\d?[,. ]?)?\d{1,3}", value):
        value = re.sub("[,. ]", "", value)
        hours, minutes = divmod(abs(int(value)) // 60, 60)
        value = f"UTC{'-' if int(value) < 0 else '+'}{hours:02}:{minutes:02}"
    mentions = MENTION.findall(value)
    if len({parse_zone(mention) for mention in mentions}) > 1:  # `Europe/Oslo (UTC+1)`, or `CET or CEST`
        spellings = [name for name in mentions if "/" in name]
    else:
        spellings = [value, *mentions[:1]] if " " not in value else [*mentions[:1], value.partition(" ")[0]]
    return next((text for text in spellings if text and parse_zone(text)), "")


def _in_prose(line: str) -> list[str]:
    """`All times are in GMT`. A second zone on the line counts too, and casts doubt on the first."""
    for lead in _PROSE.finditer(line):
        rest = re.sub(r"^(?:(?:given|shown|reported|recorded) )?in ", "", line[lead.end() :])
        if (mention := MENTION.match(rest)) and not re.search(r"\b(not|nicht)\b", lead[0]):
            return [mention[0], *MENTION.findall(rest[mention.end() :])]
    return []


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in "\t;|" if mark in line), ",")
    return [cell.strip(" \"'#") for cell in next(csv.reader([line], delimiter=separator))]
