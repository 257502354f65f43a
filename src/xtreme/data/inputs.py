"""A user's readings on their way to a record. Files, frames and requests all pass through here."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from xtreme.caveats import warn
from xtreme.data.gridding import assemble
from xtreme.data.record import Record
from xtreme.durations import DAY, MONTH, Duration, describe
from xtreme.errors import UserError
from xtreme.reading import (
    Clock,
    Readings,
    ReadOptions,
    choose_step,
    is_called_rain,
    is_plainly_tips,
    kind_of,
    level_column,
    lone_column,
    on_clock,
    rain_column,
    signs_of_rain,
    temperature_column,
    warn_of_dates_in_utc,
    without_wrong_dates,
)

_FINEST_STEP, _HOUR = pd.Timedelta("15min"), pd.Timedelta("1h")  # for a model that has no step of its own


@dataclass(frozen=True)
class UserReadings:
    columns: Sequence[Readings]  # the target, any rain, covariates, and any temperature
    has_rain: bool
    options: ReadOptions
    details: dict[str, Any] = field(default_factory=dict)  # further fields of the record
    has_temperature: bool = False

    def for_training(self, setting: Duration | None) -> Record:
        """On the target's step, or `data.step`."""
        if len(self.columns) == 1:
            return self._lone(setting)
        target = without_wrong_dates(self.columns[0])
        return self._gridded(target, self._in_step(target), choose_step(target, setting))

    def for_model(
        self, step: pd.Timedelta | None, rain_unit: str | None = "", setting: Duration | None = None
    ) -> list[Record]:
        """On a model's `step`. Without one, each gauge keeps its own or takes `setting`: a record for each step.

        Rain is brought to the `rain_unit` of training. None is for a model of a release that learnt rates as
        they were written.
        """
        target = without_wrong_dates(self.columns[0], in_service=True)
        if step is not None and setting is not None and choose_step(target, setting) != step:
            raise UserError(
                f"data.step={setting}, but the model has a step of {describe(step)}. Leave it out."
            )
        if len(self.columns) == 1 and (is_called_rain(target, self.options.rain) or is_plainly_tips(target)):
            return [self._lone(describe(step or choose_step(target, setting)))]
        others = self._in_step(target)
        if step is None:
            if self.has_rain and not _is_named_rain(others[0]) and signs_of_rain(others[0]) == 0:
                warn(
                    f"'{others[0].name}' is given as rain, but is never dry and changes as smoothly as a river."
                )
            choose = partial(_step_of_one, setting=setting)
            return [
                self._gridded(part, others, own, "", choose) for own, part in _by_step(target, choose).items()
            ]
        if self.has_rain and rain_unit is None:
            others[0] = replace(others[0], unit="")
        return [self._gridded(target, others, step, rain_unit or "", partial(_check_model_step, step=step))]

    def _lone(self, setting: Duration | None) -> Record:
        column, step = lone_column(self.columns[0], setting, self.options)
        return replace(
            assemble([column], step, has_rain=False), **{"unit": column.prepared.unit, **self.details}
        )

    def _in_step(self, target: Readings) -> list[Readings]:
        clock = Clock.of(target)
        for other in self.columns[1:]:
            warn_of_dates_in_utc(target, other)
        return [on_clock(other, clock, target.label) for other in self.columns[1:]]

    def _gridded(
        self,
        target: Readings,
        others: Sequence[Readings],
        step: pd.Timedelta,
        rain_unit: str = "",
        check: Callable[[Readings], object] | None = None,
    ) -> Record:
        columns = [level_column(target, step, self.options, check)]
        if self.has_rain:
            shares_rows = self.columns[1].label == target.label
            columns.append(rain_column(others[0], step, self.options, rain_unit, shares_rows))
        covariates = others[self.has_rain : len(others) - self.has_temperature]
        columns += [level_column(other, step, self.options) for other in covariates]
        if self.has_temperature:
            columns.append(temperature_column(others[-1], step, self.options))
        record = assemble(columns, step, self.has_rain, in_service=check is not None)
        given = others[0].unit if self.has_rain else ""
        record = replace(record, has_temperature=self.has_temperature, given_rain_unit=given)
        return replace(record, **{"unit": target.unit, **self.details})


def only(records: Sequence[Record]) -> Record:
    """For a caller that takes gauges of one step."""
    if len(records) > 1:
        steps = ", ".join(f"'{each.series[0]}' {describe(each.step)}" for each in records)
        raise UserError(f"the gauges have different steps: {steps}. Read them apart.")
    return records[0]


def refuse_unless_rain(target: Readings, second: Readings) -> None:
    """For a column that is taken as rain only because it comes second: it may be another gauge."""
    if _is_named_rain(second) or (signs := signs_of_rain(second)) == 2:
        return
    advice = (
        "If it is rain, call it 'rain'. If it is another gauge, give each reading a row, as in "
        "frame.melt('time', var_name='series', value_name='flow')."
    )
    if signs == 0 or kind_of(second.name) == "level":
        raise UserError(
            f"'{second.name}' would be taken as the rain of '{target.name}', but is unlike rain. {advice}"
        )
    warn(f"'{second.name}' is taken as the rain of '{target.name}'. {advice}")


def _is_named_rain(readings: Readings) -> bool:
    return kind_of(readings.name) == "rain" or readings.name.lower() in ("p", "pr", "tp", "prec")


def _step_of_one(own: Readings, setting: Duration | None) -> pd.Timedelta:
    """Readings every 5 or 10 minutes go onto 15 or 20."""
    step = choose_step(own, setting)
    if setting is not None or step >= _FINEST_STEP:
        return step
    multiples = (count * step for count in range(-(-_FINEST_STEP // step), _HOUR // step + 1))
    return next((each for each in multiples if not _HOUR % each), _FINEST_STEP)


def _by_step(target: Readings, choose: Callable[[Readings], pd.Timedelta]) -> dict[pd.Timedelta, Readings]:
    """A gauge that has no step goes with the first that has, to be refused there."""
    members, faults = defaultdict(list), {}
    for own in target.apart().values():
        try:
            members[choose(own)].append(own.series[0])
        except UserError as error:
            faults[own.series[0]] = error
    if not members:
        raise next(iter(faults.values()))
    next(iter(members.values())).extend(faults)
    if len(members) == 1:
        return dict.fromkeys(members, target)
    return {step: target.rows(np.isin(target.series, own)) for step, own in members.items()}


def _check_model_step(own: Readings, step: pd.Timedelta) -> None:
    cadence = own.cadence
    if cadence is None or not cadence.is_regular or cadence.interval == step:
        return
    if cadence.interval > DAY if step == MONTH else step % cadence.interval:
        raise UserError(
            f"{own.label} has a step of {describe(cadence.interval)}, but the model was trained on steps of "
            f"{describe(step)}. Supply readings every {describe(step)}, or train a model on these."
        )
