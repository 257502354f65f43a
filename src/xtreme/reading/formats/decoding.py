"""Text in any encoding, with any line end, as UTF-8 with line feeds."""

import codecs
import re

from xtreme.errors import UserError

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 1 << 16


def normalise(content: bytes, encoding: str | None, label: str) -> tuple[bytes, str]:
    """The text, and the name of the encoding that it had."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _detect(content)
    if encoding != "utf-8" or not content.isascii():
        try:
            content = content.decode(encoding).replace("\ufeff", "").encode()
        except LookupError as error:
            raise UserError(f"data.read.encoding={encoding} is not an encoding. Try cp1252.") from error
        except UnicodeError as error:
            raise UserError(
                f"{label} is not valid {encoding} text. Save it as UTF-8, or set data.read.encoding."
            ) from error
    content = content.rstrip(b"\x00\x1a")  # loggers and DOS pad their files' ends
    if b"\x00" in content:
        content = re.sub(rb'(?<!\x00)\x00++(?=[,;"\t\r\n])', b"", content)  # a cell padded to a fixed width
    if b"\x00" in content:
        raise UserError(
            f"{label} is not text, or is damaged. Supply CSV, JSON, XML, NetCDF, Parquet or a workbook."
        )
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, encoding


def _detect(content: bytes) -> str:
    sample = content[:_SAMPLE_BYTES]
    for name, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    if content.isascii() or _decodes(content, "utf-8"):
        return "utf-8"
    # Digits are the same in every code page, so a wrong guess can garble names but not values. Statistics
    # mislead on a few accented letters, and are kept for whole words in another script.
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes  # slow to import, and seldom needed

        guess = from_bytes(b"\n".join(line for line in sample.splitlines() if not line.isascii())).best()
        if guess is not None and not guess.encoding.startswith("utf") and _decodes(content, guess.encoding):
            return guess.encoding
    return "cp1252" if _decodes(content, "cp1252") else "latin-1"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
