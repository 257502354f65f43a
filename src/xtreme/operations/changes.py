"""What has changed since the last call: a warning begins, rises, falls or ends, or a feed stops or returns."""

import json
import re
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Literal, Self

import numpy as np
import pandas as pd

from xtreme.atomic import write_text
from xtreme.caveats import InputWarning
from xtreme.durations import DAY
from xtreme.errors import some_of
from xtreme.forecast.inference import messages
from xtreme.forecast.inference.gauge_forecast import GaugeForecast
from xtreme.forecast.inference.issued import IssuedForecasts

_FILE = "_state.json"
_MOST_LINES = 5  # of one kind that is no flood warning; more gauges than this share a line
_KIND_WORDS = 9  # the first words of a warning about the inputs tell its kind, whatever its numbers
_QUIET = DAY  # such a warning is news again after so long without it
_RETIRED = 30 * DAY  # a gauge that has left the readings is forgotten

Kind = Literal["begins", "rises", "falls", "ends", "stopped", "unknown", "returned", "judged", "input"]
_OF_WARNINGS = ("begins", "rises", "falls", "ends")
_IN_SHORT = {
    "stopped": "The feed has stopped at",
    "unknown": "The state is unknown at",
    "returned": "The feed has returned at",
    "judged": "There is a forecast again at",
    "input": "The inputs draw new warnings at",
}


@dataclass(frozen=True)
class Change:
    """Its fields are the keys of a change in the JSON."""

    series: str
    kind: Kind
    text: str


@dataclass(frozen=True)
class GaugeState:
    thresholds: dict[str, float] = field(default_factory=dict)
    in_effect: list[str] = field(default_factory=list)  # kept while the gauge cannot be judged
    outage: str = ""  # `stopped` or `unknown`
    reading: float | None = None
    reading_time: str | None = None
    call: str = (
        ""  # the last that saw it. The gauges of one call belong together, whatever other jobs there are
    )


@dataclass(frozen=True)
class NetworkState:
    """What has been reported."""

    gauges: dict[str, GaugeState] = field(default_factory=dict)
    input_warnings: dict[str, str] = field(default_factory=dict)  # the last issue time of each kind

    @classmethod
    def load(cls, archive: Path) -> Self:
        """A damaged file counts as none: to repeat a warning is better than to give none."""
        try:
            plain = json.loads((archive / _FILE).read_text(encoding="utf-8"))
            return cls(
                {name: GaugeState(**each) for name, each in plain["gauges"].items()}, plain["input_warnings"]
            )
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return cls()

    def save(self, archive: Path) -> None:
        write_text(archive / _FILE, json.dumps(asdict(self)))

    def newest_reading(self, issued: IssuedForecasts) -> pd.Timestamp | None:
        """Of these gauges, at the calls before."""
        times = [self.gauges[gauge.name].reading_time for gauge in issued.gauges if gauge.name in self.gauges]
        return max(map(pd.Timestamp, filter(None, times)), default=None)

    def applied_to(self, issued: IssuedForecasts) -> IssuedForecasts:
        """With the warnings that are held, and with the gauges that have dropped out of the readings."""
        present = {gauge.name for gauge in issued.gauges}
        calls = {self.gauges[name].call for name in present & set(self.gauges)}
        absent = [
            _absent(name, known, issued)
            for name, known in self.gauges.items()
            if known.call in calls and name not in present
        ]
        gauges = [
            *issued.gauges,
            *(each for each in absent if each.feed.age is not None and each.feed.age < _RETIRED),
        ]
        held = [replace(each, held=self.gauges.get(each.name, GaugeState()).in_effect) for each in gauges]
        return replace(issued, gauges=held)

    def advance(self, issued: IssuedForecasts, warnings: Sequence[InputWarning]) -> tuple[Self, list[Change]]:
        gauges, changes, call = dict(self.gauges), [], uuid.uuid4().hex[:8]
        for gauge in issued.by_danger():
            before = gauges.get(gauge.name, GaugeState())
            gauges[gauge.name] = now = _state(gauge, before, call)
            changes += [Change(gauge.name, *each) for each in _changes(gauge, before, now)]
        if issued.time.time is None:
            return replace(self, gauges=gauges), changes
        time = issued.time.time
        seen = {
            kind: last for kind, last in self.input_warnings.items() if time - pd.Timestamp(last) <= _QUIET
        }
        for warning in (each for each in warnings if not each.of_feed):
            kind = " ".join([f"{warning.series}:", *re.findall(r"[^\W\d]+", warning.text)[:_KIND_WORDS]])
            # However far apart the calls are, what the last one said is no news.
            if kind not in seen and self.input_warnings.get(kind) != max(
                self.input_warnings.values(), default=""
            ):
                changes.append(Change(warning.series, "input", f"Check the inputs: {warning.text}"))
            seen[kind] = time.isoformat()
        return type(self)(gauges, seen), changes


