"""Which format a file has, told by its content and not by its name."""

import re
from dataclasses import replace
from pathlib import Path

from xtreme.errors import UserError
from xtreme.reading.decoding import normalise
from xtreme.reading.delimited import read_delimited
from xtreme.reading.json_series import read_json
from xtreme.reading.options import ReadOptions
from xtreme.reading.parquet import read_parquet
from xtreme.reading.table import Table
from xtreme.reading.unpacking import unpack


def read_table(path: Path, options: ReadOptions) -> Table:
    content, wrappings = unpack(path, options.member)
    table = _parse(content, str(path), options)
    if len(table.lines) == 0:
        raise UserError(f"{path} has no rows of readings.")
    return replace(table, format=", in ".join([table.format, *reversed(wrappings)]))


def _parse(content: bytes, label: str, options: ReadOptions) -> Table:
    if content.startswith(b"PAR1"):
        return read_parquet(content, label)
    if content.startswith(b"PK\x03\x04"):
        from xtreme.reading.workbook import read_workbook  # openpyxl is slow to import

        return read_workbook(content, label, options.sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError(
            f"{label} is an old or locked Excel workbook. Save it as xlsx or CSV, with no password."
        )
    text, encoding = normalise(content, options.encoding, label)
    if re.match(rb'\s*((```|//).*\s*)?(\{\s*["}]|\[\s*[{\]])', text):
        return read_json(text, label)
    if re.match(rb"(?i)\s*<(!doctype|html|\?xml)", text):
        raise UserError(f"{label} is a web page or XML. Download the readings as CSV, RDB or JSON.")
    return read_delimited(text, label, encoding)
