"""JSON, whole or as one record to a line."""

import json
import re

from xtreme.errors import UserError
from xtreme.reading.formats.trees import read_tree, too_deep
from xtreme.reading.formats.unpacking import check_document_size
from xtreme.reading.formats.weather_services import with_plain_times
from xtreme.reading.tables.table import Table


def read_json(text: bytes, label: str) -> Table:
    check_document_size(len(text), label)
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or not re.match(rb"\s*\{.*\}\s*\n\s*\{", text):
                raise
            document = [json.loads(line) for line in text.split(b"\n") if line.strip()]
    except RecursionError as error:
        raise too_deep(label) from error
    except ValueError as error:
        raise UserError(f"{label} is not valid JSON ({error}). It may be cut short: get it again.") from error
    return read_tree(with_plain_times(document), label, "JSON")
