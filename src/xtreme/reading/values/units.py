"""The unit that a file states for a column. It is only shown: no reading is converted."""

import re

from xtreme.reading.tables.table import Table, as_text, distinct

_UNIT = re.compile(
    r"(m\^?[3³]|ft\^?[3³]|l|ml|[cm]?m|in) ?(/ ?(s|sec|h|hr|d|day)|(s|h|d|day)-1)"
    r"|cfs|cms|cumecs?|cubic (feet|meters|metres) per second|[cm]?m|ft|feet|m ?a\.?s\.?l\.?|°[cf]|degc|k?wh?|kt|%",
    re.IGNORECASE,
)


def declared_unit(table: Table, column: int) -> str:
    """From its name, its description, a row of units or a column of them. Empty unless it is a familiar one."""
    name = table.names[column]
    said = [
        *re.findall(r"[(\[]([^()\[\]]*)[)\]]", name),
        *name.split(",")[1:],
        *table.descriptions.get(name, "").split(",")[-1:],
        *(row[column] for row in table.other_names if column < len(row) and row[column] != name),
    ]
    for other, header in enumerate(table.names):
        if header.lower() in ("unit", "units", "unit_of_measure"):
            units = set(distinct(as_text(table.columns[other]))[0]) - {""}
            said += units if len(units) == 1 else ()
    stripped = (re.sub(r"\(mean\)", "", each, flags=re.IGNORECASE).strip(" ()[]") for each in said)
    return next(filter(_UNIT.fullmatch, stripped), "")
