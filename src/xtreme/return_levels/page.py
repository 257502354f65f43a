"""A frequency analysis as one self-contained page."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from xtreme import __version__
from xtreme.atomic import write_text
from xtreme.reporting.page import as_png, render
from xtreme.reporting.plots import Plot
from xtreme.return_levels.tables import TextTable

_DOTS_PER_INCH = 130


def write_page(
    path: str | PathLike[str],
    title: str,
    tables: Sequence[TextTable],
    warnings: Sequence[str],
    details: Mapping[str, Mapping[str, str]],
    plots: Sequence[Plot],
    file: str,
) -> None:
    """`details` are those of each fit, by its heading."""
    page = render(
        "levels.html",
        __package__,
        title=title,
        tables=tables,
        warnings=warnings,
        details=details,
        plots=[(plot, as_png(plot.figure, _DOTS_PER_INCH)) for plot in plots],
        file=Path(file).name,
        version=__version__,
    )
    write_text(Path(path), page)
