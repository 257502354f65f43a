"""What a model has to say of itself in a run's report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, runtime_checkable

if TYPE_CHECKING:
    from xtreme.data.layout import Layout


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    rows: Sequence[Mapping[str, str]] = ()  # of a small table, by the columns' names


@runtime_checkable
class SelfDescribing(Protocol):
    """Any model that has this method gets its sections into the report, after the pictures."""

    def describe(self, layout: "Layout") -> Sequence[Section]: ...
