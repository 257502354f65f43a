"""What `xtreme.frequency` returns for one fit."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from xtreme.data.writing import write_csv
from xtreme.errors import UserError
from xtreme.evt.analysis import MOST_PEAKS, Analysis
from xtreme.evt.caveats import SUPPORTED_RECORDS, figure, of_a_short_record
from xtreme.evt.extraction import FEWEST_OVER_THRESHOLD
from xtreme.evt.plotting_positions import plotting_positions
from xtreme.evt.sample import Sample
from xtreme.evt.threshold_choice import threshold_diagnostics
from xtreme.return_levels.samples import Extraction
from xtreme.return_levels.sources import Source
from xtreme.return_levels.tables import TextTable, as_percent, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PERIODS = (2, 5, 10, 20, 25, 50, 100, 200, 500)
DISTRIBUTIONS = {"gev": "GEV", "gumbel": "Gumbel", "gpd": "generalised Pareto", "lp3": "log-Pearson III"}
_FITS = {
    "likelihood": "maximum likelihood, with profile-likelihood intervals",
    "l_moments": "L-moments, with fiducial intervals",
    "b17c": "Bulletin 17C's expected moments, with its intervals, as in USGS's peakfq 8.1",
}
_NO_FLOW = re.compile(r"stage|level|height|\bht\b|temp|speed|wind|\((m|ft|feet|cm|°.)\)", re.IGNORECASE)
_THRESHOLDS_TRIED = 25
_LOWER_PEAKS = 4  # times as many readings lie over the lowest threshold tried as over the chosen one


class ReturnLevels:
    """One distribution, fitted to one record. Print it for a table.

    Attributes:
        parameters: Those of the fitted distribution. A positive shape is a heavy tail.
        warnings: What to know before relying on the levels.
        left_out: Why a year is not fitted, by year.

    >>> import xtreme
    >>> result = xtreme.frequency([41, 55, 38, 72, 49, 60, 35, 90, 52, 47, 66, 58], "gumbel")
    >>> result.at([50, 1000]).aep.tolist()
    [0.02, 0.001]
    """

    def __init__(
        self,
        source: Source,
        analysis: Analysis,
        periods: Sequence[float] | None = None,
        extraction: Extraction = Extraction(),  # noqa: B008 (frozen)
    ) -> None:
        self.source, self.analysis, self._extraction, sample = source, analysis, extraction, analysis.sample
        asked = list(periods or PERIODS)
        self._periods = [period for period in asked if period > sample.between]
        if not self._periods or (sample.threshold is None and self._periods != asked):
            analysis.at(asked)  # which says why not
        self.parameters: dict[str, float] = analysis.parameters
        self.left_out: dict[int, str] = dict(sorted(sample.left_out.items()))
        self.warnings: list[str] = [
            *analysis.warnings,
            *analysis.warnings_at(self._periods),
            *of_a_short_record(sample, max(asked)),
        ]
        if self._periods != asked:
            self.warnings.append(
                f"The threshold is exceeded only once in {sample.between:.3g} years, so shorter periods have no level."
            )

    @cached_property
    def levels(self) -> pd.DataFrame:
        """A row for each return period: `period`, `level`, `lower`, `upper`, `extrapolated` and `aep`.

        `aep` is the annual exceedance probability; minima have `non_exceedance_probability` in its place.
        Mean flows over a duration also have their `volume`, in the flow's unit times seconds.
        """
        return self.at(self._periods)

    @property
    def peaks(self) -> pd.Series:
        """The gauged values that were fitted, by year."""
        sample = self.analysis.sample
        years = None if sample.years is None else pd.Index(sample.years.astype(int), name="year")
        return pd.Series(sample.values, years, name=self.source.column, copy=True)

    @property
    def plotting_positions(self) -> pd.DataFrame:
        """Each gauged or historical peak, the rarest first, with its empirical `probability`."""
        return plotting_positions(self.analysis.sample).reset_index(drop=True)

    @property
    def duration(self) -> str:
        """Such as `7d`; empty for the readings themselves."""
        return self.analysis.window.name if self.analysis.window else ""

    def at(self, periods: Sequence[float]) -> pd.DataFrame:
        """The return levels of other periods.

        Args:
            periods: Return periods in years, such as `[30, 1000]`.

        Returns:
            A table like `levels`.
        """
        table, sample, window = self.analysis.at(periods), self.analysis.sample, self.analysis.window
        rate = 1 / table.period.astype(float)
        # Over a threshold, the events of a year are counted, and there may be several.
        probability = rate if sample.threshold is None else -np.expm1(-rate)
        table["non_exceedance_probability" if sample.low else "aep"] = probability
        if window and not (window.total or sample.low or _NO_FLOW.search(self.source.label)):
            table["volume"] = table.level * window.duration.total_seconds()
        return table

    def threshold_diagnostics(self) -> pd.DataFrame:
        """For peaks over a threshold: the mean excess, the parameters and the 100-year level at other thresholds."""
        sample, record, window = self.analysis.sample, self.source.record, self.analysis.window
        if sample.threshold is None or not isinstance(record, pd.Series):
            raise UserError(
                "only peaks over a threshold have threshold diagnostics. Use the distribution gpd."
            )
        values = np.sort((window.over(record) if window else record).dropna())[::-1]
        over = min(_LOWER_PEAKS * (values > sample.threshold).sum(), len(values) - 1)
        highest = np.sort(sample.values)[-FEWEST_OVER_THRESHOLD - 1 :][0]
        tried = np.union1d(np.linspace(values[over], highest, _THRESHOLDS_TRIED), [sample.threshold])
        # The separation is settled, or it might be dropped for some thresholds and not for others.
        extraction = replace(self._extraction, separation=sample.separation)

        def sample_over(threshold: float) -> Sample:
            return replace(extraction, threshold=threshold).of(record, self.source.file)

        return threshold_diagnostics(sample_over, tried, 100, self.analysis.method.confidence, MOST_PEAKS)

    def plot(self) -> "Figure":
        """The frequency curve: `result.plot().savefig("levels.png")`."""
        from xtreme.return_levels.plots import frequency_plot  # matplotlib is slow to import

        return frequency_plot([self], [""]).figure

    def write_page(self, path: str | PathLike[str]) -> None:
        """Write a self-contained page with the table, the warnings and the plots.

        Args:
            path: The HTML file.
        """
        from xtreme.return_levels.diagnostic_plots import diagnostic_plots
        from xtreme.return_levels.page import write_page
        from xtreme.return_levels.plots import frequency_plot

        plots, details = [frequency_plot([self], [""]), *diagnostic_plots(self)], {"The fit": self.details()}
        write_page(path, self.title, [self.text_table()], self.warnings, details, plots, self.source.file)

    def to_frame(self) -> pd.DataFrame:
        """What `--csv` writes: `levels`, with the probability beside the period."""
        period, *ends, extrapolated, probability = self.levels.columns[:6]
        table = self.levels[[period, probability, *ends, *self.levels.columns[6:], extrapolated]]
        return table.assign(confidence=self.analysis.method.confidence)

    def write_csv(self, path: str | PathLike[str]) -> None:
        """Write the table of `to_frame()`.

        Args:
            path: The CSV file.
        """
        write_csv(self.to_frame(), Path(path))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        sample, method = self.analysis.sample, self.analysis.method
        return {
            "levels": [*map(without_infinity, self.levels.to_dict("records"))],
            "confidence": method.confidence,
            "distribution": method.distribution,
            "fit": method.fit,
            "parameters": self.parameters,
            "year": method.year,
            "threshold": sample.threshold,
            "file": self.source.file,
            "column": self.source.column,
            "site": self.source.site or None,
            "duration": self.duration or None,
            "sample": sample.description,
            "peaks": len(sample.values),
            "years": sample.length,
            "years_with_history": sample.span,
            "perception": [without_infinity(vars(each)) for each in sample.perception],
            "historical_floods": [without_infinity(vars(each)) for each in sample.floods],
            "left_out": [{"year": year, "reason": reason} for year, reason in self.left_out.items()],
            "warnings": self.warnings,
        }

    def __repr__(self) -> str:
        details = [f"{name:<12}{text}" for name, text in self.details().items()]
        return printable([self.title, "", *details, "", *self.text_table().lines()])

    @property
    def title(self) -> str:
        window = self.analysis.window
        subject = f"{'low ' * self.analysis.sample.low}{self.source.label}{f', {window}' if window else ''}"
        return (
            f"{self.source.title}: return levels of {subject}"
            if self.source.title
            else f"Return levels of {subject}"
        )

    @property
    def probability_name(self) -> str:
        return "non-exceedance" if self.analysis.sample.low else "AEP"

    @property
    def volume_unit(self) -> str:
        units = {r"m\^?[3³] ?/ ?s|cms|cumec": "m³", r"ft\^?[3³] ?/ ?s|cfs": "ft³"}
        found = (unit for pattern, unit in units.items() if re.search(pattern, self.source.label))
        return next(found, "the flow's unit times seconds")

    def text_table(self) -> TextTable:
        table, share = self.to_frame(), as_percent(self.analysis.method.confidence)
        figures = [name for name in ("level", "lower", "upper", "volume") if name in table]
        headings = ["years", self.probability_name, "level", f"{share} from", "to"]
        headings += [f"volume ({self.volume_unit})"] * ("volume" in table)
        beyond = f"extrapolated: over {SUPPORTED_RECORDS} times the record"
        rows = [
            [
                f"{row.period:,g}",
                as_percent(row.iloc[1]),
                *map(figure, row[figures]),
                beyond * row.extrapolated,
            ]
            for _, row in table.iterrows()
        ]
        note = (
            "The non-exceedance probability is that of a year's minimum being at or below the level."
            if self.analysis.sample.low
            else "The annual exceedance probability (AEP) is that of the level being exceeded in any one year."
        )
        return TextTable([[*headings, ""]], rows, note=note)

    def details(self) -> dict[str, str]:
        """What was fitted and how, in words."""
        sample, method = self.analysis.sample, self.analysis.method
        record = f"{len(sample.values):,} {sample.description}"
        if sample.years is not None:
            record += f", {int(sample.years.min())} to {int(sample.years.max())}"
        if sample.observed_years:
            record += f"; {sample.observed_years:.1f} years of readings"
        record += (
            f"; the lowest is {figure(sample.values.min())}"
            if sample.low
            else f"; the highest is {figure(sample.values.max())}"
        )
        if sample.sides is not None and sample.sides.any():
            record += (
                f'; {(sample.sides < 0).sum()} "less than" and {(sample.sides > 0).sum()} "greater than"'
            )
        thresholds = [
            f"{_between(each.first, each.last, 'd')}: {_between(each.lower, each.upper).removeprefix('over ')}"
            for each in sample.perception
            if 0 < each.lower < math.inf
        ]
        fit = (
            "the moments of the logarithms, with Bulletin 17C's intervals"
            if sample.low and method.fit == "b17c"
            else _FITS[str(method.fit)]
        )
        details = {
            "Record": record,
            "Perception": thresholds and f"{'; '.join(thresholds)} ({sample.span:,} years with the record)",
            "Floods": "; ".join(f"{each.year}: {_between(each.lower, each.upper)}" for each in sample.floods),
            "Left out": sample.reasons(),
            "Method": f"{DISTRIBUTIONS[method.distribution]} by {fit}",
            "Trend": method.year and f"in the location, by the year; the levels are for {method.year:g}",
            "Parameters": ", ".join(
                f"{name.replace('_', ' ')} {value:.5g}" for name, value in self.parameters.items()
            ),
        }
        return {name: str(text) for name, text in details.items() if text}


def without_infinity(row: dict[Any, Any]) -> dict[str, Any]:
    """JSON has no infinity and no NaN, so an open end is null."""
    return {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in row.items()
    }


def _between(lower: float, upper: float, form: str = ",.10g") -> str:
    if math.isinf(lower) or math.isinf(upper):
        return f"under {upper:{form}}" if math.isinf(lower) else f"over {lower:{form}}"
    return f"{lower:{form}}" if lower == upper else f"{lower:{form}} to {upper:{form}}"
