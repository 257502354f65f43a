"""The picture of `xtreme inspect --plot`: each series with its gaps and its flagged readings."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from xtreme.atomic import atomic_path
from xtreme.data.record import Record
from xtreme.errors import UserError
from xtreme.quality.flags import Flag

_MOST_SERIES = 6
_READINGS, _FLAGGED, _GAP = "#222222", "#d55e00", "#56b4e9"


def save_plot(record: Record, flags: Sequence[Sequence[Flag]], title: str, path: Path) -> None:
    """`flags` has a list for each series. Of many series, those with the most are shown."""
    shown = sorted(sorted(range(len(record.series)), key=lambda each: -len(flags[each]))[:_MOST_SERIES])
    figure = Figure(figsize=(11, 1.4 + 2.4 * len(shown)), layout="constrained")
    formats = figure.canvas.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise UserError(f"--plot {path} must end in .png, .svg or .pdf.")
    edges = [*record.starts, len(record.times)]
    axes = figure.subplots(len(shown), squeeze=False)[:, 0]
    for axis, series in zip(axes, shown, strict=True):
        rows = slice(edges[series], edges[series + 1])
        _draw(axis, record.times[rows], record.target[rows], flags[series], record.step.total_seconds())
        axis.set_ylabel(record.columns[0], parse_math=False)
        axis.set_title(record.series[series], loc="left", fontsize="medium", parse_math=False)
    axes[-1].set_xlabel("UTC" if record.zoned else "")
    of_all = f" ({len(shown)} of {len(record.series):,} series)" if len(shown) < len(record.series) else ""
    figure.suptitle(title + of_all, parse_math=False)
    entries = {
        label: handle
        for axis in axes
        for handle, label in zip(*axis.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=len(entries), frameon=False)
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=120, format=path.suffix[1:].lower())


def _draw(
    axis: Axes,
    times: NDArray[np.datetime64],
    values: NDArray[np.float64],
    flags: Sequence[Flag],
    step: float,
) -> None:
    days, half = dates.date2num(times), step / 86400 / 2
    axis.plot(days, values, color=_READINGS, linewidth=0.8, label="readings")
    absent = np.pad(np.isnan(values), 1, constant_values=True)
    alone = absent[:-2] & ~absent[1:-1] & absent[2:]  # a line would not show these
    axis.plot(days[alone], values[alone], ".", color=_READINGS, markersize=2)
    gaps = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False)).reshape(-1, 2)
    if len(gaps):
        spans = [(days[first] - half, days[end - 1] - days[first] + 2 * half) for first, end in gaps]
        axis.broken_barh(
            spans, (0, 1), transform=axis.get_xaxis_transform(), color=_GAP, alpha=0.35, label="gap"
        )
    for flag in flags:
        ends = days[[flag.first, flag.last]]
        if flag.kind == "stuck":
            axis.plot(ends, [flag.value] * 2, "|-", color=_FLAGGED, linewidth=3, markersize=12, label="stuck")
        else:
            axis.plot(
                ends,
                [flag.value] * 2,
                "o",
                color=_FLAGGED,
                fillstyle="none",
                markersize=9,
                label="flagged reading",
            )
    locator = dates.AutoDateLocator(minticks=3, maxticks=9)
    axis.xaxis.set_major_locator(locator)
    axis.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    axis.spines[["top", "right"]].set_visible(False)
    axis.grid(alpha=0.25)
