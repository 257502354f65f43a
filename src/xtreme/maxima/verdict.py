"""Whether to trust a model of maxima, in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins
from xtreme.maxima.metrics import reaching, rmse
from xtreme.maxima.predicted import PredictedExtremes, Values
from xtreme.maxima.references import LAST_VALUE
from xtreme.reporting.verdict import (
    LEAST_GAIN,
    Gain,
    Grade,
    Verdict,
    gain_interval,
    intervals_hold,
    no_better,
    on_intervals,
    time_blocks,
)
from xtreme.reporting.wording import amount, counted, percent, spoken

# A model that does not beat all of these is useless.
_NAIVE = {
    LAST_VALUE: "persistence",
    "input_maximum": "repeating the recent extreme",
    "global_gev": "a constant",
}
_SIMPLE = {"maxima_ridge": "A ridge regression", "model_forecast": "The mean of the forecasts that it reads"}
_FEW_EVENTS = 10


@dataclass(frozen=True)
class Judge:
    dataset: Dataset
    origins: Origins
    observed: Values
    estimates: PredictedExtremes
    references: Mapping[str, PredictedExtremes]
    events: Mapping[str, Values]  # the threshold of each window, by the threshold's name
    figures: Mapping[str, float]

    def verdict(self) -> Verdict:
        layout, gain, extreme = self.dataset.layout, self._gain(LAST_VALUE), self.estimates.units.extreme
        error, span = amount(self.figures["rmse"], layout.unit, 3), spoken(layout.horizon * layout.step)
        findings = [
            f"Its typical error in the {extreme} of the next {span} is {error}, "
            f"{gain.against('persistence, which repeats the last reading')}.",
            on_intervals(self.figures.get("coverage_90"), "observed extremes"),
        ]
        shown, caveats, misses_most = {"error against persistence": gain.signed}, [*self._caveats()], False
        if self.events:
            name = max(self.events, key=lambda each: self.estimates.units.sign * self.events[each].mean())
            thresholds = self.events[name]
            happened, predicted = reaching(self.estimates, self.observed, thresholds)
            count, hits, false = (
                int(each.sum()) for each in (happened, happened & predicted, predicted & ~happened)
            )
            is_one = np.ptp(thresholds) == 0
            threshold = amount(thresholds[0], layout.unit, 3) if is_one else f"its series' {name}"
            findings.append(
                f"The {extreme} reached {threshold} in {count:,} of {counted(len(happened), 'window')}. "
                f"{_hits_and_false_alarms(count, hits, false)}"
            )
            shown |= {"hits": f"{hits:,} of {count:,}", "false alarms": f"{false:,}"}
            misses_most = 2 * hits < count
            if count and (events := self._separate_events(happened)) < _FEW_EVENTS:
                caveats.append(
                    f"The windows that reached {threshold} belong to only {counted(events, 'event')}, "
                    "so the counts of hits and false alarms are very uncertain."
                )
        return Verdict(*self._judged(misses_most), findings, caveats, shown)

    def _judged(self, misses_most: bool) -> tuple[Grade, str]:
        gains = {words: self._gain(name) for name, words in _NAIVE.items()}
        for rival, gain in gains.items():
            if not gain.share >= LEAST_GAIN:
                return Grade.USELESS, f"This model is useless: it is {no_better(gain.share, rival)}."
        for rival, gain in gains.items():
            if not gain.is_sure:
                return Grade.MIXED, f"This test cannot show that it is better than {rival}."
        better = "It is better than persistence"
        if misses_most:
            return Grade.MIXED, f"{better}, but it missed most of the extreme events."
        if not intervals_hold(self.figures.get("coverage_90", 0.9)):
            return Grade.MIXED, f"{better}, but its intervals are not reliable."
        return Grade.GOOD, f"{better}."

    def _gain(self, reference: str) -> Gain:
        ours, theirs = self.estimates.predicted, self.references[reference].predicted
        if not (theirs_rmse := rmse(theirs, self.observed)):
            return Gain(np.nan, None)
        blocks = time_blocks(self.dataset, self.origins)
        our_sums, their_sums = (
            np.bincount(blocks, (each - self.observed) ** 2)[:, None] for each in (ours, theirs)
        )
        return Gain(
            1 - rmse(ours, self.observed) / theirs_rmse, gain_interval(our_sums, their_sums, power=0.5)
        )

    def _separate_events(self, happened: np.ndarray) -> int:
        """Windows that overlap see the same event."""
        return int(
            (np.diff(np.sort(self.origins[happened]), prepend=-np.inf) >= self.dataset.layout.horizon).sum()
        )

    def _caveats(self) -> Iterator[str]:
        figures, unit, sign = self.figures, self.dataset.layout.unit, self.estimates.units.sign
        for name, rival in _SIMPLE.items():
            if name in self.references and (share := self._gain(name).share) <= -LEAST_GAIN:
                yield f"{rival} does better: this model's error is {percent(-share)} higher."
        if figures.get("official_gap", 0) > 0:
            yield f"Its error is {amount(figures['official_gap'], unit, 2)} above the official forecast's."
        if outside := figures.get("outside_support"):
            impossible = counted(round(outside * len(self.observed)), "extreme")
            yield f"It gave a probability of 0 to {impossible} that then occurred."
        seen = np.nanmax(sign * self.dataset.record.target[self.dataset.split.rows(Period.TRAINING)])
        if (came := (sign * self.observed).max()) > seen:
            record, before = amount(sign * came, unit), amount(sign * seen, unit)
            yield f"The readings reached {record}, beyond anything in the training period ({before})."


def _hits_and_false_alarms(events: int, hits: int, false: int) -> str:
    pod = f" (POD {hits / events:.2f})" if events else ""
    far = f" (FAR {false / (hits + false):.2f})" if hits + false else ""
    return f"It predicted {hits:,} of them{pod}, and gave {counted(false, 'false alarm')}{far}."
