"""Every fit that was asked for: at each site, for each distribution and each duration."""

import datetime
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xtreme.errors import UserError, some_of
from xtreme.evt.analysis import Analysis, Method, require_enough
from xtreme.evt.history import with_history
from xtreme.evt.moving_window import MovingWindow
from xtreme.evt.sample import Sample
from xtreme.return_levels.history import SiteHistory
from xtreme.return_levels.result import ReturnLevels
from xtreme.return_levels.result_set import Failure
from xtreme.return_levels.samples import Extraction
from xtreme.return_levels.sites import plain_id
from xtreme.return_levels.sources import Source, Sources

# What one odd record among a thousand may raise in NumPy or SciPy. LinAlgError is a ValueError.
_NUMERICAL = (ArithmeticError, ValueError, RuntimeError)


@dataclass(frozen=True)
class FrequencyStudy:
    methods: list[Method]
    extraction: Extraction
    durations: dict[str, pd.Timedelta]  # from the shortest up
    totals: bool | None  # by default those of rain
    rain: str | None  # `data.read.rain`
    periods: list[float] | None
    histories: dict[str, SiteHistory]
    gev_for_negatives: bool  # minima may be temperatures, which have no logarithm

    def unmatched_histories(self, sources: Sources) -> list[str]:
        """Refuses historical information that would serve no site, or every site alike."""
        named = [site for site in self.histories if site]
        if "" in self.histories and len(sources) > 1:
            raise UserError(
                f"there are {len(sources)} sites, and a perception threshold or an interval belongs to one. "
                "Choose it with FILE:SITE, or name each entry's site in a file for --history."
            )
        ids = {*map(plain_id, sources)}
        unmatched = [site for site in named if site not in ids and not (ids == {""} and len(named) == 1)]
        if named and unmatched == named:
            raise UserError(f"the history is that of {some_of(named, 5)}, and the record holds no such site.")
        return unmatched if len(sources) > 1 else []

    def at(self, site: str, read: Callable[[], Source]) -> Iterator[ReturnLevels | Failure]:
        try:
            source = read()
            if self.durations:
                source = source.as_amounts(self.rain)
        except UserError as error:
            yield Failure(site, "", "", str(error))
            return
        history = self._history(site)
        for method in self.methods:
            shorter = None
            for duration in self.durations or [""]:
                try:
                    yield (result := self._fit(source, history, method, duration, shorter))
                    shorter = result.analysis
                except (UserError, *_NUMERICAL) as error:
                    why = str(error) if isinstance(error, UserError) else f"the fit broke down ({error})."
                    yield Failure(site, duration, method.distribution, why)

    def _history(self, site: str) -> SiteHistory:
        own = [each for name, each in self.histories.items() if name and (name == plain_id(site) or not site)]
        first, second = (*own, SiteHistory())[0], self.histories.get("", SiteHistory())
        return SiteHistory(
            first.perception + second.perception, first.intervals + second.intervals, first.peakfq
        )

    def _fit(
        self,
        source: Source,
        history: SiteHistory,
        method: Method,
        duration: str,
        shorter: Analysis | None,
    ) -> ReturnLevels:
        is_total = bool(source.is_rain or self.rain) if self.totals is None else self.totals
        extraction = replace(
            self.extraction,
            over_threshold=method.distribution == "gpd",
            window=MovingWindow(self.durations[duration], is_total, duration) if duration else None,
            years=self.extraction.years or history.years,
            exclude_regulated=self.extraction.exclude_regulated or history.excludes_regulated,
        )
        sample = _joined(extraction.of(source.record, source.file or "the series"), history, extraction.years)
        require_enough(sample)
        if method.distribution == "lp3" and method.regional is None:
            method = replace(method, regional=history.regional)
        if method.low_outlier_threshold is None:
            method = replace(method, low_outlier_threshold=history.low_outlier_threshold)
        if self.gev_for_negatives and sample.values.min() < 0:
            method = replace(method, distribution="gev")
        analysis = replace(Analysis.of(sample, method), window=extraction.window, shorter=shorter)
        result = ReturnLevels(source, analysis, self.periods, extraction)
        if not np.isfinite(result.levels.level).all():
            raise ArithmeticError("a level is not finite")
        return result


def _joined(sample: Sample, history: SiteHistory, years: tuple[float, float] | None) -> Sample:
    first, last = years or (-math.inf, math.inf)
    perception = [
        replace(each, first=int(max(each.first, first)), last=int(min(each.last, last)))
        for each in history.perception
        if each.first <= last and first <= each.last
    ]
    intervals = [each for each in history.intervals if first <= each.year <= last]
    if (perception, intervals) != (history.perception, history.intervals):
        cut = "Historical information from outside the range of years is left out. Widen the range to use it."
        sample = replace(sample, caveats=(*sample.caveats, cut))
    if (end := max((each.last for each in perception), default=0)) > datetime.date.today().year + 1:
        future = (
            f"A perception threshold runs to {end}, so years still to come count as having had no such flood."
        )
        sample = replace(sample, caveats=(*sample.caveats, future))
    return with_history(sample, perception, intervals)
