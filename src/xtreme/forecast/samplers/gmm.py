"""MSEED's rain-driven oversampling."""

import logging
from itertools import islice
from typing import Annotated

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat, PositiveInt
from scipy.ndimage import maximum_filter1d

from xtreme.data.windows import Origins
from xtreme.durations import Duration, nearest_steps
from xtreme.forecast.mixture import fit_mixture
from xtreme.forecast.samplers.pool import Pool, Urn, choose, marked, report_shortage
from xtreme.forecast.windows import Form

log = logging.getLogger(__name__)

_REMEDY = "Lower sampler.threshold_factor to find more."
# Ends the draw on a record that has too few calm windows to fill their quota.
_MOST_CANDIDATES_PER_SAMPLE = 200


class GmmSampler:
    """Draws a share of the windows from around the peaks that follow heavy rain.

    Without rain, the target stands in for it.
    """

    def __init__(
        self,
        step: pd.Timedelta,
        has_rain: bool,
        samples: PositiveInt,
        oversampled_share: Annotated[float, Field(ge=0, le=1)] = 0.2,
        components: PositiveInt = 3,
        threshold_factor: PositiveFloat | None = None,
        reach: Duration = "36h",
        spacing: PositiveInt = 1,
        repeats: PositiveInt = 2,
        form: Form = "text",
    ) -> None:
        self.column, self.form = 1 if has_rain else 0, form
        self.samples, self.oversampled = samples, round(samples * oversampled_share)
        self.components = components
        self.threshold_factor = threshold_factor or (1.0 if form == "code" else 1.2)
        self.reach = nearest_steps(reach, step)
        # Of the origins, from the peak.
        self.offsets = spacing * np.arange(repeats) - spacing * repeats // 2
        if form == "code":
            self.offsets += spacing - 2

    def fit(self, pool: Pool) -> None:
        self.rule = (_Quotas if self.form == "code" else _Share)(self, pool)

    def draw(self, random: np.random.Generator) -> Origins:
        return self.rule.draw(random)


class _Share:
    """The text's Algorithm 1."""

    def __init__(self, sampler: GmmSampler, pool: Pool) -> None:
        self.sampler, self.origins = sampler, pool.origins
        rain = pool.column(sampler.column)
        threshold = sampler.threshold_factor * fit_mixture(rain[pool.origins], sampler.components).means.max()
        stormy = maximum_filter1d(rain > threshold, 2 * sampler.reach + 1, mode="constant")
        peaks = pool.peak_rows(pool.origins[stormy[pool.origins]])
        # A peak appears once for each window that leads to it, as when windows are drawn and tested in turn.
        self.extreme = pool.keep_valid((peaks[:, None] + sampler.offsets).ravel())
        _report(sampler, pool, len(peaks), threshold)
        report_shortage("gmm", len(self.extreme), sampler.oversampled, _REMEDY)

    def draw(self, random: np.random.Generator) -> Origins:
        extreme = choose(self.extreme, self.sampler.oversampled if len(self.extreme) else 0, random)
        return np.concatenate([extreme, choose(self.origins, self.sampler.samples - len(extreme), random)])


class _Quotas:
    """The authors' code: two quotas fill side by side, and the order of drawing is kept."""

    def __init__(self, sampler: GmmSampler, pool: Pool) -> None:
        self.sampler, self.pool = sampler, pool
        scaling = pool.dataset.layout.scalings[sampler.column]
        scaled = scaling.apply(torch.tensor(pool.period(sampler.column))).numpy()
        highest = (
            sampler.threshold_factor * fit_mixture(scaled, sampler.components, thinned=False).means.max()
        )
        threshold = float(scaling.invert(torch.tensor(highest)))
        # An even filter reaches `reach` rows back and one fewer on, from the first step of the horizon.
        stormy = maximum_filter1d(pool.column(sampler.column) > threshold, 2 * sampler.reach, mode="constant")
        origins = pool.origins[stormy[pool.origins + 1]]
        self.peaks = dict(zip(origins.tolist(), pool.peak_rows(origins).tolist(), strict=True))
        complete = pool.origins if pool.any_season is None else pool.any_season
        self.is_complete = marked(complete, len(pool.dataset.record.times) + sampler.offsets.max(initial=0))
        self.fruitful = origins[self._usable(pool.peak_rows(origins)[:, None] + sampler.offsets).any(axis=1)]
        _report(sampler, pool, len(origins), threshold)
        report_shortage("gmm", len(self.fruitful), sampler.oversampled, _REMEDY)

    def _usable(self, origins: Origins) -> NDArray[np.bool_]:
        return (origins >= 0) & self.is_complete[origins.clip(min=0)]

    def draw(self, random: np.random.Generator) -> Origins:
        urn, samples = Urn(self.pool, random), self.sampler.samples
        extreme = self.sampler.oversampled if len(self.fruitful) else 0  # places still open, as in the next
        others = samples - extreme
        for origin in islice(urn.candidates(self.pool.origins), _MOST_CANDIDATES_PER_SAMPLE * samples):
            if not others:
                break
            if extreme and origin in self.peaks:
                extreme -= self._take_around(origin, urn, extreme)
            else:
                urn.take(origin)
                others -= 1
        # From here on any other candidate would be passed over.
        for origin in urn.candidates(self.fruitful):
            if not extreme:
                break
            extreme -= self._take_around(origin, urn, extreme)
        return np.array(urn.taken)

    def _take_around(self, origin: int, urn: Urn, most: int) -> int:
        around = self.peaks[origin] + self.sampler.offsets
        around = around[self._usable(around)][:most]
        for each in around.tolist():
            urn.take(each)
        return len(around)


def _report(sampler: GmmSampler, pool: Pool, stormy: int, threshold: float) -> None:
    name = pool.dataset.record.columns[sampler.column]
    log.info("Sampler: %d windows have %s above %.4g nearby.", stormy, name, threshold)
