"""From a file's clock to UTC."""

import re
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.time.grid import Seconds, seconds_of

# Hours east of Greenwich. CST, AST and the like are North America's, as in USGS files.
_ABBREVIATIONS = {
    name: hours
    for hours, names in {
        -11: "SST",
        -10: "HST",
        -9: "AKST HDT",
        -8: "PST AKDT",
        -7: "MST PDT",
        -6: "CST MDT",
        -5: "EST CDT",
        -4: "AST EDT",
        -3.5: "NST",
        -3: "ADT",
        -2.5: "NDT",
        0: "Z UT UTC GMT WET",
        1: "CET MEZ BST WEST",
        2: "CEST MESZ EET SAST",
        3: "EEST",
        8: "AWST",
        9: "JST KST",
        9.5: "ACST",
        10: "AEST CHST",
        10.5: "ACDT",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-]?) ?([01]?\d)(?::?([0-5]\d))?(?: ?[(\[A-Z].*)?")
_HOURS = re.compile(r"[+-]?[01]?\d\.\d+")
_NAMES = {
    "mez/mesz": "Europe/Berlin",
    "cet/cest": "Europe/Berlin",
    "gmt/bst": "Europe/London",
    "wet/west": "Europe/Lisbon",
    "eet/eest": "Europe/Helsinki",
    "est/edt": "America/New_York",
    "cst/cdt": "America/Chicago",
    "mst/mdt": "America/Denver",
    "pst/pdt": "America/Los_Angeles",
    "nzst/nzdt": "Pacific/Auckland",
    "eastern standard time": "Etc/GMT+5",
    "central standard time": "Etc/GMT+6",
    "mountain standard time": "Etc/GMT+7",
    "pacific standard time": "Etc/GMT+8",
    "greenwich mean time": "UTC",
    "coordinated universal time": "UTC",
}
# What may be a zone, within a line of text.
MENTION = re.compile(
    rf"(?<![A-Za-z/])(?:(?i:{'|'.join(_NAMES)})"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Canada|Etc|Europe|Indian|Pacific|US)/[\w/+-]+"
    rf"|(?:UTC|GMT) ?[+-] ?\d+(?::\d\d)?|UTC|(?:{'|'.join(sorted(_ABBREVIATIONS.keys() - {'Z'}))})(?![A-Za-z]))"
)


def parse_zone(text: str) -> tzinfo | None:
    """An offset, an abbreviation or a name such as Europe/Berlin; None if it is none of these."""
    name = text.strip(" ()[]")
    if name.upper() in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[name.upper()]))
    if _HOURS.fullmatch(name):
        return timezone(timedelta(hours=float(name)))
    if offset := _OFFSET.fullmatch(name.upper()):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size)
    try:
        return ZoneInfo(_NAMES.get(name.lower(), name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def to_utc(
    local: Seconds, zone: tzinfo, series: NDArray[np.int32], label: str, lines: NDArray[np.integer]
) -> Seconds:
    """`local` is in the file's order, which tells the two passes through a repeated hour apart."""
    if (offset := zone.utcoffset(None)) is not None:
        return local - int(offset.total_seconds())
    times = pd.DatetimeIndex(local.view("datetime64[s]"))
    skipped = "NaT" if (local % 86400).any() else pd.Timedelta(hours=1)  # some zones skip a date's midnight
    summer, winter = (
        times.tz_localize(zone, ambiguous=np.full(len(times), flag), nonexistent=skipped)
        for flag in (True, False)
    )
    if summer.hasnans:
        row = int(summer.isna().argmax())
        raise UserError(
            f"{label}, line {lines[row]}: the clocks of {zone} skipped {times[row]}. "
            "If the logger keeps one time all year, give its offset: data.read.zone=UTC+1, say."
        )
    passes = seconds_of(summer.tz_convert(None)), seconds_of(winter.tz_convert(None))
    utc, second_pass = np.minimum(*passes), np.maximum(*passes)
    repeated = pd.Series(np.flatnonzero(utc != second_pass))
    newest_first = (np.diff(local) < 0).sum() > (np.diff(local) > 0).sum()
    for _, group in repeated.groupby([series[repeated], local[repeated] // 86400]):
        rows = group.to_numpy()[::-1] if newest_first else group.to_numpy()
        turns = np.flatnonzero(np.diff(local[rows]) <= 0)
        if len(turns) > 1 or (len(turns) and not _in_order(local, rows)):
            raise UserError(
                f"{label}, line {lines[rows[0]]}: the clocks of {zone} passed {times[rows[0]]} twice, and "
                "the rows' order does not tell which is which. Sort them as logged, or add their offsets."
            )
        later = rows[turns[0] + 1 :] if len(turns) else rows[:0]
        utc[later] = second_pass[later]
    return utc


def _in_order(local: Seconds, rows: NDArray[np.int64]) -> bool:
    """Whether nothing from another day lies between these rows."""
    return bool(np.ptp(local[rows.min() : rows.max() + 1]) < 86400)
