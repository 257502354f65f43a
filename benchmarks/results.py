"""A measured ratio beside its target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any, Literal, Self


@dataclass(frozen=True)
class Result:
    work: str
    ratios: Sequence[float]  # one for each round
    bound: Literal["at least", "at most"]
    target: float | None  # None for a figure that is only reported
    detail: str = ""

    @classmethod
    def speed_up(cls, work: str, slow: Sequence[float], fast: Sequence[float], target: float | None) -> Self:
        return cls(work, quotients(slow, fast), "at least", target, against(fast, slow))

    @classmethod
    def share(cls, work: str, own: Sequence[float], reference: Sequence[float], target: float | None) -> Self:
        return cls(work, quotients(own, reference), "at most", target, against(own, reference))

    @property
    def ratio(self) -> float:
        return median(self.ratios)

    @property
    def met(self) -> bool | None:
        if self.target is None:
            return None
        return bool(self.ratio >= self.target if self.bound == "at least" else self.ratio <= self.target)

    def to_plain(self) -> dict[str, Any]:
        spread = {"lowest": min(self.ratios), "highest": max(self.ratios), "rounds": len(self.ratios)}
        verdict = {"work": self.work, "ratio": self.ratio, "target": self.target, "met": self.met}
        return verdict | spread | {"bound": self.bound, "detail": self.detail}

    def __str__(self) -> str:
        spread = f"{min(self.ratios):.3g} to {max(self.ratios):.3g}" if len(self.ratios) > 1 else "once"
        target = "" if self.target is None else f"; {self.bound} {self.target:g}"
        word = {True: "met", False: "MISSED", None: ""}[self.met]
        verdict = f"{word:6} {self.ratio:6.3g} ({spread}{target})"
        return f"{verdict:44} {self.work}" + (f": {self.detail}" if self.detail else "")


def either(*results: Result) -> list[Result]:
    """Targets of which one is enough. Once one is met, a missed one is only reported."""
    enough = any(each.met for each in results)
    return [replace(each, target=None) if enough and not each.met else each for each in results]


def quotients(numerators: Sequence[float], denominators: Sequence[float]) -> list[float]:
    return [above / below for above, below in zip(numerators, denominators, strict=True)]


def against(own: Sequence[float], reference: Sequence[float]) -> str:
    return f"{median(own):.3g} s against {median(reference):.3g} s"
