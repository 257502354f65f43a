"""What `xtreme.frequency` returns for several sites, distributions or durations."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from xtreme.data.writing import write_csv
from xtreme.errors import UserError, some_of
from xtreme.evt.caveats import figure
from xtreme.return_levels.result import DISTRIBUTIONS, ReturnLevels, without_infinity
from xtreme.return_levels.tables import TextTable, as_percent, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from xtreme.reporting.plots import Plot

_KEYS = ("site", "duration", "distribution")
_SITE, _DURATION, _DISTRIBUTION = range(len(_KEYS))
_MOST_PLOTTED = 12  # sites
_LEGEND = "n is the number of gauged values, and * marks a return period of over twice the record."


@dataclass(frozen=True)
class Failure:
    site: str
    duration: str  # empty, as is the distribution, where the site's rows could not be read
    distribution: str
    error: str


class ReturnLevelSet:
    """Several fits, as one table. Index it by site, duration or distribution: `fits["lp3"]`, `fits["A", "3d"]`.

    Attributes:
        results: The `ReturnLevels` of each fit.
        failures: The `site`, `duration`, `distribution` and `error` of each fit that could not be made.
        warnings: Those of all fits, each saying which it concerns.
    """

    def __init__(self, results: list[ReturnLevels], failures: list[Failure]) -> None:
        self.results, self.failures = results, failures
        self._keys = [
            (each.source.site, each.duration, each.analysis.method.distribution) for each in results
        ]
        failed = [(each.site, each.duration, each.distribution) for each in failures]
        self._varied = [
            place for place in range(3) if len({key[place] for key in self._keys + failed} - {""}) > 1
        ]
        self.warnings = [
            *(
                f"{self._name(key)}: not fitted: {each.error}"
                for key, each in zip(failed, failures, strict=True)
            ),
            *(warning for group in self._by_site().values() for warning in self._warnings_of(group)),
        ]

    def __len__(self) -> int:
        return len(self.results)

    def __iter__(self) -> Iterator[ReturnLevels]:
        return iter(self.results)

    def __getitem__(self, wanted: str | tuple[str, ...]) -> "ReturnLevels | ReturnLevelSet":
        parts = {*map(str, wanted if isinstance(wanted, tuple) else [wanted])}
        found = [each for key, each in zip(self._keys, self.results, strict=True) if parts <= {*key}]
        if not found:
            raise KeyError(f"{wanted} is none of {some_of([*map(self._name, self._keys)])}")
        return found[0] if len(found) == 1 else ReturnLevelSet(found, [])

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The `levels` of all fits, after the columns `site`, `duration` and `distribution`."""
        return self._stacked([each.levels for each in self.results])

    def at(self, periods: Sequence[float]) -> pd.DataFrame:
        """The return levels of other periods.

        Args:
            periods: Return periods in years, such as `[30, 1000]`.

        Returns:
            A table like `levels`.
        """
        return self._stacked([each.at(periods) for each in self.results])

    def to_frame(self) -> pd.DataFrame:
        """What `--csv` writes: `levels` with each fit's facts, and a row with an `error` for each failure."""
        frames = [
            each.to_frame().assign(
                fit=each.analysis.method.fit,
                peaks=len(each.analysis.sample.values),
                warnings=" ".join(each.warnings),
            )
            for each in self.results
        ]
        table = self._stacked(frames).assign(error="")
        if not self.failures:
            return table
        failed = pd.DataFrame(map(asdict, self.failures))
        failed = failed[failed.columns.intersection(table.columns)]
        return pd.concat([table.astype({"period": object, "peaks": "Int64"}), failed], ignore_index=True)

    def write_csv(self, path: str | PathLike[str]) -> None:
        """Write the table of `to_frame()`.

        Args:
            path: The CSV file.
        """
        write_csv(self.to_frame(), Path(path))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. Each of `results` is what one fit alone would print."""
        return {
            "levels": [*map(without_infinity, self.levels.to_dict("records"))],
            "confidence": self.results[0].analysis.method.confidence,
            "file": self.results[0].source.file,
            "results": [each.to_dict() for each in self.results],
            "failures": [*map(asdict, self.failures)],
            "warnings": self.warnings,
        }

    def plot(self) -> "Figure":
        """The frequency curves of one site's fits together."""
        if len(self._by_site()) > 1:
            raise UserError(f"each site has its own plot. Choose one: fits['{self._keys[0][_SITE]}'].plot().")
        return next(self._plots()).figure

    def write_page(self, path: str | PathLike[str]) -> None:
        """Write a self-contained page with the table, the warnings and, for up to 12 sites, the plots.

        Args:
            path: The HTML file.
        """
        from xtreme.return_levels.page import write_page

        is_small = len(self._by_site()) <= _MOST_PLOTTED
        details = {
            self._name(key): each.details()
            for key, each in zip(self._keys, self.results, strict=True)
            if is_small
        }
        plots = [*self._plots()] if is_small else []
        write_page(
            path, self.title, self._text_tables(), self.warnings, details, plots, self.results[0].source.file
        )

    def __repr__(self) -> str:
        lines = [self.title]
        for table in self._text_tables():
            lines += ["", *filter(None, [table.title]), *table.lines()]
        lines += ["", _LEGEND]
        if len(self._by_site()) == 1:
            for key, each in zip(self._keys, self.results, strict=True):
                lines += ["", self._name(key), *repr(each).split("\n")[2:]]
        return printable(lines)

    @property
    def title(self) -> str:
        first = self.results[0]
        if _SITE in self._varied:
            sites = len({*(key[_SITE] for key in self._keys), *(each.site for each in self.failures)})
            return f"Return levels at {sites:,} sites"
        if first.analysis.window and _DURATION in self._varied:
            kind = "totals" if first.analysis.window.total else "means"
            return first.title.removesuffix(str(first.analysis.window)) + f"{kind} by duration"
        return first.title

    def _name(self, key: tuple[str, str, str]) -> str:
        return ", ".join(key[place] for place in self._varied if key[place])

    def _by_site(self) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for index, key in enumerate(self._keys):
            groups.setdefault(key[_SITE], []).append(index)
        return groups

    def _warnings_of(self, group: list[int]) -> Iterator[str]:
        """What holds for all fits of a site is said once."""
        for warning in dict.fromkeys(each for index in group for each in self.results[index].warnings):
            keys = [self._keys[index] for index in group if warning in self.results[index].warnings]
            names = (
                [self._name((keys[0][_SITE], "", ""))]
                if len(keys) == len(group) > 1
                else map(self._name, keys)
            )
            yield f"{subject}: {warning}" if (subject := "; ".join(names)) else warning

    def _stacked(self, frames: list[pd.DataFrame]) -> pd.DataFrame:
        keys = pd.DataFrame(self._keys, columns=_KEYS)
        keys = keys.loc[keys.index.repeat([*map(len, frames)]), (keys != "").any()].reset_index(drop=True)
        return pd.concat([keys, pd.concat(frames, ignore_index=True)], axis=1)

    def _text_tables(self) -> list[TextTable]:
        """A row for each fit and a column for each period, which for rain is a depth-duration-frequency table."""
        first, shown = self.results[0], self._varied or [_DISTRIBUTION]
        probabilities = dict(sorted(zip(self.levels.period, 1 / self.levels.period, strict=True)))
        if all(each.analysis.sample.threshold is not None for each in self.results):
            probabilities = dict(sorted(zip(self.levels.period, self.levels.aep, strict=True)))
        headings = [
            [*[""] * len(shown), "years", *(f"{period:,g}" for period in probabilities)],
            [
                *(_KEYS[place] for place in shown),
                first.probability_name,
                *map(as_percent, probabilities.values()),
            ],
        ]

        def rows(scaled: bool) -> Iterator[list[str]]:
            for key, each in zip(self._keys, self.results, strict=True):
                window = each.analysis.window
                factor = window.duration.total_seconds() / 1e6 if scaled and window else 1
                cells = {
                    row.period: "{}{}\n{} to {}".format(
                        figure(factor * row.level),
                        "*" * row.extrapolated,
                        *map(figure, (factor * row.lower, factor * row.upper)),
                    )
                    for row in each.levels.itertuples()
                }
                count = f"n = {len(each.analysis.sample.values):,}"
                yield [
                    *(key[place] for place in shown),
                    count,
                    *(cells.get(period, "") for period in probabilities),
                ]

        failed = [
            [
                *((each.site, each.duration, each.distribution)[place] for place in shown),
                "failed",
                *[""] * len(probabilities),
            ]
            for each in self.failures
        ]
        share = as_percent(first.analysis.method.confidence)
        table = TextTable(
            headings,
            [*rows(scaled=False), *failed],
            len(shown),
            f"Levels of {first.source.label}"
            + (
                ""
                if _DISTRIBUTION in self._varied
                else f", by the {DISTRIBUTIONS[self._keys[0][_DISTRIBUTION]]} distribution"
            ),
            f"Below each level is its {share} interval. {_LEGEND} " + first.text_table().note,
        )
        if not all("volume" in each.levels for each in self.results):
            return [table]
        title = f"Volumes, in millions of {first.volume_unit}"
        return [table, replace(table, rows=[*rows(scaled=True)], title=title, note="")]

    def _plots(self) -> Iterator["Plot"]:
        from xtreme.return_levels.diagnostic_plots import diagnostic_plots, duration_plot, quantile_plots
        from xtreme.return_levels.plots import frequency_plot

        sites = self._by_site()
        for group in sites.values():
            fits = [self.results[index] for index in group]
            names = [
                ", ".join(
                    [each.duration] * (_DURATION in self._varied)
                    + [DISTRIBUTIONS[each.analysis.method.distribution]] * (_DISTRIBUTION in self._varied)
                )
                for each in fits
            ]
            plot = frequency_plot(fits, names)
            yield replace(plot, title=fits[0].source.title) if len(sites) > 1 else plot
            if len(sites) == 1:
                if _DURATION in self._varied:
                    yield from (
                        duration_plot([each for each in fits if each.analysis.method.distribution == name])
                        for name in dict.fromkeys(each.analysis.method.distribution for each in fits)
                    )
                yield quantile_plots(fits, names)
                if _DURATION not in self._varied:
                    yield from diagnostic_plots(
                        min(fits, key=lambda each: each.analysis.sample.threshold is None)
                    )[1:]
