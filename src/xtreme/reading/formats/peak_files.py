"""Two formats of flood peaks: the USGS's WATSTORE cards, and the sections of the UK's WINFAP files."""

import re

import numpy as np
import pyarrow as pa

from xtreme.reading.formats.unpacking import check_document_size
from xtreme.reading.tables.table import Table
from xtreme.reading.time.dates import is_stamp

# A peak's card begins with a 3. Its fields get the names that they have in a USGS peak file.
_CARD = re.compile(rb"3 *\d{8}[\w. ]*?(?<=^.{16})[12]\d{3}[01 ][\d ][0-3 ][\d ][\d .-]{7}")
_FIELDS = {
    "site_no": (1, 16),
    "peak_dt": (16, 24),
    "peak_va": (24, 31),
    "peak_cd": (31, 43),
    "gage_ht": (43, 51),
}
_SECTION = re.compile(r"(?ims)^\[(?!end\])([^]\n]*)\][ \t]*\n(.*?)^\[end\]")


def is_watstore(text: bytes) -> bool:
    head = [line for line in text[:4000].split(b"\n")[:-1] if line.strip()]
    return all(line[:1] in b"ZHNY23I*#" for line in head) and any(map(_CARD.match, head))


def read_watstore(text: bytes, label: str) -> Table:
    check_document_size(len(text), label)
    lines = text.decode().split("\n")
    cards = {number: line for number, line in enumerate(lines, 1) if line.startswith("3")}
    cells = {name: [card[slice(*ends)].strip() for card in cards.values()] for name, ends in _FIELDS.items()}
    dates = (card[16:24].ljust(8).replace(" ", "0") for card in cards.values())
    cells["peak_dt"] = [f"{date[:4]}-{date[4:6]}-{date[6:]}" for date in dates]
    names = [f"# USGS {line[1:16].strip()} {line[16:64].strip()}" for line in lines if line.startswith("N")]
    columns = [pa.array(column, pa.string()) for column in cells.values()]
    return Table(label, "WATSTORE", [*cells], columns, np.array([*cards]), preamble="\n".join(names))


def read_winfap(text: bytes, label: str) -> Table | None:
    """The longest section has the peaks, with no heading; the others' words look like one. None for another file."""
    if not re.match(rb"\s*\[\w[^]\n]*\]\s*\n", text) or not re.search(rb"(?im)^\[end\]", text):
        return None
    check_document_size(len(text), label)
    sections = _SECTION.finditer(whole := text.decode())
    if not (section := max(sections, key=lambda each: each[2].count("\n"), default=None)):
        return None
    lines = enumerate(section[2].split("\n"), whole.count("\n", 0, section.start(2)) + 1)
    mark = ";" if ";" in section[2] else ","
    rows = {number: [cell.strip() for cell in line.split(mark)] for number, line in lines if line.strip()}
    if not rows or not all(2 <= len(row) <= 3 for row in rows.values()) or not is_stamp(rows[min(rows)][0]):
        return None
    names = ["date", "flow", "stage"][: max(map(len, rows.values()))]
    columns = [pa.array([(*row, "")[c] for row in rows.values()], pa.string()) for c in range(len(names))]
    kind = "annual maxima" if re.match(r"(?i)am\b|.*maxima", section[1]) else "peaks"
    return Table(
        label, f"WINFAP {kind}", names, columns, np.array([*rows]), preamble=whole.replace(section[0], "")
    )
