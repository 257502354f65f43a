"""A trace of rain: too little to measure, so 0, and no gap."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from xtreme.reading.options import ReadOptions
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.declarations import legend
from xtreme.reading.tables.table import Table, as_text, is_text, matches
from xtreme.reading.values.missing import ALWAYS_CODES, declared_codes

_TRACE = r"traces?|spur(?:en)?|spoor|inapreciable"
_WORD = rf"(?i)^(?:t|tr\.?|ip|{_TRACE}|0[.,]0+ ?t)$"
_UNDER = r"^< ?0?[.,][01]\d*$"
_CODE = r"(?<![\w.,-])(-\d+(?:[.,]\d+)?|8{3,}(?:\.8+)?)(?![\w-])"
_DECLARATIONS = [
    re.compile(rf"{_CODE}[^\d;,\n]{{0,24}}?(?:\b(?:{_TRACE})\b|(?:<|less than) ?0?[.,][01])", re.IGNORECASE),
    re.compile(rf"\b(?:{_TRACE})\b[^\d;,\n]{{0,30}}?{_CODE}", re.IGNORECASE),
]


def with_traces_as_zero(
    table: Table, column: int, options: ReadOptions, is_rain: bool
) -> tuple[Table, Counter[str]]:
    """The table with 0 for each trace in this column, and how often each code stood for one."""
    name, cells = table.names[column], table.columns[column]
    about = legend(table.preamble, name) or table.descriptions.get(name, "")
    is_rain = is_rain or bool(vocabulary.RAIN.search(name) or vocabulary.RAIN.search(about))
    may_be_rain = is_rain or (not vocabulary.LEVEL.search(name) and _is_often_dry(table.sample(column)))
    codes: list[float | str] = [*_declared(about)]
    if may_be_rain:
        # What the legend says of one column does not hold for another.
        general = re.sub(
            rf"(?m)^[#\s]{{0,8}}({'|'.join(map(re.escape, table.names))}) *[=:].*", "", table.preamble
        )
        codes += [*_declared(general), *options.trace]
    if not codes and not (may_be_rain and is_text(cells)):
        return table, Counter()
    found = Counter(
        {entry["values"]: entry["counts"] for entry in pc.value_counts(as_text(cells)).to_pylist()}
    )
    texts = pa.array(list(found), pa.string())
    is_word = matches(texts, _WORD) | (matches(texts, _UNDER) & is_rain)
    traces = [
        text
        for text, fits in zip(found, is_word, strict=True)
        if (fits or _is_among(text, codes)) and not _is_among(text, [*options.missing, *options.keep])
    ]
    if not traces:
        return table, Counter()
    zeroed = pc.if_else(pc.is_in(cells.cast(pa.string()), pa.array(traces)), "0", cells.cast(pa.string()))
    columns = [zeroed if position == column else each for position, each in enumerate(table.columns)]
    return replace(table, columns=columns), Counter({text: found[text] for text in traces})


def _declared(text: str) -> list[float]:
    found = (code for pattern in _DECLARATIONS for code in pattern.findall(text))
    missing = {*declared_codes(text), *ALWAYS_CODES}
    return [code for code in (float(each.replace(",", ".")) for each in found) if code not in missing]


def _is_often_dry(sample: list[str]) -> bool:
    return sum(not cell.strip("0.,") for cell in sample) > 0.3 * len(sample)


def _is_among(text: str, codes: list[float | str]) -> bool:
    with suppress(ValueError):
        if float(text.replace(",", ".")) in codes:
            return True
    return text in codes
