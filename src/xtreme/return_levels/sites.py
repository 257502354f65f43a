"""The sites of a table that holds several, one below the other."""

import re
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from xtreme.reading import Table, as_text, without_unit

_SITE = re.compile(
    r"(code )?(usgs |nrfa )?(site|station|stn|gauge|gage|(monitoring )?location|catchment|basin|river|pegel)"
    r" ?(id|code|cd|no|nr|num|number|name)?\.?"
)


def cells_of(table: Table, column: int) -> list[str]:
    return as_text(table.columns[column]).to_pylist()


def site_column(table: Table) -> int | None:
    """By its name, unless it holds measurements, as one called `gauge` may."""
    for column, name in enumerate(table.names):
        if _SITE.fullmatch(without_unit(name)):
            ids = as_text(table.columns[column]).unique().to_pylist()
            is_measured = any(re.fullmatch(r"-?\d{1,4}[.,]\d+", each) for each in ids)
            if 2 * len(ids) <= len(table.lines) and not is_measured and ids != [""]:
                return column
    return None


def by_site(table: Table, column: int | None) -> dict[str, Table]:
    """In the order of the file. Rows of units or of repeated headings belong to no site."""
    if column is None:
        return {"": table}
    # Taking rows from a column in several chunks would copy all of it for each site.
    columns = [
        cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells for cells in table.columns
    ]
    ids = pd.Series(cells_of(table, column))
    groups = ids.groupby(ids, sort=False).indices
    return {
        str(site): replace(table, columns=[cells.take(rows) for cells in columns], lines=table.lines[rows])
        for site, rows in sorted(groups.items(), key=lambda group: group[1][0])
        if site != table.names[column] and not re.fullmatch(r"\d+s", str(site))
    }


def plain_id(site: str) -> str:
    """What stays of `USGS-01594440` in a spreadsheet or in another service's file."""
    return site.casefold().removeprefix("usgs-").lstrip("0")


def site_names(preamble: str) -> dict[str, str]:
    """By id, from the comments above a USGS file."""
    return dict(re.findall(r"(?m)^#\s+USGS (\d[\d.]+) +(\S.*?)\s*$", preamble))
