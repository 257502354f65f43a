"""Perception thresholds and flow intervals as users write them: as arguments, or in a file for each site."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.evt.bulletin17c import RegionalSkew
from xtreme.evt.sample import FlowInterval, PerceptionThreshold
from xtreme.reading import ReadOptions, Table, normalise, parse_numbers, read_table, table_of, without_unit
from xtreme.return_levels.sites import cells_of, plain_id

Kind = Literal["perception", "interval"]

_EARLIEST, _LATEST = -20_000, 2999  # years
_LARGEST_FILE = 10_000_000  # bytes
_INFINITE = 1e19  # PeakFQ writes 1E+20
_NUMBER = r"(-?(?:\d{1,3}(?:,\d{3})+|\d*)(?:\.\d*)?(?:e[-+]?\d+)?|inf)"
_ENTRY = re.compile(rf"(-?\d+)(?: ?- ?(-?\d+))? ?: ?{_NUMBER}(?: ?- ?{_NUMBER})?", re.IGNORECASE)
_FORMS = {"perception": "1890-1929:18000", "interval": "1864:41000-60000"}
_HEADINGS = {
    "site": r"(site|station|gauge|gage)( ?(id|no|number))?",
    "first": r"(start|first|begin|from)( ?(year|yr))?|(water )?year",
    "last": r"(end|last|to)( ?(year|yr))?",
    "threshold": r"(perception |low(er)? )?threshold|perception",
    "lower": r"(low(er)?|min(imum)?)( (bound|value|flow))?",
    "upper": r"(upper|high|max(imum)?)( (bound|value|flow|threshold))?",
}


@dataclass
class SiteHistory:
    """What is known of a site beyond its record."""

    perception: list[PerceptionThreshold] = field(default_factory=list)
    intervals: list[FlowInterval] = field(default_factory=list)
    peakfq: dict[str, str] | None = (
        None  # the other settings of a PeakFQ specification, by lower-case keyword
    )

    @property
    def years(self) -> tuple[float, float] | None:
        """PeakFQ fits only the years that its thresholds cover."""
        if self.peakfq is None or not self.perception:
            return None
        return min(each.first for each in self.perception), max(each.last for each in self.perception)

    @property
    def excludes_regulated(self) -> bool:
        return self.peakfq is not None and self.peakfq.get("urb/reg") != "yes"

    @property
    def low_outlier_threshold(self) -> float | None:
        kind = (self.peakfq or {}).get("lotype", "mgbt")
        if kind not in ("mgbt", "fixed", "none"):
            raise UserError(f"PeakFQ's LOType {kind} is not supported. Use MGBT or FIXED.")
        return {"none": 0.0, "mgbt": None}[kind] if kind != "fixed" else self._number("lothresh")

    @property
    def regional(self) -> RegionalSkew | None:
        settings = self.peakfq or {}
        kind = settings.get("skewopt", "weighted" if "genskew" in settings else "station")
        if kind not in ("weighted", "station") or settings.get("weightopt", "hwn") != "hwn":
            raise UserError("of PeakFQ's skew options, Station and Weighted (by HWN) are supported.")
        if kind == "station":
            return None
        return RegionalSkew(self._number("genskew"), max(self._number("skewse") ** 2, 1e-6))

    def _number(self, keyword: str) -> float:
        try:
            return float((self.peakfq or {})[keyword])
        except (KeyError, ValueError):
            raise UserError(f"the PeakFQ specification needs a number for '{keyword}'.") from None

    def add(self, kind: Kind, text: str, place: str = "") -> None:
        entry = f"{place}the {kind}{' threshold' * (kind == 'perception')} '{text:.60}'"
        found = _ENTRY.fullmatch(text.strip().replace("\u2013", "-"))
        try:
            if not found or (kind == "interval" and found[2]):
                raise ValueError
            first, last = int(found[1]), int(found[2] or found[1])
            lower = _flow(found[3])
            upper = (
                _flow(found[4])
                if found[4]
                else lower
                if kind == "interval" and found[4] is None
                else math.inf
            )
        except ValueError:
            raise UserError(f"{entry} must be written like {_FORMS[kind]}, or name a file.") from None
        if first > last or lower > upper or (kind == "interval" and lower == math.inf):
            raise UserError(f"{entry} runs backwards. Write the earlier year and the lower value first.")
        if first < _EARLIEST or last > _LATEST:
            raise UserError(f"{entry} must lie in the years from {_EARLIEST} to {_LATEST}.")
        if kind == "perception":
            self.perception.append(PerceptionThreshold(first, last, lower, upper))
        else:
            self.intervals.append(FlowInterval(first, lower, upper))


def histories_of(
    perception: Any, interval: Any, file: str | os.PathLike[str] | None
) -> dict[str, SiteHistory]:
    """By the site's `plain_id`; what names no site stands under ""."""
    histories: dict[str, SiteHistory] = defaultdict(SiteHistory)
    if file is not None:
        _read(Path(file), None, histories)
    arguments: dict[Kind, Any] = {"perception": perception, "interval": interval}
    for kind, given in arguments.items():
        if isinstance(given, pd.DataFrame):
            _read_table(table_of(given, f"the {kind} table"), histories)
            continue
        for text in _texts(kind, given):
            if os.path.isfile(text):  # noqa: PTH113 (pathlib's raises on a name that is too long)
                _read(Path(text), kind, histories)
            else:
                # Unlike a comma between thousands, one between entries has years and a colon after it.
                for entry in re.split(r"[,;] ?(?=-?\d+(?:-\d+)?:)", text):
                    histories[""].add(kind, entry)
    return dict(histories)


