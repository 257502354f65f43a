"""One gauge's conceptual model in the units of its readings: calibrated, run to an issue time, and beyond."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from xtreme.hydrology.calibration import calibrate
from xtreme.hydrology.gr4 import Values, unit_hydrographs
from xtreme.hydrology.parameters import MEAN_PRECIPITATION, NAMES, Parameters
from xtreme.hydrology.simulation import Weather, time_of_year, unit_outflows, updated_flow, water_balance
from xtreme.hydrology.snow import BANDS

Times = NDArray[np.datetime64]

_MONTHS = 12
_MEMORY_DAYS = 3  # of a warm or a cold spell


@dataclass(frozen=True)
class Observations:
    """One gauge's readings on their grid. NaN is missing."""

    times: Times
    flow: Values
    precipitation: Values
    temperature: Values | None  # °C
    step_hours: float
    known_gain: float = np.inf  # as `Conditions.gain`, where the units say it


@dataclass(frozen=True)
class Catchment:
    parameters: Parameters  # of one run
    flow_unit: float  # a nominal mm a step, in the unit of the readings; as is the next
    precipitation_unit: float
    skill: float  # see `CalibratedParameters`
    days: float  # of readings in the calibration
    # By month. Readings that begin in that month start from these stores, and a gap has this temperature.
    usual_stores: Values  # (months, 1 + BANDS): the soil, then the snow
    usual_temperature: Values

    @classmethod
    def calibrated(cls, observed: Observations, horizon: int, *, conserving: bool) -> Self:
        both = np.isfinite(observed.flow + observed.precipitation)
        depth = MEAN_PRECIPITATION * observed.step_hours / 24
        flow_unit, unit = (
            float(np.abs(each[both]).sum() / max(both.sum(), 1) / depth) or 1.0
            for each in (observed.flow, observed.precipitation)
        )
        temperature = np.zeros(len(both)) if observed.temperature is None else observed.temperature
        (usual_temperature,) = _by_month(observed.times, temperature[:, None]).T
        weather = _weather(observed, unit, usual_temperature)
        found = calibrate(
            weather, observed.flow / flow_unit, observed.step_hours, horizon, conserving=conserving
        )
        parameters = found.parameters
        balance = water_balance(
            weather, parameters, parameters.first_soil, np.zeros((BANDS, 1)), observed.step_hours
        )
        snow = np.zeros((len(both), BANDS)) if balance.snow is None else balance.snow[:, :, 0]
        stores = _by_month(observed.times, np.hstack([balance.soil, snow]))
        days = float(both.sum() * observed.step_hours / 24)
        return cls(parameters, flow_unit, unit, found.skill, days, stores, usual_temperature)

    def to_plain(self) -> tuple[float, ...]:
        """A stored format: checkpoints keep these numbers in this order."""
        head = [self.flow_unit, self.precipitation_unit, self.skill, self.days]
        parts = (head, self.usual_temperature, self.usual_stores.ravel(), self.parameters.table().ravel())
        return tuple(np.concatenate(parts).tolist())

    @classmethod
    def from_plain(cls, plain: Sequence[float]) -> Self:
        temperature, stores, table = np.split(np.array(plain[4:]), [_MONTHS, len(plain) - 4 - len(NAMES)])
        flow_unit, unit, skill, days = plain[:4]
        return cls(
            Parameters(*table[:, None]),
            flow_unit,
            unit,
            skill,
            days,
            stores.reshape(_MONTHS, -1),
            temperature,
        )


class Course:
    """A catchment's stores through its readings. The state at a row owes nothing to later rows."""

    def __init__(self, catchment: Catchment, observed: Observations) -> None:
        self.catchment, self.observed = catchment, observed
        self.weather = _weather(observed, catchment.precipitation_unit, catchment.usual_temperature)
        first = np.array([_in_season(observed.times[:1], each) for each in catchment.usual_stores.T])
        self.balance = water_balance(
            self.weather, catchment.parameters, first[0], first[1:], observed.step_hours
        )
        known = np.isfinite(observed.flow)
        newest = np.maximum.accumulate(np.where(known, np.arange(len(known)), known.argmax()))
        self.flow = np.nan_to_num(observed.flow[newest]).clip(min=0) / catchment.flow_unit
        hours = observed.step_hours
        self.memory = len(unit_hydrographs(*catchment.parameters.in_steps(hours), hours)[1]) + 1

    def at(self, rows: NDArray[np.int64], horizon: int, history: int) -> "Conditions":
        """`history` is the number of steps of rain and melt to give."""
        catchment, balance, observed = self.catchment, self.balance, self.observed

        def before(series: Values, steps: int) -> Values:
            return series[(rows + np.arange(1 - steps, 1)[:, None]).clip(min=0)]

        def each(value: float) -> Values:
            return np.full(len(rows), value)

        leads = np.arange(1, horizon + 1)[:, None]
        times = observed.times[rows] + leads * np.timedelta64(round(3600 * observed.step_hours), "s")
        temperature = water = None
        if self.weather.temperature is not None:
            today = before(self.weather.temperature[:, 0], max(round(24 / observed.step_hours), 1)).mean(
                axis=0
            )
            usual = _in_season(times, catchment.usual_temperature)
            temperature = usual + (today - usual[0]) * np.exp(
                -leads * observed.step_hours / 24 / _MEMORY_DAYS
            )
            water = before(balance.water[:, 0], history) * catchment.precipitation_unit
        return Conditions(
            observed.step_hours,
            catchment.parameters.table().repeat(len(rows), axis=1),
            each(catchment.flow_unit),
            each(catchment.precipitation_unit),
            each(catchment.skill),
            each(catchment.days),
            each(observed.known_gain),
            soil=balance.soil[rows, 0],
            snow=np.zeros((BANDS, len(rows))) if balance.snow is None else balance.snow[rows, :, 0].T,
            effective=before(balance.effective[:, 0], self.memory),
            readings=before(self.flow, 2),
            times=times,
            expected_temperature=temperature,
            water=water,
        )


