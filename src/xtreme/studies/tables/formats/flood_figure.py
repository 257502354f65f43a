"""Several models on the same floods in one figure, as the papers draw it, in formats that a paper can take."""

import io
import re
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from xtreme.reporting.plots import OBSERVED, REFERENCE, new_figure, show_dates
from xtreme.reporting.wording import spoken
from xtreme.studies.tables.floods import MOST_ROWS, ForecastFlood, SharedFloods
from xtreme.studies.tables.rows import Row, shortened
from xtreme.studies.tables.table import ResultTable

# Okabe and Ito's colours; the dashes tell the lines apart in grey print, and where one lies on another.
_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c6d31")
_DASHES = ("-", "--", "-.", ":")
# Names are text, and journals refuse matplotlib's default Type 3 fonts.
_SETTINGS: dict[Any, Any] = {"text.parse_math": False, "pdf.fonttype": 42}


@dataclass(frozen=True)
class FloodFigure:
    title: str
    caption: str
    stem: str  # of its files' names
    files: dict[str, bytes]  # by suffix


def flood_figures(table: ResultTable) -> list[FloodFigure]:
    """One for each data set that has forecasts."""
    labels = {line.row: shortened(line.label) for line in table.lines}
    figures: dict[str, FloodFigure] = {}
    for number, group in enumerate(table.groups, 1):
        if group.floods:
            with matplotlib.rc_context(_SETTINGS):
                figure = _draw(group.floods, labels, group.data)
                files = {suffix: _saved(figure, suffix) for suffix in ("svg", "pdf")}
            stem = re.sub(r"\W+", "-", f"floods {group.data:.60}").strip("-")
            stem += f"-{number}" * (stem in figures)
            figures[stem] = FloodFigure(
                f"{group.data}: the largest floods", _caption(group.floods), stem, files
            )
    return list(figures.values())


def _caption(shared: SharedFloods) -> str:
    level = "was halfway up to its peak" + " or above the threshold" * (shared.threshold is not None)
    caption = (
        "The highest peaks among the windows that all rows share. All forecasts in a panel have the same issue "
        f"time, marked by the vertical line: the last before the water {level}. Each row shows its lowest seed."
    )
    if shared.rows_left_out:
        caption += f" These are the best {MOST_ROWS} rows by the first column; choose others with --models or --where."
    return caption


def _draw(shared: SharedFloods, labels: dict[Row, str], data: str) -> Figure:
    count = len(shared.floods)
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    figure, axes = new_figure(rows, columns, height=2.7 * rows + 0.9)
    for axis, flood in zip(axes, shared.floods, strict=False):
        _draw_flood(axis, flood, [row for row in labels if row in flood.forecasts], shared.threshold)
    for axis in axes[count:]:
        axis.remove()
    for axis in axes[:count:columns]:
        axis.set_ylabel(shortened(shared.quantity, 32))
    names = ["observed", *(label for row, label in labels.items() if row in shared.floods[0].forecasts)]
    names += ["threshold"] * (shared.threshold is not None)
    across = min(max(110 // (max(map(len, names)) + 6), 2), len(names))
    figure.legend(axes[0].lines[: len(names)], names, loc="outside lower center", ncols=across, frameon=False)
    figure.suptitle(data, x=0.01, ha="left", fontweight="bold")  # which says so if the data is simulated
    return figure


def _draw_flood(axis: Axes, flood: ForecastFlood, rows: list[Row], threshold: float | None) -> None:
    marker = "." if len(flood.observed) < 20 else ""  # a horizon of one step has no line
    axis.plot(flood.observed.index, flood.observed, color=OBSERVED, linewidth=2, marker=marker)
    for index, row in enumerate(rows):
        forecast, dashes = flood.forecasts[row], _DASHES[index % len(_DASHES)]
        axis.plot(forecast.index, forecast, color=_COLOURS[index], linestyle=dashes, marker=marker)
    if threshold is not None:
        axis.axhline(threshold, color=REFERENCE, linestyle="--", linewidth=0.8)
    axis.axvline(flood.issue_time, color=REFERENCE, linewidth=0.8)
    peak, gauge = flood.peak_time, f"{flood.series:.32}\n" * bool(flood.series)
    title = f"{gauge}{peak.day} {peak:%b %Y}, issued {spoken(peak - flood.issue_time)} before the peak"
    axis.set_title(title, loc="left", fontsize=9)
    show_dates(axis, most=5)
    axis.xaxis.get_offset_text().set_visible(False)  # the title has the date
    axis.tick_params(labelsize=9)


def _saved(figure: Figure, suffix: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=suffix)
    return content.getvalue()
