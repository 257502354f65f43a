"""What `xtreme.frequency` returns."""

from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from xtreme.atomic import write_text
from xtreme.evt.analysis import Analysis
from xtreme.evt.cautions import SUPPORTED_RECORDS, figure, of_a_short_record
from xtreme.evt.sample import CONFIDENCE
from xtreme.return_levels.sources import Source

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PERIODS = (2, 5, 10, 20, 25, 50, 100, 200, 500)
_DISTRIBUTIONS = {"gev": "GEV", "gpd": "generalised Pareto", "lp3": "log-Pearson III"}
_FITS = {
    "likelihood": "maximum likelihood, with profile-likelihood intervals",
    "l_moments": "L-moments, with fiducial intervals",
    "b17c": "Bulletin 17C's expected moments, with its intervals",
}


class ReturnLevels:
    """A frequency analysis of one record. Print it for a table."""

    def __init__(self, source: Source, analysis: Analysis) -> None:
        self._source, self._analysis = source, analysis
        self.parameters: dict[str, float] = analysis.parameters
        self.warnings: list[str] = [*analysis.warnings, *of_a_short_record(source.sample)]
        self.left_out: dict[int, str] = dict(sorted(source.sample.left_out.items()))
        between = source.sample.length / len(source.sample.values)
        self._periods = [period for period in PERIODS if period > between]
        if self._periods != list(PERIODS):
            self.warnings.append(
                f"The threshold is passed only once in {between:.3g} years, so shorter periods have no level."
            )

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The 2- to 500-year levels: `period`, `level`, `lower`, `upper` and `extrapolated`."""
        return self.at(self._periods)

    @property
    def peaks(self) -> pd.Series:
        """The values that were fitted, by year."""
        sample = self._source.sample
        years = None if sample.years is None else pd.Index(sample.years.astype(int), name="year")
        return pd.Series(sample.values, years, name=self._source.column, copy=True)

    def at(self, periods: Sequence[float]) -> pd.DataFrame:
        """As `levels`, for other periods in years: `result.at([30, 1000])`."""
        return self._analysis.at(periods)

    def plot(self) -> "Figure":
        """The return-level plot: `result.plot().savefig("levels.png")`."""
        from xtreme.return_levels.plots import level_plot  # matplotlib is slow to import

        return level_plot(self._analysis, self._label).figure

    def write_page(self, path: str | PathLike[str]) -> None:
        """One self-contained HTML page, with the table, the warnings and the plots."""
        from xtreme.return_levels.page import render_page
        from xtreme.return_levels.plots import all_plots

        plots = all_plots(self._analysis, self._label)
        write_text(Path(path), render_page(self._title, self._rows(), self.warnings, self._details(), plots))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        sample, method = self._source.sample, self._analysis.method
        return {
            "levels": self.levels.to_dict("records"),
            "confidence": CONFIDENCE,
            "distribution": method.distribution,
            "fit": method.fit,
            "parameters": self.parameters,
            "year": method.year,
            "threshold": sample.threshold,
            "file": self._source.file,
            "column": self._source.column,
            "sample": sample.description,
            "peaks": len(sample.values),
            "years": sample.length,
            "left_out": [{"year": year, "reason": reason} for year, reason in self.left_out.items()],
            "warnings": self.warnings,
        }

    def __repr__(self) -> str:
        details = [f"{name:<12}{text}" for name, text in self._details().items()]
        rows = [("years", "level", "95% from", "to", ""), *self._rows()]
        width = max(len(cell) for row in rows for cell in row[:4]) + 3
        table = [("".join(cell.rjust(width) for cell in row[:4]) + f"   {row[4]}").rstrip() for row in rows]
        lines = [self._title, "", *details, "", *table]
        return "\n".join("".join(filter(str.isprintable, line)) for line in lines)

    @property
    def _label(self) -> str:
        return f"{self._source.column} ({self._source.unit})" if self._source.unit else self._source.column

    @property
    def _title(self) -> str:
        return f"Return levels of {self._label}" + (f" in {self._source.file}" if self._source.file else "")

    def _rows(self) -> list[tuple[str, ...]]:
        beyond = f"extrapolated: over {SUPPORTED_RECORDS} times the record"
        return [
            (f"{row.period:g}", *map(figure, (row.level, row.lower, row.upper)), beyond * row.extrapolated)
            for row in self.levels.itertuples()
        ]

    def _details(self) -> dict[str, str]:
        sample, method = self._source.sample, self._analysis.method
        record = f"{len(sample.values):,} {sample.description}"
        if sample.years is not None:
            record += f", {int(sample.years.min())} to {int(sample.years.max())}"
        if sample.observed_years:
            record += f"; {sample.observed_years:.1f} years of readings"
        details = {
            "Record": f"{record}; the highest is {figure(sample.values.max())}",
            "Left out": sample.reasons(),
            "Method": f"{_DISTRIBUTIONS[method.distribution]} by {_FITS[str(method.fit)]}",
            "Trend": ""
            if method.year is None
            else f"in the location, by the year; the levels are for {method.year:g}",
            "Parameters": ", ".join(
                f"{name.replace('_', ' ')} {value:.5g}" for name, value in self.parameters.items()
            ),
        }
        return {name: text for name, text in details.items() if text}
