"""SEED's importance-enhanced oversampling."""

import logging
from typing import Annotated

import numpy as np
import pandas as pd
import torch
from pydantic import Field, PositiveInt

from xtreme.data.windows import Origins
from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.samplers.pool import Pool, Urn, choose, marked, report_shortage
from xtreme.forecast.windows import Form

log = logging.getLogger(__name__)

_CHANCE_OF_AN_ORDINARY_WINDOW = 100 / 101


class ImportanceSampler:
    """A drawn window whose horizon passes the threshold is replaced by windows, `spacing` apart, around its peak.

    The threshold is the first that is given of `threshold`, in the data's units; the `quantile` of the windows'
    peaks; and `scaled_threshold`, in standard deviations of the scaled target.
    """

    def __init__(
        self,
        horizon: int,
        step: pd.Timedelta,
        samples: PositiveInt,
        threshold: float | None = None,
        quantile: Annotated[float, Field(ge=0, le=1)] | None = 0.95,
        spacing: Duration = "2h",
        scaled_threshold: float = 4.5,
        form: Form = "text",
    ) -> None:
        self.samples, self.form = samples, form
        self.threshold, self.quantile, self.scaled_threshold = threshold, quantile, scaled_threshold
        steps = nearest_steps(spacing, step)
        # Of the origins, from the peak.
        if form == "code":
            self.offsets = steps * np.arange(1, max(horizon // steps, 1) + 1) - horizon // 2 - 2
        else:  # all have the peak in their horizon, and one in its middle
            self.offsets = -np.arange(((horizon + 1) // 2 - 1) % steps + 1, horizon + 1, steps)

    def fit(self, pool: Pool) -> None:
        self.pool, self.peaks = pool, pool.peak_rows(pool.origins)
        heights = pool.column(0)[self.peaks]
        if self.threshold is not None:
            threshold = self.threshold
        elif self.quantile is not None:
            threshold = float(np.quantile(heights, self.quantile))
        else:
            scaled = torch.tensor(self.scaled_threshold, dtype=torch.float64)
            threshold = float(pool.dataset.layout.scaling.invert(scaled))
        self.important = heights > threshold if self.form == "code" else heights >= threshold
        log.info("Sampler: %d windows peak above %.4g.", self.important.sum(), threshold)
        report_shortage(
            "importance", int(self.important.sum()), 1, "Lower sampler.threshold or sampler.quantile."
        )

    def draw(self, random: np.random.Generator) -> Origins:
        return self._draw_in_turn(random) if self.form == "code" else self._draw_and_thin(random)

    def _draw_in_turn(self, random: np.random.Generator) -> Origins:
        """The authors' code: `samples` counts the draws, and a peak yields its windows once."""
        pool, urn, draws = self.pool, Urn(self.pool, random), 0
        peaks = dict(
            zip(pool.origins[self.important].tolist(), self.peaks[self.important].tolist(), strict=True)
        )
        is_eligible = marked(pool.origins, len(urn.is_taken))
        for origin in urn.candidates(pool.origins):
            if origin in peaks:
                for each in (peaks[origin] + self.offsets).tolist():
                    if 0 <= each < len(is_eligible) and is_eligible[each] and not urn.is_taken[each]:
                        urn.take(each)
                draws += 1
            elif random.random() < _CHANCE_OF_AN_ORDINARY_WINDOW:
                urn.take(origin)
                draws += 1
            if draws == self.samples:
                break
        return np.array(urn.taken)

    def _draw_and_thin(self, random: np.random.Generator) -> Origins:
        """The text's Algorithm 1."""
        drawn = choose(np.arange(len(self.peaks)), self.samples, random)
        important = self.important[drawn]
        around = self.pool.keep_valid((self.peaks[drawn[important], None] + self.offsets).ravel())
        # Thinning the result keeps the algorithm's proportions, and more storms than stopping early would.
        return choose(np.concatenate([self.pool.origins[drawn[~important]], around]), self.samples, random)
