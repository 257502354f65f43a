"""ZRXP, the exchange format of WISKI: series one after the other, each below `#KEYvalue|*|` lines."""

import re
from itertools import groupby, zip_longest

from xtreme.errors import UserError
from xtreme.reading.formats.blocks import Block, stack
from xtreme.reading.formats.unpacking import check_document_size
from xtreme.reading.tables.table import Table

_KEY = re.compile(r"(SANR|SNAME|CNAME|CUNIT|REXCHANGE|TSPATH|TZ|RINVAL|LAYOUT)(.*)")
_SEPARATOR = re.compile(r"\|\*\||;\*;")
_FIELD = re.compile(r'"[^"]*"|\S+')


def is_zrxp(text: bytes) -> bool:
    return bool(
        re.search(rb"(?m)^#.*(\|\*\||;\*;)", text[:2000]) and re.search(rb"(?m)^\d{8,14}\s", text[:20_000])
    )


def read_zrxp(text: bytes, label: str) -> Table:
    check_document_size(len(text), label)
    lines = (line.strip() for line in text.decode().split("\n"))
    blocks: list[Block] = []
    facts: dict[str, str] = {}
    kept = (line for line in lines if line and not line.startswith("##"))
    for is_header, group in groupby(kept, lambda line: line.startswith("#")):
        if is_header:
            pairs = (_KEY.match(pair.strip()) for line in group for pair in _SEPARATOR.split(line[1:]))
            facts = {"RINVAL": "-777"} | {pair[1]: pair[2].strip() for pair in pairs if pair}
            continue
        layout = facts.get("LAYOUT", "timestamp,value,status").strip("()").lower().replace(" ", "").split(",")
        rows = [_FIELD.findall(line)[: len(layout)] for line in group]
        columns = {
            name: list(cells) for name, cells in zip(layout, zip_longest(*rows, fillvalue=""), strict=False)
        }
        if (flags := columns.get("status") or columns.get("primary_status")) and "value" in columns:
            statuses = zip(columns["value"], flags, strict=True)
            columns["value"] = [
                "negative status" if status[:1] == "-" else value for value, status in statuses
            ]
        if blocks and blocks[-1].facts == facts and blocks[-1].columns.keys() == columns.keys():
            for name, cells in columns.items():  # the same series goes on
                blocks[-1].columns[name].extend(cells)
        else:
            blocks.append(Block(columns, facts, ""))
    if not blocks:
        raise UserError(f"{label} has no rows of readings.")
    return stack(blocks, label, "ZRXP")