@dataclass(frozen=True)
class Conditions:
    """Catchments at their issue times. The last axis of each array is that of the forecasts."""

    step_hours: float
    table: Values  # of the parameters
    flow_unit: Values
    precipitation_unit: Values
    skill: Values
    days: Values
    known_gain: Values
    soil: Values
    snow: Values
    effective: Values  # of the last steps, some of which is still on its way
    readings: Values
    times: Times  # of the horizon
    expected_temperature: Values | None  # without a forecast of it; None without a snow store
    water: Values | None  # past rain and melt, in the unit of the precipitation

    @property
    def gain(self) -> Values:
        """The flow that a unit of precipitation gives if all of it runs off: the catchment's size."""
        return Parameters(*self.table).gain * self.flow_unit / self.precipitation_unit

    @property
    def stores(self) -> Values:
        """(forecasts, 2): how full the soil is, and the logarithm of the snow's depth."""
        return np.stack(
            [self.soil / Parameters(*self.table).soil_capacity, np.log1p(self.snow.mean(0) / 20)], axis=1
        )

    @classmethod
    def joined(cls, parts: Sequence[Self], order: NDArray[np.int64] | slice = slice(None)) -> Self:
        def join(name: str) -> Values | None:
            arrays = [getattr(part, name) for part in parts]
            if name == "effective":
                longest = max(map(len, arrays))
                arrays = [np.pad(each, ((longest - len(each), 0), (0, 0))) for each in arrays]
            return None if arrays[0] is None else np.concatenate(arrays, axis=-1)[..., order]

        return cls(parts[0].step_hours, **{each.name: join(each.name) for each in fields(cls)[1:]})  # type: ignore[arg-type]

    def forecast(self, precipitation: Values, temperature: Values | None = None) -> tuple[Values, Values]:
        """The flow, and the rain and melt that reach the soil, all in the units of the readings.

        All are (forecasts, members, horizon). Where `temperature` is NaN, the present warmth or cold fades to
        what is usual in the season.
        """
        count, members, horizon = precipitation.shape

        def runs(values: Values) -> Values:
            return values.repeat(members, axis=-1)

        if (expected := self.expected_temperature) is not None:
            told = np.nan if temperature is None else temperature.reshape(-1, horizon).T
            expected = np.where(np.isnan(told), runs(expected), told)
        parameters, unit = Parameters(*runs(self.table)), runs(self.precipitation_unit)
        weather = Weather(
            precipitation.reshape(-1, horizon).T / unit, expected, *map(runs, time_of_year(self.times))
        )
        balance = water_balance(
            weather, parameters, runs(self.soil), runs(self.snow), self.step_hours, horizon
        )
        effective = np.concatenate([runs(self.effective), balance.effective])
        outflows = unit_outflows(effective, parameters, self.step_hours, len(self.effective) - 2)
        flow = updated_flow(*outflows, runs(self.readings), parameters, self.step_hours) * runs(
            self.flow_unit
        )
        return flow.T.reshape(count, members, horizon), (balance.water * unit).T.reshape(
            count, members, horizon
        )


def _weather(observed: Observations, unit: float, usual_temperature: Values) -> Weather:
    temperature = observed.temperature
    if temperature is not None:
        usual = _in_season(observed.times, usual_temperature)
        temperature = np.where(np.isnan(temperature), usual, temperature)[:, None]
    precipitation = observed.precipitation.clip(min=0)[:, None] / unit
    return Weather(precipitation, temperature, *time_of_year(observed.times[:, None]))


def _month(times: Times) -> Values:
    """From 0 to 12 through the year."""
    months: Values = np.arctan2(*time_of_year(times)) % (2 * np.pi) * (_MONTHS / (2 * np.pi))
    return months


def _by_month(times: Times, series: Values) -> Values:
    """The means of (rows, columns), as (months, columns). A month without a value lies between its neighbours."""
    months, means = _month(times).astype(int) % _MONTHS, []
    for column in series.T:
        known = np.isfinite(column)
        sums, counts = (np.bincount(months[known], each, _MONTHS) for each in (column[known], None))
        seen = np.flatnonzero(counts) if known.any() else np.array([0])
        means.append(
            np.interp(np.arange(_MONTHS), seen, sums[seen] / counts[seen].clip(min=1), period=_MONTHS)
        )
    return np.stack(means, axis=1)


def _in_season(times: Times, by_month: Values) -> Values:
    usual: Values = np.interp(_month(times), np.arange(_MONTHS) + 0.5, by_month, period=_MONTHS)
    return usual
