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
class Caveats:
    warnings: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


_gathered: ContextVar[Caveats | None] = ContextVar("caveats", default=None)
_subject: ContextVar[str] = ContextVar("subject", default="")


def warn(text: str) -> None:
    warning_log.warning("%s%s", _subject.get(), text)
    if caveats := _gathered.get():
        caveats.warnings.append(_subject.get() + text)


def notice(text: str) -> None:
    notice_log.warning("%s%s", _subject.get(), text)  # the lowest level that Python shows unasked
    if caveats := _gathered.get():
        caveats.notices.append(_subject.get() + text)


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
    token = _subject.set(f"In '{series}': " if series else "")
    try:
        yield
    finally:
        _subject.reset(token)
