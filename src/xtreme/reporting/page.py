"""A report for people: its verdict and main figures in the terminal, and all of it as one page."""

import base64
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader
from matplotlib.figure import Figure
from rich.console import Console
from rich.table import Table
from rich.text import Text

from xtreme.reporting.explorer import Explorer
from xtreme.reporting.plots import PANEL_WIDTH, Plot
from xtreme.reporting.section import Section
from xtreme.reporting.verdict import Verdict

_DOTS_PER_INCH = 170  # sharp on a phone
_MAIN_FIGURES, _MAIN_COLUMNS = 5, 4  # that fit a terminal


@dataclass(frozen=True)
class Report:
    title: str
    subject: str
    verdict: Verdict | None
    heading: str  # of the figures
    figures: Mapping[str, Mapping[str, float]]  # a column for each name; the first has all the rows
    meanings: Mapping[str, str]
    main: Sequence[str] = ()  # the figures that the terminal shows; by default the first few
    notes: Sequence[str] = ()
    plots: Sequence[Plot] = ()
    explorer: Explorer | None = None
    sections: Sequence[Section] = ()
    simulated: bool = False
    credit: str = ""
    details: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)

    def print(self) -> None:
        console, rows = Console(), self._rows()
        console.print(Text(f"{self.title}: {self.heading}"), soft_wrap=True)
        if verdict := self.verdict:
            console.print(Text(verdict.headline, "bold"), soft_wrap=True)
            for line in (*verdict.findings, *(f"Caveat: {caveat}" for caveat in verdict.caveats)):
                console.print(Text(f"  {line}"), soft_wrap=True)
        main = self.main or [name for name in rows if not name.startswith("windows")][:_MAIN_FIGURES]
        columns = list(self.figures)[:_MAIN_COLUMNS]
        print_table(
            [{"": name, **dict(zip(columns, rows[name], strict=False))} for name in main if name in rows]
        )

    def html(self) -> str:
        return render(
            "report.html",
            report=self,
            rows=self._rows(),
            plots=[(plot, [*map(_image, [plot.figure, *plot.further])]) for plot in self.plots],
            explorer=self.explorer and self.explorer.packed(),
        )

    def _rows(self) -> dict[str, list[str]]:
        columns = list(self.figures.values())
        return {name: [number(column.get(name, math.nan)) for column in columns] for name in columns[0]}


def render(template: str, package: str = __package__, /, **values: Any) -> str:
    """A template of `package`, which may include those of this one. All that is filled in is escaped."""
    loader = ChoiceLoader([PackageLoader(package), PackageLoader(__package__)])
    return Environment(loader=loader, autoescape=True).get_template(template).render(values)


def as_png(figure: Figure, dots_per_inch: int = _DOTS_PER_INCH) -> str:
    """In base64, for a page that holds its own pictures."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=dots_per_inch)
    return base64.b64encode(image.getvalue()).decode()


def print_table(rows: Sequence[Mapping[str, str]]) -> None:
    table = Table()
    for index, name in enumerate(rows[0] if rows else ()):
        # A narrow terminal may wrap words, but must not break a number in two.
        least = (
            max(len(word) for row in rows for word in ["", *name.split(), *row[name].split()])
            if index
            else None
        )
        table.add_column(Text(name), justify="right" if index else "left", overflow="fold", min_width=least)
    for row in rows:
        table.add_row(*map(Text, row.values()))
    Console().print(table, crop=False)


def number(value: float) -> str:
    if not math.isfinite(value):
        return "-"
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 1000 else f"{value:#.4g}"


def _image(figure: Figure) -> tuple[str, bool]:
    """And whether it needs the page's whole width."""
    return as_png(figure), figure.get_figwidth() > PANEL_WIDTH
