"""Dates and clock times as they are spelt, one text at a time."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from xtreme.errors import UserError
from xtreme.reading.tables.vocabulary import MONTHS

# These two are written for both Python and Arrow. The first cuts a stamp into its date and its clock time.
STAMP = (
    r"^'?(?P<date>.*?)"
    r"(?:(?:[Tt_]|,?[\s\xa0]+)(?P<clock>\d\d?(?::\d.*|[.h]\d\d(?:\.\d\d)?|\s?[AaPp][Mm])))?$"
)
COMPACT_STAMP = r"^((?:18|19|20)\d\d[01]\d[0-3]\d)[T _]?([0-2]\d):?(\d\d)?(\d\d)?(Z|[+-]\d\d:?\d\d)?$"

_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_COMPACT = re.compile(r"((?:18|19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_NUMERIC = re.compile(r"(\d{1,4})([-/.年]) ?(\d\d?)(?:\2|月) ?(\d{1,4})[.日]?", re.ASCII)
_MONTHLY = re.compile(r"((?:1[6-9]|20)\d\d)[-/M](0[1-9]|1[0-2])|(0[1-9]|1[0-2])/((?:1[6-9]|20)\d\d)")
_ORDINAL = re.compile(r"((?:18|19|20)\d\d)[-/]([0-3]\d\d)")
_WEEKLY = re.compile(r"((?:18|19|20)\d\d)-?W([0-5]\d)")
_PARTS = re.compile(r"([0-9]+)(?:st|nd|rd|th)?|([^\W\d_]+)")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d?)(?:[:.](?P<second>\d\d?(?:[.,]\d+)?))?)?"
    r"(?:\s*(?P<half>[ap])\.?\s?m\b\.?)?"
    r"(?P<zone>(?:[+-]\d\d|\s*[+-][01]\d:?\d\d)?(?:\s*[(\[]?[a-z][a-z_/]*(?:[+-]\d[\d:]*)?[)\]]?)?)",
    re.IGNORECASE,
)
_ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}
_EPOCH = date(1970, 1, 1)

Fields = tuple[str, str, str]


def is_stamp(text: str) -> bool:
    """Whether this has the shape of a date, with or without a clock time."""
    parts = re.match(STAMP, text) if len(text) < 80 else None
    if parts is None:
        return False
    if re.match(COMPACT_STAMP, text):
        return True
    return _fields(parts["date"]) is not None and (
        not parts["clock"] or bool(_CLOCK.fullmatch(parts["clock"]))
    )


def parse_clock(text: str) -> tuple[float, str]:
    """Seconds since midnight, NaN if this is no clock time; and the zone that follows, if any."""
    clock = _CLOCK.fullmatch(text or "0")
    if clock is None:
        return np.nan, ""
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"].lower() == "p" else 0)
    seconds = round(3600 * hour + 60 * minute + second)
    return (seconds if minute < 60 and second < 61 and seconds <= 86400 else np.nan), clock["zone"].strip()


def parse_dates(texts: Sequence[str], order: str | None, label: str) -> tuple[NDArray[np.float64], str]:
    """Days since 1970, NaN for what is no date; and the order of day and month, if that was open."""
    fields = [_fields(text) for text in texts]
    open_dates = {
        text: parts for text, parts in zip(texts, fields, strict=True) if parts and len(parts[0]) < 3
    }
    order = (order or _infer_order(open_dates, label)) if open_dates else ""
    days = [
        _days(parts, order if text in open_dates else "year_first") if parts else np.nan
        for text, parts in zip(texts, fields, strict=True)
    ]
    return np.array(days, dtype=np.float64), order


def _fields(text: str) -> Fields | None:
    """A date's three numbers: year, month and day where the spelling tells them apart, else as written."""
    text = _WEEKDAY.sub("", text)
    if compact := _COMPACT.fullmatch(text):
        return compact[1], compact[2], compact[3]
    if numeric := _NUMERIC.fullmatch(text):
        return numeric[1], numeric[3], numeric[4]
    if monthly := _MONTHLY.fullmatch(text):
        return monthly[1] or monthly[4], monthly[2] or monthly[3], "1"
    if counted := _ORDINAL.fullmatch(text) or _WEEKLY.fullmatch(text):
        return _counted_day(int(counted[1]), int(counted[2]), by_weeks="W" in text)
    parts = _PARTS.findall(text)
    numbers, words = [number for number, _ in parts if number], [word.lower() for _, word in parts if word]
    if re.fullmatch(r"[^\W\d]{3,9}\.?[ -](1[6-9]|20)\d\d", text):
        numbers.insert(0, "1")  # March 2024
    if len(numbers) != 2 or len(words) != 1 or re.search(r"[;|\t:]", text):
        return None
    month = MONTHS.get(words[0][:4]) or MONTHS.get(words[0][:3])
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    if month is None or len(year) not in (2, 4) or len(day) > 2:
        return None
    return f"{_full_year(year):04d}", str(month), day


def _counted_day(year: int, count: int, by_weeks: bool) -> Fields | None:
    """The day of that number in the year, or the Monday of that ISO week."""
    try:
        day = date.fromisocalendar(year, count, 1) if by_weeks else date(year, 1, 1) + timedelta(count - 1)
    except ValueError:
        return None
    return (str(day.year), str(day.month), str(day.day)) if by_weeks or day.year == year else None


def _full_year(digits: str) -> int:
    if len(digits) > 2:
        return int(digits)
    # Readings lie in the past.
    return 2000 + int(digits) if 2000 + int(digits) <= date.today().year + 1 else 1900 + int(digits)


def _days(fields: Fields, order: str) -> float:
    year, month, day = (fields[position] for position in _ORDERS[order])
    try:
        return (date(_full_year(year), int(month), int(day)) - _EPOCH).days if len(year) in (2, 4) else np.nan
    except ValueError:
        return np.nan


def _infer_order(dates: dict[str, Fields], label: str) -> str:
    days = {order: np.array([_days(fields, order) for fields in dates.values()]) for order in _ORDERS}
    valid = {order: int(np.isfinite(read).sum()) for order, read in days.items()}
    # The dates that the best order cannot read are reported later, with their lines.
    orders = [order for order in _ORDERS if valid[order] == max(valid.values())]
    if valid[orders[0]] == 0:
        return orders[0]
    if "year_first" in orders and len(orders) > 1:
        # 13/01/20 is also a day of 2013, but consecutive days would then lie years apart.
        spans = {order: np.nanmax(days[order]) - np.nanmin(days[order]) for order in orders}
        year_first = spans.pop("year_first")
        if year_first < min(spans.values()):
            return "year_first"
        if year_first > min(spans.values()):
            orders.remove("year_first")
    if all("." in text for text in dates) and "day_first" in orders:
        return "day_first"  # no country writes the month first with dots
    if len(dates) > 12:  # the first of every month, not the first twelve days of every January
        for order in orders:
            if all(int(fields[_ORDERS[order][2]]) == 1 for fields in dates.values()):
                return order
    for text, *readings in zip(dates, *(days[order] for order in orders), strict=True):
        if np.nan_to_num(np.ptp(readings)) or np.isnan(readings).any() != np.isnan(readings).all():
            settings = " or ".join(f"data.read.date_order={order}" for order in orders)
            raise UserError(f"the dates of {label}, such as {text}, are ambiguous in order. Set {settings}.")
    return orders[0]
