"""The settings that settle what a file leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ReadOptions:
    """`data.read.*`; `configs/data/_reading.yaml` explains each. They apply to every file of a run."""

    time: str | int | list[str | int] | None = None
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    zone: str | int | None = None
    decimal: Literal["point", "comma"] | None = None
    missing: Sequence[float | str] = ()
    keep: Sequence[float] = ()
    repeated: Literal["first", "last", "mean", "sum"] | None = None
    rain: Literal["totals", "tips", "cumulative"] | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    member: str | None = None
    trace: Sequence[float | str] = ()
