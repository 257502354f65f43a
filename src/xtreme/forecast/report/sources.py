"""What `xtreme verify` says of stored forecasts: as plain values, in the terminal, and as a report."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from xtreme import __version__
from xtreme.caveats import Caveats
from xtreme.durations import describe
from xtreme.forecast.report import contents
from xtreme.forecast.report.verdict import verdict_on
from xtreme.forecast.verification.comparison import Difference, differences
from xtreme.forecast.verification.hindcast import Hindcast
from xtreme.forecast.verification.lead_times import main_leads
from xtreme.reporting.page import Report, number, print_table
from xtreme.reporting.plots import names_its_unit
from xtreme.reporting.section import Section
from xtreme.reporting.verdict import Verdict
from xtreme.reporting.wording import amount, counted, days_between

_ALL_LEADS = 12  # more are thinned to round ones in a table
_NAMES = {"mae": "MAE", "rmse": "RMSE", "rmse_pooled": "RMSE", "nse": "NSE", "crps": "CRPS"}
_EVENTS = {"floods": "floods", "hits": "hits", "misses": "misses", "false_alarms": "false alarms"}
_EVENTS |= {name: name.upper() for name in ("pod", "far", "csi")}


@dataclass(frozen=True)
class VerifiedSources:
    hindcasts: Mapping[str, Hindcast]  # by name; the first is compared with each of the others
    caveats: Caveats
    levels: Mapping[str, Mapping[str, Mapping[str, float]]] = field(
        default_factory=dict
    )  # by source and name

    @cached_property
    def figures(self) -> dict[str, dict[str, float]]:
        return {name: hindcast.figures() for name, hindcast in self.hindcasts.items()}

    @cached_property
    def differences(self) -> dict[str, list[Difference]]:
        _, *others = self.hindcasts.items()
        return {name: differences(self._first, other) for name, other in others}

    def to_dict(self) -> dict[str, Any]:
        """The first source's entries stand at the top too. A figure that is undefined is None."""
        sources = [self._of_source(name) for name in self.hindcasts]
        compared = [
            {"against": name, **asdict(each)} for name, own in self.differences.items() for each in own
        ]
        further = {"sources": sources, "differences": compared} if len(sources) > 1 else {}
        return dict(_plain(sources[0] | further | asdict(self.caveats)))

    def print(self) -> None:
        """The warnings and notices have been logged already."""
        self._report().print()
        for section in self._sections():
            print(f"{section.title}. {section.text}".strip())
            print_table(section.rows)

    def html(self) -> str:
        report, verdict, first = self._report(), self._verdict, self._first
        plots, explorer = contents.plots(first, self.hindcasts), contents.explorer(first)
        if len(self.hindcasts) > 1:
            whose = f"This shows {next(iter(self.hindcasts))}."
            plots = [
                replace(each, caption=f"{whose} {each.caption}") if "lead" not in each.title else each
                for each in plots
            ]
            explorer = replace(explorer, caption=whose)
        return replace(
            report,
            verdict=replace(verdict, caveats=[*self.caveats.warnings, *verdict.caveats]),
            notes=self.caveats.notices,
            plots=plots,
            explorer=explorer,
            sections=[*self._sections()],
            details={"Grid": f"steps of {describe(first.record.step)}", "Version": f"xtreme {__version__}"},
        ).html()

    @property
    def _first(self) -> Hindcast:
        return next(iter(self.hindcasts.values()))

    def _of_source(self, name: str) -> dict[str, Any]:
        hindcast = self.hindcasts[name]
        entries = {"name": name, **self.figures[name], "leads": hindcast.by_lead().to_dict("records")}
        if levels := self.levels.get(name):
            entries["levels"] = [{"name": level, **figures} for level, figures in levels.items()]
        if hindcast.has_many:
            entries["gauges"] = [
                figures | {"leads": hindcast.by_lead(series).to_dict("records")}
                for series, figures in hindcast.by_gauge.to_dict("index").items()
            ]
        return entries | {"verdict": self._verdicts[name].headline}

    def _report(self) -> Report:
        record = self._first.record
        times, unit = pd.DatetimeIndex(record.times[self._first.origins]), record.unit
        where = f" of {len(self._first.gauges):,} gauges" if self._first.has_many else ""
        subject = f"{record.columns[0]}{where}" + (
            f", in {unit}" if unit and not names_its_unit(record) else ""
        )
        rows = dict.fromkeys((name for own in self.figures.values() for name in own), math.nan)
        return Report(
            f"{' and '.join(self.hindcasts)} against {record.title or 'the readings'}",
            f"{subject}. {counted(len(times), 'forecast')}, issued {days_between(times.min(), times.max())}.",
            self._verdict,
            f"figures of {counted(len(times), 'forecast')}" + (f", in {unit}" if unit else ""),
            {name: rows | own for name, own in self.figures.items()},
            contents.meanings(rows),
            ("mae", *contents.MAIN_FIGURES[:4]),
            simulated=record.simulated,
        )

    @cached_property
    def _verdicts(self) -> dict[str, Verdict]:
        return {name: verdict_on(hindcast, self.figures[name]) for name, hindcast in self.hindcasts.items()}

    @cached_property
    def _verdict(self) -> Verdict:
        (first, verdict), *others = self._verdicts.items()
        if not others:
            return verdict
        compared = [self._compared(first, name) for name, _ in others]
        return replace(
            verdict,
            headline=" ".join(headline for headline, _ in compared),
            findings=[
                *(finding for _, finding in compared),
                *(f"{name}: {each.headline}" for name, each in others),
                f"{first}: {verdict.headline} The rest of this verdict is about {first}.",
                *verdict.findings,
            ],
            key_figures=_of(first, verdict),
            beside={name: _of(first, each) for name, each in others},
        )

    def _compared(self, first: str, other: str) -> tuple[str, str]:
        gap, unit = self.differences[other][0], self._first.record.unit
        ours, theirs = (amount(self.figures[name]["mae"], unit, 3) for name in (first, other))
        finding = f"The mean absolute error of {first} is {ours}, and that of {other} is {theirs}."
        if math.isnan(gap.lower):
            return f"The period is too short to tell {first} from {other}.", finding
        finding += f" The 95% interval of the difference is {amount(gap.lower, '', 3)} to {amount(gap.upper, unit, 3)}."
        if not gap.is_significant:
            return (
                f"The mean absolute errors of {first} and {other} do not differ significantly at 95%.",
                finding,
            )
        better, worse = (first, other) if gap.difference < 0 else (other, first)
        return f"The mean absolute error of {better} is significantly lower than that of {worse}.", finding

    def _sections(self) -> Iterator[Section]:
        first, events = next(iter(self.hindcasts)), []
        for name, hindcast in self.hindcasts.items():
            leads = _shown(hindcast.by_lead()).drop(columns=["count", "mae_persistence", "rmse_persistence"])
            rows = [
                {"lead time": f"{row.pop('lead_hours'):g} h"}
                | {_NAMES.get(key, key.replace("_", " ")): number(value) for key, value in row.items()}
                for row in leads.to_dict("records")
            ]
            text = (
                "Skill is against persistence." + " It and NSE are of the median gauge." * hindcast.has_many
            )
            yield Section(f"{name}, by lead time", text, rows)
            for level, figures in (self.levels.get(name) or {"": self.figures[name]}).items():
                if "floods" in figures:
                    cells = {label: number(figures[key]) for key, label in _EVENTS.items()}
                    events.append({"": f"{name}, {level}" if level else name} | cells)
        if events:
            yield Section("Floods and warnings", rows=events)
        hours = {None, *_shown(self._first.by_lead())["lead_hours"]}
        for name, own in self.differences.items():
            by_lead: dict[float | None, dict[str, str]] = {}
            of_events = []
            for each in own:
                if each.metric in _EVENTS:
                    of_events.append(f"{_EVENTS[each.metric]} {_with_interval(each)}")
                elif each.series is None and each.lead_hours in hours:
                    lead = "all" if each.lead_hours is None else f"{each.lead_hours:g} h"
                    by_lead.setdefault(each.lead_hours, {"lead time": lead})[_NAMES[each.metric]] = (
                        _with_interval(each)
                    )
            text = f"Below 0, {first} has the lower error. Brackets hold paired 95% intervals, and * is significant."
            text += f" By event: {', '.join(of_events)}." if of_events else ""
            yield Section(f"{first} minus {name}", text, [*by_lead.values()])


def _of(name: str, verdict: Verdict) -> dict[str, str]:
    return {f"{figure} ({name})": text for figure, text in verdict.key_figures.items()}


def _shown(leads: pd.DataFrame) -> pd.DataFrame:
    return leads if len(leads) <= _ALL_LEADS else main_leads(leads)


def _with_interval(gap: Difference) -> str:
    difference, lower, upper = (amount(each, digits=3) for each in (gap.difference, gap.lower, gap.upper))
    return (
        difference if math.isnan(gap.lower) else f"{difference} [{lower}, {upper}]{' *' * gap.is_significant}"
    )


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [*map(_plain, value)]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
