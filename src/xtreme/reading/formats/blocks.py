"""The series that a document holds, one below the other in a table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from xtreme.reading.formats.unpacking import check_size
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.declarations import ZONE_KEY, declared_zone
from xtreme.reading.tables.table import Declared, Part, Period, Table

_QUANTITY = re.compile(
    r"(variable|parameter(type)?|ts|c).?(description|name)|observedProperty", re.IGNORECASE
)
_IDENTITY = re.compile(r"name|id|key|featureOfInterest|s(anr|name)|rexchange|tspath|procedure", re.IGNORECASE)
_FORECAST = re.compile(r"ensembleMember(Index|Id)|forecastDate")
_MISSING = re.compile(r"no.?data(.?value)?|miss(ing)?.?val(ue)?|_?fill.?value|rinval", re.IGNORECASE)
_UNIT = re.compile(r"uom|c?units?(.?(code|name|symbol|of.?measure(ment)?))?|ts.unitsymbol", re.IGNORECASE)


@dataclass(frozen=True)
class Block:
    columns: dict[str, list[str | None]]  # None where a record lacks the field
    facts: dict[str, str]  # what the document says around it
    place: str  # the key that it stands under

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))


def stack(blocks: Sequence[Block], label: str, format: str) -> Table:
    """The facts that tell the blocks apart become columns, so that `data.series` can name one."""
    names = list(dict.fromkeys(name for block in blocks for name in block.columns))
    facts = dict.fromkeys(
        key for block in blocks for key in block.facts if _identifies(key) and key not in names
    )
    telling = [key for key in facts if len({block.facts.get(key) for block in blocks}) > 1]
    edges = np.cumsum([1, *map(len, blocks)]).tolist()
    check_size(8 * edges[-1] * (len(names) + len(telling)), f"{label} unpacks to")
    columns = [
        pa.array(
            [cell for block in blocks for cell in block.columns.get(name) or [None] * len(block)], pa.string()
        )
        for name in names
    ]
    of_rows = np.repeat(np.arange(len(blocks)), np.diff(edges))

    def by_block(texts: Sequence[str]) -> pa.Array:
        return pa.array(texts, pa.string()).take(of_rows)

    keys = range(len(names), len(names) + len(telling))
    columns += [by_block([block.facts.get(key, "") for block in blocks]) for key in telling]
    names += telling
    zones = [_zone(block) for block in blocks]
    if len(set(zones)) > 1:
        names, columns = [*names, "time zone"], [*columns, by_block(zones)]
    codes = {text for block in blocks for key, text in block.facts.items() if _MISSING.fullmatch(key)}
    preamble = [f"time zone: {zones[0]}"] * (len(set(zones)) == 1) + [f"missing value: {c}" for c in codes]
    parts = [
        Part(name, _description(block), _aliases(block), range(*edges[number : number + 2]), _declared(block))
        for number, (name, block) in enumerate(zip(_names(blocks, telling), blocks, strict=True))
    ]
    lines = np.arange(1, edges[-1])
    return Table(label, format, names, columns, lines, preamble="\n".join(preamble), parts=parts, keys=keys)


def _identifies(key: str) -> bool:
    return bool(vocabulary.KEY.search(key)) or any(
        each.fullmatch(key) for each in (_QUANTITY, _IDENTITY, _FORECAST)
    )


def _aliases(block: Block) -> list[str]:
    return [block.place, *(text for key, text in block.facts.items() if _identifies(key))]


def _declared(block: Block) -> dict[str, Declared]:
    """A unit may stand under the name of its column. WaterML's types end in Prec or Succ, as TotalSucc does."""
    units = [text for key, text in block.facts.items() if _UNIT.fullmatch(key)]
    # Each point may repeat the type, in place of a default above them.
    firsts = (cells[0] or "" for cells in block.columns.values())
    kind = " ".join(
        [
            *(text for key, text in block.facts.items() if key.startswith("interpolationType")),
            *(text for text in firsts if re.search(r"/(\w+(Prec|Succ)|Cumulative)$", text)),
        ]
    ).lower()
    periods: tuple[Period, ...] = ("succeeding", "preceding", "cumulative", "")
    said = Declared(units[-1] if units else "", next(each for each in periods if each[:4] in kind))
    return {
        name: said if vocabulary.VALUE.search(name) else Declared(block.facts.get(name, ""))
        for name in block.columns
    }


def _description(block: Block) -> str:
    keys = sorted(filter(_QUANTITY.fullmatch, block.facts), key=lambda key: "description" not in key.lower())
    return block.facts[keys[0]] if keys else ""


def _zone(block: Block) -> str:
    stated = (f"{key}: {text}" for key, text in block.facts.items() if ZONE_KEY.fullmatch(key))
    return declared_zone("\n".join(stated), [], ["time"])


def _names(blocks: Sequence[Block], telling: Sequence[str]) -> list[str]:
    """As few of the facts as tell the blocks apart; a number where none do."""
    if len(blocks) == 1:
        return [blocks[0].facts.get("name", "")]
    names = [""] * len(blocks)
    ranked = sorted(telling, key=lambda key: (key != "name", key == "id"))
    for texts in (
        *([block.facts.get(key, "") for block in blocks] for key in ranked),
        [b.place for b in blocks],
    ):
        longer = [":".join(filter(None, pair)) for pair in zip(names, texts, strict=True)]
        if len(set(longer)) > len(set(names)):
            names = longer
    totals, seen = Counter(names), Counter[str]()
    for number, name in enumerate(names):
        seen[name] += 1
        if totals[name] > 1 or not name:
            names[number] = f"{name or blocks[number].facts.get('name') or 'series'}:{seen[name]}"
    return names
