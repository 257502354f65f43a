"""Readings that a column of quality flags declares to be none."""

import re

import numpy as np
from numpy.typing import NDArray

from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.table import Table, as_text, first_name, is_text, matches

_FLAGS = re.compile(
    r"quali|k[vw]alite|calidad|flag|status|nilreason|(?<![a-z])qc|^href$|^title$", re.IGNORECASE
)


def flagged_as_missing(table: Table, column: int) -> NDArray[np.bool_]:
    """The flags of a column bear its name, or else follow it. In a document they are all the one value's."""
    flagged, is_next = np.zeros(len(table.lines), dtype=bool), False
    names = [first_name(name) for name in table.names]
    for other, cells in enumerate(table.columns):
        if other == column or not _FLAGS.search(table.names[other]):
            is_next = other == column or (is_next and bool(vocabulary.LABEL.search(names[other])))
            continue
        owners = [c for c, name in enumerate(names) if re.match(rf"{re.escape(name)}[\W_]", names[other])]
        is_own = column in owners if owners else is_next or vocabulary.VALUE.search(names[column])
        if is_own and is_text(cells):
            flagged |= matches(as_text(cells), vocabulary.NO_READING)
    return flagged
