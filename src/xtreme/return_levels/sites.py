"""The sites of a table that holds several, one below the other."""

import re
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from xtreme.reading import Table, as_text, distinct, without_unit

_SITE = re.compile(
    r"(code )?(usgs |nrfa )?(site|station|stn|gauge|gage|(monitoring )?location|catchment|basin|river|pegel"
    r"|staid|messstelle|estaci[oó]n|esta[cç][aã]o|stazione) ?(id|code|cd|no|nr|num|number|name)?\.?"
)
# These may also name a quantity or a storm, and so count only among peaks whose years repeat.
SITE_OF_PEAKS = re.compile("id|name|nom|nombre")


def cells_of(table: Table, column: int) -> list[str]:
    return as_text(table.columns[column]).to_pylist()


def site_column(table: Table, names: re.Pattern[str] = _SITE) -> int | None:
    """Of the columns with a fitting name, the one that tells most sites apart: a river may have several."""
    counts = {}
    for column, name in enumerate(map(without_unit, table.names)):
        ids = distinct(as_text(table.columns[column]))[0] if names.fullmatch(name) else []
        is_measured = name in ("gauge", "gage") and any(re.fullmatch(r"-?\d+[.,]\d+", each) for each in ids)
        if any(ids) and 2 * len(ids) <= len(table.lines) and not is_measured:
            counts[column] = len(ids)
    return max(counts, key=lambda column: counts[column], default=None)


def by_site(table: Table, column: int | None) -> dict[str, Table]:
    """In the order of the file. A lone site also has the rows that name none."""
    if column is None:
        return {"": table}
    ids = pd.Series(cells_of(table, column))
    groups = {str(site): rows for site, rows in ids.groupby(ids, sort=False).indices.items()}
    if len(named := [site for site in groups if site]) < 2:
        return {"".join(named): table}
    # Taking rows from a column in several chunks would copy all of it for each site.
    columns = [
        cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells for cells in table.columns
    ]
    return {
        site or "(no site)": replace(
            table, columns=[cells.take(rows) for cells in columns], lines=table.lines[rows]
        )
        for site, rows in sorted(groups.items(), key=lambda group: group[1][0])
    }


def plain_id(site: str) -> str:
    """What stays of `USGS-01594440` in a spreadsheet or in another service's file."""
    return site.casefold().removeprefix("usgs-").lstrip("0")


def site_names(preamble: str) -> dict[str, str]:
    """By id, from the comments above a USGS file."""
    return dict(re.findall(r"(?m)^#\s+USGS (\d[\d.]+) +(\S.*?)\s*$", preamble))
