"""The warning levels of each gauge: those that were asked for, or else the threshold of training."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from os import PathLike
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from xtreme.caveats import notice, warn
from xtreme.data.ids import as_ids, matched
from xtreme.data.thresholds import finite_level, read_levels
from xtreme.errors import UserError, some_of
from xtreme.forecast.quantiles import Values
from xtreme.quality.flags import FlagLimits

Threshold: TypeAlias = (
    float | Sequence[float] | Mapping[Any, Any] | pd.Series | pd.DataFrame | str | PathLike[str] | None
)
NamedLevels: TypeAlias = dict[str, float]  # from the lowest to the highest

LONE_NAME = "flood"
_MOST_LEVELS = 20
# Each scale rises. A mapping whose keys are such words, and no gauge's id, names levels.
_SCALES = (
    ("alert", "flood", "severe"),
    ("action", "minor", "moderate", "major"),
    ("watch", "warning", "danger"),
    ("yellow", "orange", "red"),
)
# A level is doubted at so many times the highest reading, or so many times the readings' range above it.
_FAR_RATIO, _FAR_RANGES = 10, 100


@dataclass(frozen=True)
class AskedLevels:
    """`threshold`, in whichever form it was given."""

    shared: NamedLevels = field(default_factory=dict)
    by_gauge: dict[str, NamedLevels] | None = None

    @classmethod
    def of(cls, threshold: Threshold | Self) -> Self:
        """From a number, several, a mapping by name, a mapping or frame of those by gauge, or a file.

        >>> AskedLevels.of([60, 20]).shared
        {'20': 20.0, '60': 60.0}
        """
        if isinstance(threshold, cls):
            return threshold
        if isinstance(threshold, str | PathLike):
            threshold = read_levels(threshold)
            return cls(_named(threshold[""])) if set(threshold) == {""} else cls.of(threshold)
        if isinstance(threshold, pd.DataFrame):
            text = threshold.select_dtypes(exclude="number").columns
            table = threshold.set_index(text[0]) if len(text) else threshold
            threshold = pd.Series(table.to_dict("records"), table.index)
        if not isinstance(threshold, Mapping | pd.Series):
            return cls({} if threshold is None else _named(threshold))
        ids = as_ids(pd.Index(list(threshold.keys())))
        if len(set(ids)) < len(ids):
            raise UserError(f"threshold has two levels for '{max(ids, key=ids.count)}'. Keep one.")
        given = {name: each for name, (_, each) in zip(ids, threshold.items(), strict=True)}
        levels = {name: _named(each, name) for name, each in given.items() if not _is_missing(each)}
        return cls(by_gauge={name: each for name, each in levels.items() if each})

    def __bool__(self) -> bool:
        return bool(self.shared) or self.by_gauge is not None

    def for_gauges(self, names: Sequence[str]) -> dict[str, NamedLevels]:
        """Under the ids of the readings. A gauge for which none were asked is left out."""
        if self.by_gauge is None:
            return dict.fromkeys(names, self.shared) if self.shared else {}
        levels = self.by_gauge
        if not (found := matched(names, levels)):
            usual = {name for scale in _SCALES for name in scale}
            if usual & set(map(str.casefold, levels)) and all(
                [*each] == [LONE_NAME] for each in levels.values()
            ):
                return dict.fromkeys(names, _named({name: each[LONE_NAME] for name, each in levels.items()}))
            ids = f"have: {some_of(names)}" if any(names) else "have no ids: name their column"
            raise UserError(
                f"threshold has levels for none of the gauges, but for {some_of([*levels])}. The readings {ids}."
            )
        if lacking := [name for name in names if name not in found]:
            warn(f"threshold has no level for {some_of(lacking)}; any that training kept is used.")
        if unread := sorted(set(levels) - set(found.values())):
            notice(f"threshold names gauges that the readings lack: {some_of(unread)}.")
        return {name: levels[given] for name, given in found.items()}


def report_doubtful(levels: NamedLevels, readings: Values, trained: FlagLimits | None) -> None:
    """A level in another unit would silence every warning."""
    lowest, low, high = min(levels.values()), float(np.nanmin(readings)), float(np.nanmax(readings))
    if trained:
        low, high = min(low, trained.lowest), max(high, trained.highest)
    if (low >= 0 and lowest > _FAR_RATIO * high > 0) or lowest - high > _FAR_RANGES * (high - low) > 0:
        warn(
            f"The threshold {lowest:.6g} is far beyond all readings, of which the highest is {high:.6g}. "
            "Is it in another unit? If it is right, supply readings that include a flood."
        )
    for scale in _SCALES:
        for lower, higher in pairwise(name for name in levels if name.casefold() in scale):
            if scale.index(lower.casefold()) > scale.index(higher.casefold()):
                warn(f"The warning level '{lower}' lies below '{higher}'. Are they swapped?")


def _named(given: Any, gauge: str = "") -> NamedLevels:
    if isinstance(given, Mapping | pd.Series):
        levels = {str(name): _number(each, gauge) for name, each in given.items() if not _is_missing(each)}
    elif isinstance(given, list | tuple | np.ndarray):
        numbers = [_number(each, gauge) for each in given]
        if not numbers:
            raise UserError("threshold has no levels. Write it as [20,40,60].")
        levels = {f"{each:.10g}" if len(numbers) > 1 else LONE_NAME: each for each in numbers}
    else:
        levels = {LONE_NAME: _number(given, gauge)}
    if len(levels) > _MOST_LEVELS:
        raise UserError(
            f"threshold has {len(levels):,} levels for a gauge, over the limit of {_MOST_LEVELS}."
        )
    return dict(sorted(levels.items(), key=lambda item: item[1]))


def _number(level: Any, gauge: str) -> float:
    try:
        number = finite_level(level)
    except UserError:
        number = None
    if number is None or isinstance(level, bool):
        which = f"the threshold of '{gauge}', {level!r}," if gauge else f"threshold={level!r}"
        raise UserError(f"{which} is not a finite number.")
    return number


def _is_missing(cell: Any) -> bool:
    return bool(pd.api.types.is_scalar(cell) and pd.isna(cell))