def _flow(text: str) -> float:
    value = float(text.replace(",", ""))
    return math.inf if value >= _INFINITE else value


def _texts(kind: Kind, given: Any) -> Iterator[str]:
    """Python's mappings and tuples, spelt as on the command line."""

    def joined(*parts: Any) -> str:
        texts = (joined(*part) if isinstance(part, tuple | list) else str(part) for part in parts)
        return "-".join(text.removesuffix(".0") for text in texts)

    given = given.tolist() if isinstance(given, np.ndarray) else given
    if isinstance(given, Mapping):
        yield from (f"{joined(years)}:{joined(flows)}" for years, flows in given.items())
    elif isinstance(given, tuple | list) and not (given and isinstance(given[0], Real)):
        for each in given:
            yield from _texts(kind, each)
    elif isinstance(given, tuple | list):
        years = 2 if kind == "perception" and len(given) > 2 else 1
        yield f"{joined(*given[:years])}:{joined(*given[years:])}"
    elif given is not None:
        yield str(given)


def _read(path: Path, kind: Kind | None, histories: dict[str, SiteHistory]) -> None:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise UserError(f"{path} is too large for a file of thresholds; the limit is 10 MB.")
        text = normalise(path.read_bytes(), None, str(path))[0].decode()
    except OSError as error:
        raise UserError(f"could not read {path}: {error.strerror}.") from error
    lines = {
        f"{path}, line {number}: ": plain
        for number, line in enumerate(text.split("\n"), 1)
        if (plain := line.partition("#")[0].strip().replace("\u2013", "-"))
    }
    if not lines:
        raise UserError(f"{path} holds no perception threshold and no interval.")
    if re.search(r"(?im)^\s*PCPT_Thresh\s", text):
        _read_specification(lines, histories)
    elif not re.search(r"\d\W+\d", next(iter(lines.values()))):
        _read_table(
            read_table(path, ReadOptions(), re.compile("|".join(_HEADINGS.values()), re.I)), histories
        )
    else:
        _read_entries(lines, kind, histories)


def _read_entries(lines: dict[str, str], kind: Kind | None, histories: dict[str, SiteHistory]) -> None:
    """A line is `[SITE] [perception|interval] ENTRY`. One year with two values can only be an interval."""
    for place, line in lines.items():
        word = re.search(r"(?:--)?\b(perception|interval)[\s=]+", line)
        line = line.replace(word[0], "") if word else line
        if kind and (cells := re.fullmatch(r"(-?\d+)[,;\s]+([\d.]+)[,;\s]+([\d.]+)", line)):
            line = ("{}-{}:{}" if kind == "perception" else "{}:{}-{}").format(*cells.groups())
        site, entry = (
            ("", line) if _ENTRY.fullmatch(line) or len(line.split()) < 2 else line.split(maxsplit=1)
        )
        is_interval = (
            word[1] == "interval" if word else kind == "interval" or re.match(r"-?\d+ ?:.*\d ?-", entry)
        )
        is_span = not word and re.match(r"-?\d+ ?-", entry)
        histories[plain_id(site)].add(
            "interval" if is_interval and not is_span else "perception", entry, place
        )


def _read_table(table: Table, histories: dict[str, SiteHistory]) -> None:
    """A row with a last year or a threshold is a perception threshold, and any other an interval."""
    rows: list[dict[str, str]] = [{} for _ in table.lines]
    for column, name in enumerate(map(without_unit, table.names)):
        for meaning in (each for each, pattern in _HEADINGS.items() if re.fullmatch(pattern, name)):
            cells = cells_of(table, column)
            if meaning != "site":
                numbers = parse_numbers(table, column, ReadOptions(), dotted_dates=False)[0]
                cells = [cell if np.isnan(x) else f"{x:.12g}" for cell, x in zip(cells, numbers, strict=True)]
            for row, cell in zip(rows, cells, strict=True):
                row |= {meaning: cell} if cell else {}
    for number, row in enumerate(rows):
        place, lower = f"{table.place(number)}: ", row.get("threshold") or row.get("lower")
        is_perception = "last" in row or "threshold" in row
        if "first" not in row or not lower or not (is_perception or "upper" in row):
            raise UserError(f"{place}a row needs start, end and threshold, or else year, lower and upper.")
        years = f"{row['first']}-{row['last']}" if "last" in row else row["first"]
        histories[plain_id(row.get("site", ""))].add(
            "perception" if is_perception else "interval", f"{years}:{lower}-{row.get('upper', 'inf')}", place
        )


def _read_specification(lines: dict[str, str], histories: dict[str, SiteHistory]) -> None:
    """PeakFQ's .psf file. Its lines on input and output files do not concern the fit."""
    forms: dict[str, tuple[Kind, str]] = {
        "pcpt_thresh": ("perception", "{}-{}:{}-{}"),
        "interval": ("interval", "{}:{}-{}"),
        "peak": ("interval", "{}:{}"),
    }
    history = SiteHistory()
    for place, line in lines.items():
        keyword, *words = line.lower().split()
        if keyword == "station" and words:
            history = histories[plain_id(words[0])]
            history.peakfq = {}
        elif keyword in forms:
            kind, form = forms[keyword]
            history.add(kind, form.format(*words, *"????"), place)
        elif history.peakfq is not None and words:
            history.peakfq[keyword] = words[0]
