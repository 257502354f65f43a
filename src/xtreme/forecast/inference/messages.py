"""Forecasts as `xtreme predict` prints them: in words for a person, and in plain values for a script."""

from typing import Any

import pandas as pd

from xtreme.errors import some_of
from xtreme.forecast.inference.gauge_forecast import GaugeForecast, LevelStatus
from xtreme.forecast.inference.issued import IssuedForecasts
from xtreme.forecast.inference.levels import LONE_NAME
from xtreme.reporting.wording import amount, spoken

# Scripts search for these two. The second must not appear unless every gauge was judged.
WARNING, NO_WARNING = "A FLOOD WARNING STANDS", "No flood warning stands"
UNJUDGED = "It is unknown whether a flood warning is needed"
_MOST_LISTED = 20  # gauges under warning


def in_words(issued: IssuedForecasts) -> str:
    lines = _of_one(issued) if len(issued.gauges) == 1 else _of_many(issued)
    return "\n".join([of_scenario(issued), *lines] if issued.scenario else lines)


def in_values(issued: IssuedForecasts) -> dict[str, Any]:
    """What is unknown is None. Times are ISO text, which ends in Z if they are in UTC."""

    def plain(value: Any) -> Any:
        return (
            value.isoformat(timespec="seconds") + "Z" * issued.zoned
            if isinstance(value, pd.Timestamp)
            else value
        )

    gauges = [{key: plain(value) for key, value in row.items()} for row in issued.rows()]
    return {
        "warning_stands": issued.stands,
        "unit": issued.layout.unit,
        "scenario": issued.scenario or None,
        "gauges": gauges,
    }


def number(value: float, unit: str = "") -> str:
    """A stage of 351.27 m needs one more digit."""
    return amount(value, unit, digits=5 if abs(value) >= 100 else 4)


def probability(chance: float, limit: float = 1) -> str:
    """Never 0 or 100%, which no forecast can promise, and never rounded up to the `limit` for a warning."""
    if chance < 0.001 or chance > 0.995:
        return "under 0.1%" if chance < 0.001 else "over 99%"
    if chance < 0.01 or chance < limit <= round(chance, 2):
        return f"{int(1000 * chance) / 1000:.1%}"
    return f"{chance:.0%}"


def moment(time: pd.Timestamp) -> str:
    return time.isoformat(" ", "seconds" if time.second else "minutes")


def level_named(gauge: GaugeForecast, level: LevelStatus) -> str:
    """`the alert level (20 m³/s)`, or `the threshold of 20 m³/s` if it has no name of its own."""
    value = number(level.level, gauge.layout.unit)
    is_nameless = level.name == f"{level.level:.10g}" or [*gauge.thresholds] == [LONE_NAME]
    return f"the threshold of {value}" if is_nameless else f"the {level.name} level ({value})"


def of_level(gauge: GaugeForecast, level: LevelStatus) -> str:
    name = level_named(gauge, level)
    if level.reached:
        return f"The river has reached {name}."
    if level.chance is not None:
        return f"The probability of exceeding {name} is {probability(level.chance, gauge.warning_chance)}."
    above = gauge.times[gauge.predicted > level.level]
    if len(above):
        return f"The forecast exceeds {name} at {moment(pd.Timestamp(above[0]))}."
    return f"The forecast stays under {name}."


def of_reading(gauge: GaugeForecast) -> str:
    feed = gauge.feed
    if feed.reading is None or feed.time is None:
        return "There is no reading."
    age = f", and is {spoken(feed.age)} old" if feed.age else ""
    which = "latest sound" if feed.has_failed or feed.unconfirmed is not None else "latest"
    return f"The {which} reading is {number(feed.reading, gauge.layout.unit)}, at {moment(feed.time)}{age}."


def of_peak(gauge: GaugeForecast) -> str:
    status, unit = gauge.status, gauge.layout.unit
    return f"The forecast is highest at {moment(status['peak_time'])}, with {number(status['peak'], unit)}."


def of_danger(gauge: GaugeForecast) -> str:
    """The highest level that it has reached, that of its state, and the one above."""
    count, reached = len(gauge.in_effect), [level for level in gauge.levels if level.reached]
    shown = dict.fromkeys([*reached[-1:], *gauge.levels[max(count - 1, 0) : count + 1]])
    return " ".join(of_level(gauge, level) for level in shown)