def in_words(changes: Sequence[Change], issued: IssuedForecasts) -> str:
    """Empty if nothing has changed. Flood warnings come first."""
    if not changes:
        return ""
    lines = [_line(change) for change in changes if change.kind in _OF_WARNINGS]
    if lines:
        lines.insert(0, _headline(issued))
    for kind, opening in _IN_SHORT.items():
        alike = [change for change in changes if change.kind == kind]
        if len(names := [*dict.fromkeys(change.series for change in alike if change.series)]) > _MOST_LINES:
            lines += [
                f"{opening} {len(names):,} gauges: {some_of(names)}.",
                f"The first is {_line(alike[0])}",
            ]
            lines += [_line(change) for change in alike[1:] if not change.series]
        else:
            lines += map(_line, alike)
    if issued.time.time is not None:
        lines.append(f"Issued at {messages.moment(issued.time.time)}{' UTC' * issued.zoned}.")
    return "\n".join(lines)


def _line(change: Change) -> str:
    return f"{change.series}: {change.text}" if change.series else change.text


def _headline(issued: IssuedForecasts) -> str:
    if not issued.stands:
        return f"{messages.UNJUDGED} at every gauge." if issued.stands is None else f"{messages.NO_WARNING}."
    count = sum(bool(gauge.stands) for gauge in issued.gauges)
    return messages.WARNING + (
        f" at {count:,} of {len(issued.gauges):,} gauges." if len(issued.gauges) > 1 else "."
    )


def _state(gauge: GaugeForecast, before: GaugeState, call: str) -> GaugeState:
    feed = gauge.feed
    # Only a level that was judged can end.
    in_effect = [
        level.name
        for level in gauge.levels
        if level.warning_stands or (level.warning_stands is None and level.name in before.in_effect)
    ]
    if not gauge.hydrograph:
        thresholds, in_effect = before.thresholds or gauge.thresholds, before.in_effect
    else:
        thresholds = gauge.thresholds
    outage = "stopped" if feed.has_stopped else "unknown" if gauge.stands is None else ""
    if feed.time is None:
        return replace(before, outage=outage, call=call)
    return GaugeState(thresholds, in_effect, outage, feed.reading, feed.time.isoformat(), call)


def _changes(gauge: GaugeForecast, before: GaugeState, now: GaugeState) -> Iterator[tuple[Kind, str]]:
    old, new = (each.thresholds[each.in_effect[-1]] if each.in_effect else -np.inf for each in (before, now))
    reading = messages.of_reading(gauge)
    if before.in_effect[-1:] != now.in_effect[-1:] and old != new:
        if gauge.stands is False:
            yield "ends", f"The flood warning ends. {messages.of_danger(gauge)} {reading}"
        elif gauge.stands:
            kind: Kind = "begins" if not before.in_effect else "rises" if new > old else "falls"
            yield kind, f"{_of_warning(gauge, kind)} {reading} {messages.of_peak(gauge)}"
    if now.outage == before.outage:
        return
    kept = " The flood warning has not ended." if now.in_effect and before.in_effect else ""
    if now.outage == "stopped":
        cause = ": its readings are faulty" if gauge.feed.has_failed else ""
        yield "stopped", f"The feed has stopped{cause}. {reading}{kept}"
    elif before.outage == "stopped":
        yield "returned", f"The feed has returned. {reading}"
    if now.outage == "unknown":
        yield "unknown", f"The state is unknown. {messages.of_problem(gauge)}{kept}"
    elif before.outage == "unknown" and not now.outage:
        yield "judged", "The river can be judged again."


def _of_warning(gauge: GaugeForecast, kind: Kind) -> str:
    level, *above = gauge.levels[len(gauge.in_effect) - 1 :]
    opening = "A flood warning begins for" if kind == "begins" else f"The flood warning {kind} to"
    reason = ", which the river has reached" if level.reached else ""
    if level.chance is not None and not level.reached:
        reason = f", with a probability of {messages.probability(level.chance)}"
    further = [messages.of_level(gauge, each) for each in above[:1]]
    return " ".join([f"{opening} {messages.level_named(gauge, level)}{reason}.", *further])


def _absent(name: str, known: GaugeState, issued: IssuedForecasts) -> GaugeForecast:
    other = issued.gauges[0]
    times = np.array([known.reading_time] if known.reading_time else [], dtype="datetime64[s]")
    values = np.full((len(times), len(other.feed.readings.columns)), np.nan)
    values[:, 0] = known.reading
    feed = replace(
        other.feed, readings=replace(other.feed.readings, series=(name,), times=times, values=values)
    )
    feed = replace(feed, overdue=max(feed.age or pd.Timedelta(0), pd.Timedelta(0)))
    problem = "the readings no longer have this gauge."
    return GaugeForecast(feed, other.layout, known.thresholds, other.warning_chance, problem=problem)
