"""The unit that a file states for a column, and what a unit of rain means."""

import re
from dataclasses import dataclass
from functools import lru_cache

from xtreme.reading.tables.table import Table, as_text, distinct

_FAMILIAR = re.compile(
    r"(m\^?[3³]|ft\^?[3³]|l|ml) ?(/ ?(s|sec|h|hr|d|day)|(s|h|d|day)-1)"
    r"|cfs|cms|cumecs?|cubic (feet|meters|metres) per second|ft|feet|m ?a\.?s\.?l\.?"
    r"|°[cf]|deg(rees?)?[ _]?[cfk]|kelvin|k|k?wh?|kt|%",
    re.IGNORECASE,
)
_DEPTHS = {
    ("mm", 1.0): r"mm|millimet(?:er|re)s?|(?:kg|l)(?:/ ?m2|[ .*]?m-2)",
    ("cm", 10.0): r"cm|centimet(?:er|re)s?",
    ("m", 1000.0): r"m|met(?:er|re)s?|m of water(?: equivalent)?",
    ("in", 25.4): r"in|inch(?:es)?|in_i",
    ("0.1 mm", 0.1): r"(?:0[.,]1|1/10|tenths of) ?mm",
}
_PERIODS = {
    1: "s|sec|seconds?",
    60: "min|minut[eo]s?",
    3600: "h|hrs?|hours?|std|stunde|heures?|h?oras?|u|uur",
    86400: "d|days?|tag|j|jours?|d[ií]as?|giorno|dag",
}
_PER = re.compile(r"(?: ?/ ?| per )(\d*) ?([a-zí]+)|[ .*]?([a-z]+)-1")
_STATED_ABOVE = re.compile(r"(?im)^\W*(?:units?|einheit|unit[ée]|unidad|eenheid)[\s:;,=\"]+([^;,\t\n\"]+)")


@dataclass(frozen=True)
class RainUnit:
    depth: str  # as it is shown
    millimetres: float  # in one of that depth
    seconds: int | None = None  # for a rate, the time that it is per


@lru_cache
def rain_unit(text: str) -> RainUnit | None:
    """None for what is neither a depth of water nor a rate of one.

    >>> rain_unit("kg m-2 s-1")
    RainUnit(depth='mm', millimetres=1.0, seconds=1)
    """
    text = re.sub(
        r"^\w+:|\^|\*\*|[\[\]{}]|\.$", "", text.strip().lower().translate(str.maketrans("²¹⁻·", "21- "))
    )
    text = re.sub(r"\(m2[ .*]*(\w+)\)?", r"m2/\1", text)  # kg/(m2 s)
    text = re.sub(r"(\w+-1)[ .*](m-2)$", r"\2 \1", text)  # kg s-1 m-2
    for (depth, millimetres), spelling in _DEPTHS.items():
        if re.fullmatch(spelling, text):
            return RainUnit(depth, millimetres)
        if rate := re.fullmatch(rf"(?:{spelling})(?:{_PER.pattern})", text):
            for seconds, period in _PERIODS.items():
                if re.fullmatch(period, rate[2] or rate[3]):
                    return RainUnit(depth, millimetres, seconds * max(int(rate[1] or 1), 1))
    return None


def declared_unit(table: Table, column: int, stated: str = "") -> str:
    """The first familiar one of: `stated`, the column's name or description, a row or column of units, a title."""
    name = table.names[column]
    said = [
        stated,
        *re.findall(r"[(\[]([^()\[\]]*)[)\]]", name),
        *re.findall(r"\[(.*)]", name),
        *name.split(",")[1:],
        *re.findall(r"(?i)[ _]((?:[cm]m|in|inch|inches) ?(?:/|per )[\w .]+)$", name),
        *(
            re.sub("_(per_)?", "/", end)
            for end in re.findall(r"(?i)_((?:[cm]m|in|inch|inches)(?:_\w+)?)$", name)
        ),
        *table.descriptions.get(name, "").split(",")[-1:],
        *(row[column] for row in table.other_names if column < len(row) and row[column] != name),
    ]
    for other, header in enumerate(table.names):
        if header.lower() in ("unit", "units", "unit_of_measure"):
            units = set(distinct(as_text(table.columns[other]))[0]) - {""}
            said += units if len(units) == 1 else ()
    if column == len(table.names) - 1 == 1:  # beside other columns, it is not clear which one a title means
        said += _STATED_ABOVE.findall(table.preamble)
    stripped = (re.sub(r"\(mean\)", "", each, flags=re.IGNORECASE).strip(" ()[]") for each in said)
    return next((text for text in stripped if _FAMILIAR.fullmatch(text) or rain_unit(text)), "")
