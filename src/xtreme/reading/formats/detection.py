"""Which format a file has, told by its content and not by its name."""

import re
from dataclasses import replace
from pathlib import Path

from xtreme.errors import UserError
from xtreme.reading.formats.decoding import normalise
from xtreme.reading.formats.delimited import read_delimited
from xtreme.reading.formats.json_series import read_json
from xtreme.reading.formats.netcdf import read_netcdf
from xtreme.reading.formats.peak_files import is_watstore, read_watstore, read_winfap
from xtreme.reading.formats.unpacking import unpack
from xtreme.reading.formats.workbook import read_workbook
from xtreme.reading.formats.zrxp import is_zrxp, read_zrxp
from xtreme.reading.options import ReadOptions
from xtreme.reading.tables.table import Table
from xtreme.reading.tables.wide import unfolded


def read_table(path: Path, options: ReadOptions, names: re.Pattern[str] | None = None) -> Table:
    """With `names`, which its header may have, it needs no dates: a table of thresholds or of yearly peaks."""
    content, wrappings = unpack(path, options.member)
    table = _parse(content, str(path), options, names)
    table = unfolded(table, options) if names is None and len(table.lines) else table
    if len(table.lines) == 0:
        raise UserError(f"{path} has no rows of readings.")
    return replace(table, format=", in ".join([table.format, *reversed(wrappings)]))


def _parse(content: bytes, label: str, options: ReadOptions, names: re.Pattern[str] | None) -> Table:
    """A format's libraries are imported only when a file needs them."""
    if content.startswith(b"PAR1"):
        from xtreme.reading.formats.parquet import read_parquet

        return read_parquet(content, label)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(content, label, options.sheet, names)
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
    if re.search(rb"(?m)^\.[ABE]R? +\w{3,8} +\d{4,8} ", text[:20_000]):
        raise UserError(f"{label} is SHEF, which is not read. Decode it to CSV, or download another format.")
    if is_watstore(text):
        return read_watstore(text, label)
    if is_zrxp(text):
        return read_zrxp(text, label)
    return read_winfap(text, label) or read_delimited(text, label, encoding, names)
