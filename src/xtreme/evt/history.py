"""Joining historical information to a gauged record, and choosing the years that count."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.stats import fisher_exact

from xtreme.errors import UserError, some_of
from xtreme.evt.sample import FlowInterval, PerceptionThreshold, Sample, spans_of

NO_VALUE = "no value"
_LONG_GAP = 10  # years
_IMPLAUSIBLE = 1e-4  # a p-value; the Bulletin's own examples stay above it


def with_history(
    sample: Sample, perception: Sequence[PerceptionThreshold] = (), intervals: Sequence[FlowInterval] = ()
) -> Sample:
    """`sample.floods` are the record's historic peaks. An interval takes the place of its year's peak.

    A flood from outside the gauged record counts only under a perception threshold: it is on record because it
    was large, so it says nothing without the years that had no such flood.
    """
    if not (perception or intervals or sample.floods):
        return replace(sample, caveats=(*sample.caveats, *_of_lone_early_floods(sample)))
    if sample.years is None:
        raise UserError("historical floods need the year of each peak. Pass a Series with them as its index.")
    years, floods = sample.years, {flood.year: flood for flood in sample.floods}
    historic = set(floods)
    floods |= {each.year: replace(each, historic=each.year in historic) for each in intervals}
    lowest = {year: each.lower for each in perception for year in range(each.first, each.last + 1)}
    # As in PeakFQ, a threshold of infinity, or an interval from 0 to infinity, says that nothing is known.
    void = {year for year, lower in lowest.items() if lower == math.inf}
    void |= {year for year, flood in floods.items() if flood.lower <= 0 and flood.upper == math.inf}
    used: list[FlowInterval] = []
    alone: list[FlowInterval] = []
    for year, flood in sorted(floods.items()):
        is_gauged = not flood.historic and years.min() <= year <= years.max()
        if year not in void:
            (used if is_gauged or year in lowest else alone).append(flood)
    caveats = [_without_a_threshold(alone, set(years))] if alone else []
    if small := [flood.year for flood in used if flood.historic and flood.upper < lowest[flood.year]]:
        caveats.append(
            f"The historic peak of {spans_of(small)} lies below its perception threshold. If every flood of that "
            "size would be on record, lower the threshold."
        )
    known = {year for year, lower in lowest.items() if 0 < lower < math.inf} - sample.unknown
    caveats += _of_too_few_floods(sample, {year: lowest[year] for year in known - {*years}}, floods.keys())
    known |= {flood.year for flood in used}
    left_out = {year: reason for year, reason in sample.left_out.items() if year not in known}
    left_out |= {int(year): "declared unknown" for year in (*years, *floods) if year in void}
    left_out |= {flood.year: f"a historic peak ({_size(flood)})" for flood in alone}
    return replace(
        _rows(sample, ~np.isin(years, [*void, *(each.year for each in intervals)])),
        floods=tuple(used),
        perception=tuple(perception),
        unknown=sample.unknown | void,
        left_out=left_out,
        caveats=(*sample.caveats, *caveats),
    )


def within(sample: Sample, first: float, last: float) -> Sample:
    """Only what is known of the years from `first` to `last`."""
    if sample.years is None:
        raise UserError("a range of years needs the year of each peak. Pass a Series with them as its index.")
    kept = (first <= sample.years) & (sample.years <= last)
    if len(kept) and not kept.any():
        raise UserError(
            f"no peak lies in that range of years: the record runs from {sample.years.min():.0f} to "
            f"{sample.years.max():.0f}."
        )
    return replace(
        _rows(sample, kept),
        floods=tuple(flood for flood in sample.floods if first <= flood.year <= last),
        left_out={year: reason for year, reason in sample.left_out.items() if first <= year <= last},
    )


def _rows(sample: Sample, kept: NDArray[np.bool_]) -> Sample:
    assert sample.years is not None
    sides = None if sample.sides is None else sample.sides[kept]
    return replace(sample, values=sample.values[kept], years=sample.years[kept], sides=sides)


def _of_too_few_floods(
    sample: Sample, thresholds: dict[int, float], flooded: Collection[int]
) -> Iterator[str]:
    """A threshold in the wrong unit, or one over which floods were missed, would pull the levels down unseen."""
    for threshold in sorted(set(thresholds.values())):
        years = [year for year, each in thresholds.items() if each == threshold]
        count, passed = sum(year in flooded for year in years), int((sample.values > threshold).sum())
        table = [[count, len(years) - count], [passed, len(sample.values) - passed]]
        if fisher_exact(table, alternative="less").pvalue < _IMPLAUSIBLE:
            yield (
                f"Only {count} of the {len(years)} years with the perception threshold {threshold:,.10g} had a flood "
                f"above it, but {passed} of the {len(sample.values)} gauged years did. Check the threshold."
            )


def _of_lone_early_floods(sample: Sample) -> list[str]:
    """A file without codes may still begin with floods that are on record only because they were large."""
    if sample.years is None or sample.threshold is not None or sample.low or len(sample.values) < _LONG_GAP:
        return []
    early = np.flatnonzero(np.diff(sample.years[:6]) > _LONG_GAP).max(initial=-1) + 1
    if not early or sample.values[:early].min() <= np.quantile(sample.values[early:], 0.9):
        return []
    first, last = int(sample.years[0]), int(sample.years[early]) - 1
    return [
        f"The large floods of {spans_of(sample.years[:early].astype(int).tolist())} stand alone before the record, "
        "and are fitted as gauged ones. If they are historic, give their perception threshold, in the form "
        f"--perception {first}-{last}:{sample.values[:early].min():.10g}."
    ]


def _size(flood: FlowInterval) -> str:
    ends = [f"{end:,.10g}" for end in dict.fromkeys((flood.lower, flood.upper)) if math.isfinite(end)]
    return " to ".join(ends)


def _without_a_threshold(floods: list[FlowInterval], gauged: set[float]) -> str:
    first = floods[0].year
    last = min((int(year) - 1 for year in gauged if year > first), default=floods[-1].year)
    smallest = min(each.lower if each.lower > 0 else each.upper for each in floods if each.year <= last)
    return (
        f"Historic peaks are left out ({some_of([str(flood.year) for flood in floods], 5)}), because they have no "
        "perception threshold. Give the years in which any flood above some size would be on record, and that "
        f"size, in the form --perception {first}-{last}:{smallest:.10g}."
    )
