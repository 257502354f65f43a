"""How much of pretraining each step, each horizon and each kind of river gets."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pandas as pd
from numpy.random import Generator

from pretraining.corpus import Corpus, Sample
from pretraining.views import gauged_views, simulated_views
from xtreme.durations import DAY
from xtreme.forecast.models.crest.pretrained.features import LEADS

_SIMULATED = 0.5
_HORIZON_DAYS = {1: 0.1, 3: 0.65, 7: 0.17, 14: 0.08}


@dataclass(frozen=True)
class _Share:
    windows: float  # of all
    daily: float = 0.0  # of the gauged rivers: the daily basins, as against those below a day


_STEPS = {
    "15min": _Share(0.24),
    "30min": _Share(0.07),
    "1h": _Share(0.33),
    "2h": _Share(0.03),
    "3h": _Share(0.09),
    "6h": _Share(0.06, daily=0.4),
    "12h": _Share(0.03, daily=0.6),
    "24h": _Share(0.15, daily=0.8),
}


class Mixture:
    def __init__(
        self,
        below_a_day: Sequence[pd.DataFrame],
        daily: Sequence[pd.DataFrame],
        rivers: int,
        random: Generator,
    ) -> None:
        """About `rivers` are made from the gauged ones, or simulated."""
        self.corpora = []
        for name, share in _STEPS.items():
            step, gauged = pd.Timedelta(name), 1 - _SIMULATED
            # Rivers at long steps have fewer rows, so there are more of them.
            count = rivers * share.windows * (1 + share.daily)
            kinds = (
                (simulated_views(step, random), _SIMULATED),
                (gauged_views(below_a_day, step, random), gauged * (1 - share.daily)),
                (gauged_views(daily, step, random), gauged * share.daily),
            )
            views = chain.from_iterable(islice(each, int(np.ceil(part * count))) for each, part in kinds)
            self.corpora.append(Corpus(views, step, random))

    def sample(self, size: int, random: Generator, *, rainy: bool = False) -> Sample:
        """Windows of one step and one horizon."""
        corpus = self.corpora[random.choice(len(_STEPS), p=[each.windows for each in _STEPS.values()])]
        days = int(random.choice([*_HORIZON_DAYS], p=[*_HORIZON_DAYS.values()]))
        if corpus.step == DAY:
            days = int(random.choice([3, 7, 14]))
        return corpus.sample(size, min(days * DAY // corpus.step, LEADS[-1]), rainy=rainy)
