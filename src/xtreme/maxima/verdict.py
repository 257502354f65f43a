"""Whether to trust a model of maxima, in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.windows import Origins
from xtreme.maxima.metrics import reaching, rmse
from xtreme.maxima.outlook import Outlook, Values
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
    LAST_VALUE: "the last reading",
    "input_maximum": "the history's extreme",
    "global_gev": "a constant",
}
_SIMPLE = {"maxima_ridge": "A ridge regression", "model_forecast": "The mean of the forecasts that it reads"}
_FEW_EVENTS = 10


@dataclass(frozen=True)
class Judge:
    dataset: Dataset
    origins: Origins
    observed: Values
    outlook: Outlook
    references: Mapping[str, Outlook]
    events: Mapping[str, Values]  # the level of each window, by the threshold's name
    figures: Mapping[str, float]

    def verdict(self) -> Verdict:
        layout, gain = self.dataset.layout, self._gain(LAST_VALUE)
        error, span = amount(self.figures["rmse"], layout.unit, 3), spoken(layout.horizon * layout.step)
        findings = [
            f"Its error in the {self.outlook.units.extreme} of the next {span} is typically {error}, "
            f"{gain.against('repeating the last reading')}.",
            on_intervals(self.figures.get("coverage_90"), "extremes"),
        ]
        shown, doubts, misses_most = (
            {"error, against the last reading": gain.signed},
            [*self._doubts()],
            False,
        )
        if self.events:
            name = max(self.events, key=lambda each: self.outlook.units.sign * self.events[each].mean())
            levels = self.events[name]
            happened, foretold = reaching(self.outlook, self.observed, levels)
            count, caught, false = (
                int(each.sum()) for each in (happened, happened & foretold, foretold & ~happened)
            )
            level = amount(levels[0], layout.unit) if np.ptp(levels) == 0 else f"their series' {name}"
            findings.append(
                f"Of {counted(count, 'window')} that reached {level} it foretold {caught:,}, "
                f"and it gave a false alarm in {false:,} of the other {len(happened) - count:,}."
            )
            shown |= {"extreme windows foretold": f"{caught:,} of {count:,}", "false alarms": f"{false:,}"}
            misses_most = 2 * caught < count
            if (spells := self._spells(happened)) < _FEW_EVENTS:
                doubts.append(
                    f"The counts are few: the windows that reached it belong to {counted(spells, 'event')}."
                )
        return Verdict(*self._judged(misses_most), findings, doubts, shown)

    def _judged(self, misses_most: bool) -> tuple[Grade, str]:
        gains = {words: self._gain(name) for name, words in _NAIVE.items()}
        for rival, gain in gains.items():
            if not gain.share >= LEAST_GAIN:
                return Grade.USELESS, f"This model is useless: it is {no_better(gain.share, rival)}."
        for rival, gain in gains.items():
            if not gain.is_sure:
                return Grade.MIXED, f"This test cannot show that it is better than {rival}."
        if misses_most:
            return Grade.MIXED, "Better than the last reading, but it missed most extremes."
        if not intervals_hold(self.figures.get("coverage_90", 0.9)):
            return Grade.MIXED, "Better than the last reading, but its intervals do not hold."
        return Grade.GOOD, "Better than the last reading."

    def _gain(self, reference: str) -> Gain:
        ours, theirs = self.outlook.predicted, self.references[reference].predicted
        if not (yardstick := rmse(theirs, self.observed)):
            return Gain(np.nan, None)
        blocks = time_blocks(self.dataset, self.origins)
        our_sums, their_sums = (
            np.bincount(blocks, (each - self.observed) ** 2)[:, None] for each in (ours, theirs)
        )
        return Gain(1 - rmse(ours, self.observed) / yardstick, gain_interval(our_sums, their_sums, power=0.5))

    def _spells(self, happened: np.ndarray) -> int:
        """Windows that overlap see the same event."""
        return int(
            (np.diff(np.sort(self.origins[happened]), prepend=-np.inf) >= self.dataset.layout.horizon).sum()
        )

    def _doubts(self) -> Iterator[str]:
        figures, unit, sign = self.figures, self.dataset.layout.unit, self.outlook.units.sign
        for name, rival in _SIMPLE.items():
            if name in self.references and (share := self._gain(name).share) <= -LEAST_GAIN:
                yield f"{rival} does better: this model's error is {percent(-share)} higher."
        if figures.get("official_gap", 0) > 0:
            yield f"Its error is {amount(figures['official_gap'], unit, 2)} above the official forecast's."
        if outside := figures.get("outside_support"):
            yield f"It held {counted(round(outside * len(self.observed)), 'extreme')} impossible that then came."
        seen = np.nanmax(sign * self.dataset.record.target[self.dataset.split.rows(Period.TRAINING)])
        if (came := (sign * self.observed).max()) > seen:
            record, before = amount(sign * came, unit), amount(sign * seen, unit)
            yield f"The record reached {record}, beyond all of the training period ({before})."
