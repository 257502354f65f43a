"""What is said about a prediction's inputs. It is logged, and kept for the result however logging is set up.

A warning casts doubt on the prediction. A notice states a fact about it, and never fails a strict job.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from xtreme.errors import UserError

warning_log, notice_log = logging.getLogger("xtreme.warnings"), logging.getLogger("xtreme.notices")


@dataclass(frozen=True)
class InputWarning:
    series: str  # empty if it concerns all, or a gauge without an id
    text: str
    of_feed: bool  # that readings are late or a gauge has no forecast, which the gauge's state shows too

    def __str__(self) -> str:
        return _in_full(self.series, self.text)


@dataclass
class Caveats:
    """Its fields are a result's `attrs`."""

    warnings: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.in_parts: list[InputWarning] = []  # the warnings again


_gathered: ContextVar[Caveats | None] = ContextVar("caveats", default=None)
_subject: ContextVar[str] = ContextVar("subject", default="")


def warn(text: str, of_feed: bool = False) -> None:
    warning = InputWarning(_subject.get(), text, of_feed)
    warning_log.warning("%s", warning)
    if caveats := _gathered.get():
        caveats.warnings.append(str(warning))
        caveats.in_parts.append(warning)


def notice(text: str) -> None:
    text = _in_full(_subject.get(), text)
    notice_log.warning("%s", text)  # the lowest level that Python shows unasked
    if caveats := _gathered.get():
        caveats.notices.append(text)


@contextmanager
def gathering(strict: bool = False) -> Iterator[Caveats]:
    """With `strict`, the block ends in an error if it drew a warning."""
    caveats = Caveats()
    token = _gathered.set(caveats)
    try:
        yield caveats
    finally:
        _gathered.reset(token)
    if strict and caveats.warnings:
        count = "a warning" if len(caveats.warnings) == 1 else f"{len(caveats.warnings)} warnings. The first"
        raise UserError(f"strict is set, and the inputs drew {count}: {caveats.warnings[0]}")


@contextmanager
def about(series: str) -> Iterator[None]:
    """Begin each caveat with a series' id, if it has one."""
    token = _subject.set(series)
    try:
        yield
    finally:
        _subject.reset(token)


def _in_full(series: str, text: str) -> str:
    return f"In '{series}': {text}" if series else text
