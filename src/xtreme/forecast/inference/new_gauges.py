"""Gauges that training never saw. Their own readings up to the origin stand in for a training period."""

from functools import cached_property

import numpy as np
import pandas as pd

from xtreme.caveats import notice, warn
from xtreme.data.gauges import Gauge, Values
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.data.sizing import shortfall
from xtreme.durations import DAY
from xtreme.errors import UserError, some_of
from xtreme.quality.flags import FlagLimits
from xtreme.quality.profile import OwnProfile, Profile, profile_columns
from xtreme.quality.stage import datum_warning, is_named_stage
from xtreme.quality.tides import is_tidal

_YEAR = pd.Timedelta(days=360)
_FEWEST = 0.25  # readings, as a share of the history
MOST_NEGATIVE = 0.05  # of a flow's readings: a sensor may dip below 0 now and then


class NewGauges:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.spans: dict[str, pd.Timedelta] = {}  # of the readings of each that was met

    @cached_property
    def _typical(self) -> Gauge:
        return Gauge.typical([*self.layout.gauges.values()] or [Gauge.unscaled(len(self.layout.columns))])

    def limits(self, past: Record) -> FlagLimits | None:
        if not self.layout.by_gauge:
            return None
        recent = self._recent(past)[:-1]  # the newest reading must not vouch for itself
        return FlagLimits.learn(recent[:, 0], past.step, recent[:, 1] if past.has_rain else None)

    def _recent(self, past: Record) -> Values:
        return past.values[-max(_YEAR // self.layout.step, self.layout.history) :]

    def meet(self, past: Record) -> tuple[Gauge, Profile]:
        """One gauge's scale, and what its newest readings are held against."""
        layout = self.layout
        if reason := shortfall(past.values, past.columns, max(int(_FEWEST * layout.history), 2)):
            raise UserError(f"a gauge that is new to the model is scaled by its own readings, but {reason}.")
        readings = past.target[np.isfinite(past.target)]
        if (
            not past.is_stage
            and layout.scaling.floor == 0
            and (below := (readings < 0).mean()) > MOST_NEGATIVE
        ):
            raise UserError(
                f"the model knows flows, and '{past.columns[0]}' is below 0 in {below:.0%} of its readings. "
                "If it is a stage, set data.stage=true, or else train a model of its own for it."
            )
        if doubt := layout.scaling.floor == 0 and datum_warning(past, readings):
            warn(doubt)
        elif not (past.is_stage or layout.gauges) and is_named_stage(past):
            notice(f"'{past.columns[0]}' is taken for a flow. For a stage in any datum, set data.stage=true.")
        if not layout.gauges and is_tidal(past.target, past.step):
            warn(
                f"'{past.columns[0]}' rises and falls with the tide, and the pretrained model knows no tides. "
                "Do not rely on this forecast; train a model on this gauge."
            )
        span = len(readings) * layout.step
        self.spans[past.series[0]] = span
        # The rain of a few weeks says less about its mean than the other gauges do.
        trust = min(span / _YEAR, 1) if layout.gauges else 1
        # Nor does a summer above 0 show that a temperature has a floor.
        nonnegative = False if layout.gauges and self._typical.floor is None else None
        gauge = Gauge.of(past, past.values, layout.centred, nonnegative).leaning_on(self._typical, trust)
        return gauge, OwnProfile(profile_columns(self._recent(past), layout, in_haste=True), {})

    def report(self) -> None:
        if self.layout.gauges and "" in self.spans:
            warn(
                "The readings have no id, so they are taken for a gauge that training never saw. "
                f"If it did, give its id in a column '{self.layout.series_column or 'series'}'."
            )
        elif self.layout.gauges and self.spans:
            notice(f"New to the model, and so scaled by their own readings: {some_of([*self.spans])}.")
        if short := {name: span for name, span in self.spans.items() if span < _YEAR}:
            which = f" of {some_of([*short])}" if all(short) else ""
            notice(
                f"The scale{which} rests on as few as {min(short.values()) / DAY:.3g} days of readings. "
                "Supply a year or more if you have it."
            )
