"""WaterML and other XML, as the tree that JSON would give."""

import re
import sys
from typing import Any

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from xtreme.errors import UserError
from xtreme.reading.formats.trees import read_tree, too_deep
from xtreme.reading.formats.unpacking import DEEPEST_DOCUMENT, check_document_size
from xtreme.reading.tables.table import Table


def read_xml(text: bytes, label: str) -> Table:
    """`text` is UTF-8, whatever its first line says."""
    check_document_size(len(text), label)
    parser = DefusedXMLParser(target=_Tree(label), encoding="utf-8")
    try:
        parser.feed(text.lstrip())
        document = parser.close()
    except DefusedXmlException as error:
        raise UserError(
            f"{label} defines XML entities, which are not read. Save its readings as CSV."
        ) from error
    except (ParseError, ValueError, LookupError) as error:
        raise UserError(f"{label} is not valid XML ({error}). It may be cut short: get it again.") from error
    return read_tree(document, label, "WaterML" if re.search(rb"(?i)waterml", text[:4096]) else "XML")


class _Tree:
    """Attributes and children become keys, repeated children a list, and text beside them the key `value`."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._open: list[tuple[dict[str, Any], list[str]]] = [({}, [])]

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > DEEPEST_DOCUMENT:
            raise too_deep(self._label)
        self._open.append(({_local(key): value for key, value in attributes.items()}, []))

    def data(self, text: str) -> None:
        self._open[-1][1].append(text)

    def end(self, tag: str) -> None:
        fields, pieces = self._open.pop()
        text = "".join(pieces).strip()
        node: Any = fields | {"value": text} if fields and text else fields or text
        if fields.get("nil") == "true":
            node = ""
        siblings, name = self._open[-1][0], _local(tag)
        if name not in siblings:
            siblings[name] = node
        elif isinstance(siblings[name], list):
            siblings[name].append(node)
        else:
            siblings[name] = [siblings[name], node]

    def close(self) -> dict[str, Any]:
        return self._open[0][0]


def _local(name: str) -> str:
    return sys.intern(name.rpartition("}")[2])
