"""Which format a file has, told by its content and not by its name."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from xtreme.errors import UserError
from xtreme.reading.formats.decoding import normalise
from xtreme.reading.formats.delimited import read_delimited
from xtreme.reading.formats.json_series import read_json
from xtreme.reading.formats.netcdf import read_netcdf
from xtreme.reading.formats.unpacking import unpack
from xtreme.reading.formats.workbook import read_workbook
from xtreme.reading.formats.zrxp import is_zrxp, read_zrxp
from xtreme.reading.options import ReadOptions
from xtreme.reading.tables import vocabulary
from xtreme.reading.tables.table import Cells, Table, as_text


def read_table(path: Path, options: ReadOptions) -> Table:
    content, wrappings = unpack(path, options.member)
    table = _parse(content, str(path), options)
    if len(table.lines) == 0:
        raise UserError(f"{path} has no rows of readings.")
    return replace(_month_by_month(table), format=", in ".join([table.format, *reversed(wrappings)]))


def _parse(content: bytes, label: str, options: ReadOptions) -> Table:
    """A format's libraries are imported only when a file needs them."""
    if content.startswith(b"PAR1"):
        from xtreme.reading.formats.parquet import read_parquet

        return read_parquet(content, label)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(content, label, options.sheet)
    if content.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        return read_netcdf(content, label)
    text, encoding = normalise(content, options.encoding, label)
    if re.match(rb'\s*((```|//).*\s*)?(\{\s*["}]|\[\s*[{\[\]])', text) or re.match(rb'\s*\[\s*"\d', text):
        return read_json(text, label)
    if re.match(rb"(?is)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table)", text):
        raise UserError(f"{label} is a web page. Download the readings as CSV, JSON or WaterML.")
    if re.match(rb"\s*<(\?xml|!--|!DOCTYPE|[\w:.-]+(\s+[\w:]+=|>\s*<))", text):
        from xtreme.reading.formats.xml_series import read_xml

        return read_xml(text, label)
    return read_zrxp(text, label) if is_zrxp(text) else read_delimited(text, label, encoding)


def _month_by_month(table: Table) -> Table:
    """A table with a row for each year and a column for each month, as one with a row for each month."""
    months = vocabulary.month_columns(table.names)
    years = [column for column, name in enumerate(table.names) if vocabulary.YEAR.search(name)]
    if len(months) < 12 or not years or any(map(vocabulary.DAY.search, table.names)):
        return table
    rows = np.repeat(np.arange(len(table.lines)), 12)
    month = np.tile(np.arange(12), len(table.lines))
    cells = pa.chunked_array(
        [chunk for column in months.values() for chunk in _chunks(table.columns[column])]
    )
    keys = [column for column, name in enumerate(table.names) if vocabulary.KEY.search(name)]
    return replace(
        table,
        names=["year", "month", "value", *(table.names[column] for column in keys)],
        columns=[
            table.columns[years[0]].take(rows),
            pa.array(month + 1).cast(pa.string()),
            cells.take(month * len(table.lines) + rows),
            *(table.columns[column].take(rows) for column in keys),
        ],
        lines=table.lines[rows],
        other_names=(),
    )


def _chunks(cells: Cells) -> list[pa.Array]:
    text = as_text(cells)
    return text.chunks if isinstance(text, pa.ChunkedArray) else [text]
