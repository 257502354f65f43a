"""One self-contained page for a network, with the gauges most in danger first."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from xtreme.atomic import write_text
from xtreme.caveats import InputWarning
from xtreme.durations import DAY
from xtreme.forecast.inference import messages
from xtreme.forecast.inference.gauge_forecast import GaugeForecast
from xtreme.forecast.inference.issued import IssuedForecasts
from xtreme.forecast.inference.levels import LONE_NAME
from xtreme.operations.sketch import Sketch
from xtreme.reporting.page import render
from xtreme.reporting.wording import spoken

_OLD = pd.Timedelta(hours=2)  # or two steps: a page that is not replaced by then has missed a call
_MOST_WARNINGS = 3  # about one gauge's inputs


@dataclass(frozen=True)
class GaugeCard:
    name: str
    kind: str  # `warning`, `highest`, `unknown` or `normal`
    state: str
    has_stopped: bool
    facts: list[tuple[str, str]]
    levels: list[
        tuple[str, str, str, bool]
    ]  # the name, the value, its probability, and whether it is in effect
    caveats: list[str]
    sketch: Sketch | None


def write_page(path: Path, issued: IssuedForecasts, warnings: Sequence[InputWarning], model: str) -> None:
    texts: dict[str, list[str]] = {}
    for warning in warnings:
        if not warning.of_feed:
            texts.setdefault(warning.series, []).append(warning.text)
    shared = texts.pop("", [])
    cards = [_card(gauge, texts.get(gauge.name, [])[:_MOST_WARNINGS]) for gauge in issued.by_danger()]
    kinds, time = Counter(card.kind for card in cards), issued.time.time
    written, old = pd.Timestamp.now("UTC"), max(_OLD, 2 * min(gauge.layout.step for gauge in issued.gauges))
    # Without a zone, the readings' clock may be up to a day from this machine's.
    lag = pd.Timedelta(0) if time is None else written.tz_localize(None) - time
    page = render(
        "network.html",
        __package__,
        cards=cards,
        warned=kinds["warning"] + kinds["highest"],
        kinds=kinds,
        issued="an unknown time" if time is None else messages.moment(time) + " UTC" * issued.zoned,
        lag=spoken(lag) if lag > (old if issued.zoned else old + DAY) else "",
        horizon=spoken(issued.layout.horizon * issued.layout.step),
        written=written,
        old_seconds=old.total_seconds(),
        model=model,
        label=issued.layout.label,
        caveats=shared,
    )
    write_text(path, page)


def _card(gauge: GaugeForecast, caveats: list[str]) -> GaugeCard:
    feed, status, unit = gauge.feed, gauge.status, gauge.layout.unit
    facts = [("Reading", "none")]
    if feed.reading is not None and feed.time is not None:
        facts = [("Reading", f"{messages.number(feed.reading, unit)} at {_short(feed.time)}")]
        facts.append(
            ("Age", (spoken(feed.age) if feed.age else "0 minutes") + " (late)" * bool(feed.overdue))
        )
    if gauge.hydrograph:
        facts.append(("Peak", f"{messages.number(status['peak'], unit)} at {_short(status['peak_time'])}"))
    if gauge.peak:
        low, high = messages.number(status["peak_q0.05"]), messages.number(status["peak_q0.95"], unit)
        facts.append(("", f"90%: {low} to {high}"))

    kind, state = "normal", "No warning"
    if gauge.in_effect:
        level = gauge.in_effect[-1]
        kind = "highest" if level is gauge.levels[-1] else "warning"
        state = f"{'At' if level.reached else 'Warning of'} {level.name} level"
        state = (
            f"{'At' if level.reached else 'Warning of'} level {level.name}"
            if level.name[-1:].isdigit()
            else state
        )
    elif gauge.stands is None:
        kind, state = "unknown", "Unknown"
        earlier = ["A flood warning was in effect when it was last judged."] if gauge.held else []
        caveats = [messages.of_problem(gauge), *earlier, *caveats]
    levels = [
        (
            "threshold" if [*gauge.thresholds] == [LONE_NAME] else level.name,
            messages.number(level.level, unit),
            _outlook(gauge, level.level, level.chance, level.reached),
            bool(level.warning_stands),
        )
        for level in gauge.levels
    ]
    return GaugeCard(
        gauge.name or feed.readings.title or feed.readings.columns[0],
        kind,
        state,
        feed.has_stopped,
        facts,
        levels,
        caveats,
        Sketch.of(gauge),
    )


def _outlook(gauge: GaugeForecast, level: float, chance: float | None, reached: bool | None) -> str:
    if not gauge.hydrograph:
        return "unknown"
    if reached or chance is not None:
        return "reached" if reached else messages.probability(chance or 0, gauge.warning_chance)
    return "exceeded by the forecast" if gauge.predicted.max() > level else "not exceeded"


def _short(time: pd.Timestamp) -> str:
    return f"{time:%H:%M}, {time.day}\N{NO-BREAK SPACE}{time.month_name()[:3]}"