def of_scenario(issued: IssuedForecasts) -> str:
    return f"This is a scenario, not a forecast. It supposes exactly this rain: {issued.scenario}."


def of_problem(gauge: GaugeForecast) -> str:
    """Why its state is unknown."""
    if gauge.problem:
        return f"There is no forecast: {gauge.problem}"
    if not gauge.levels:
        return "No threshold is known. Set threshold=LEVEL."
    if (rise := gauge.feed.unconfirmed) is not None:
        return f"The newest reading, {number(rise, gauge.layout.unit)}, is a spike or a sudden flood. Check the gauge."
    return "The newest readings are faulty." if gauge.feed.has_failed else "The latest reading is too old."


def _of_one(issued: IssuedForecasts) -> list[str]:
    (gauge,), unit = issued.gauges, issued.layout.unit
    if not gauge.hydrograph:
        return [of_problem(gauge), f"{UNJUDGED}."]
    which = f" for {gauge.name}" if issued.has_ids else ""
    lines = [f"Forecast{which} {_source(issued)}.", of_reading(gauge), of_peak(gauge)]
    if gauge.peak:
        low, high = (number(gauge.status[name], unit) for name in ("peak_q0.05", "peak_q0.95"))
        lines.append(f"With a probability of 90%, the peak lies between {low} and {high}.")
    if not gauge.levels:
        return [*lines, "No threshold is known, so no warning can be given. Set threshold=LEVEL."]
    lines += [of_level(gauge, level) for level in gauge.levels]
    if gauge.stands is None:
        return [*lines, f"{UNJUDGED}. {of_problem(gauge)}"]
    state = (
        f", for {level_named(gauge, gauge.in_effect[-1])}" if gauge.stands and len(gauge.levels) > 1 else ""
    )
    return [*lines, f"{WARNING if gauge.stands else NO_WARNING}{state}. {_rule(gauge)}"]


def _of_many(issued: IssuedForecasts) -> list[str]:
    gauges, forecasts = issued.by_danger(), issued.forecasts
    judged = [gauge for gauge in gauges if gauge.stands is not None]
    warned = [gauge for gauge in judged if gauge.stands]
    lines = [f"Forecasts for {len(forecasts):,} of {len(gauges):,} gauges {_source(issued)}."]
    if warned:
        lines.append(f"{WARNING} at {len(warned):,} of {len(judged):,} gauges. {_rule(judged[0])}")
        lines += [f"  {_in_brief(gauge)}" for gauge in warned[:_MOST_LISTED]]
        if len(warned) > _MOST_LISTED:
            lines.append(f"  and {len(warned) - _MOST_LISTED:,} more, which --json lists.")
    elif judged:
        if issued.stands is None:
            lines.append(
                f"{UNJUDGED}: only {len(judged):,} of {len(gauges):,} gauges were judged, and none has one."
            )
        else:
            lines.append(f"{NO_WARNING} at any of {len(judged):,} gauges. {_rule(judged[0])}")
        lines.append(f"The nearest to one is {_in_brief(judged[0])}")
    else:
        lines.append(f"{UNJUDGED}.")
    if late := [
        f"{each.name} ({spoken(each.feed.age)})" for each in forecasts if each.feed.overdue and each.feed.age
    ]:
        lines.append(f"The latest reading is old at {some_of(late)}.")
    if unlevelled := sorted(gauge.name for gauge in forecasts if not gauge.levels):
        lines.append(f"No threshold is known for {some_of(unlevelled)}. Give levels with threshold=FILE.")
    if refused := [gauge.name for gauge in gauges if gauge.problem]:
        lines.append(f"There is no forecast for {some_of(refused)}, so the state there is unknown.")
    return lines


def _source(issued: IssuedForecasts) -> str:
    trained = f"by a model trained on {issued.layout.label}"
    if not (times := [gauge.status["origin"] for gauge in issued.forecasts]):
        return trained
    first, last = moment(min(times)), moment(max(times))
    return f"from {last if first == last else f'between {first} and {last}'}{' UTC' * issued.zoned} {trained}"


def _rule(gauge: GaugeForecast) -> str:
    if gauge.peak:
        return f"A warning begins at a probability of {100 * gauge.warning_chance:.3g}%."
    return "A warning begins when the forecast exceeds the threshold; model=crest gives probabilities."


def _in_brief(gauge: GaugeForecast) -> str:
    return f"{gauge.name}: {of_danger(gauge)} {of_reading(gauge)} {of_peak(gauge)}"
