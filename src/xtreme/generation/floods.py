"""The shape of generated floods, beside real ones of like size."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from xtreme.data.dataset import Dataset
from xtreme.data.layout import Layout
from xtreme.generation.datamodule import Rows, window_maxima
from xtreme.generation.metrics import Values
from xtreme.generation.sampling import Windows

MEANINGS = {
    "flood_volume_ratio": "The volume of generated floods over that of the largest real ones with a "
    "similar peak: 1 is right.",
    "flood_duration_ratio": "The same for the time above half the peak.",
    "flood_rise_ratio": "The same for the time of rise.",
    "largest_flood_volume_ratio": "The volume ratio of the five largest alone, which are most like a design flood.",
}
TRAITS = ("volume", "duration", "rise")

_FLOODS = 20  # at most, and at most a tenth of the windows that do not overlap
_LARGEST = 5  # are also described apart: a design flood is most like them
_LIKE_SIZE = 0.15  # of a flood's height
_FOOT = 0.1  # of the climb to the peak, where the rise begins


def traits(windows: Windows) -> Values:
    """In steps, for windows whose base is 0: (count, horizon) -> (count, 3).

    The volume as the time that the peak flow would take to pass it, the time above half the peak, and the
    time of rise from the lowest value before the peak.
    """
    peaks, tops = windows.max(1, keepdims=True), windows.argmax(1, keepdims=True)
    steps = np.arange(windows.shape[1])
    troughs = np.where(steps <= tops, windows, np.inf).min(1, keepdims=True)
    at_foot = (steps <= tops) & (windows <= troughs + _FOOT * (peaks - troughs))
    rises = tops[:, 0] - np.where(at_foot, steps, 0).max(1)
    return np.c_[(windows / peaks).sum(1), (windows > peaks / 2).sum(1), rises]


def whole_floods(windows: Windows) -> Windows:
    """Those that peak in their middle half; the others show only a rise or a recession."""
    tops, margin = windows.argmax(1), _margin(windows.shape[1])
    return windows[(margin <= tops) & (tops < windows.shape[1] - margin)]


@dataclass(frozen=True)
class Match:
    """One real flood, in every window that holds it whole, and the generated floods of its size. Base 0."""

    real: Windows
    generated: Windows

    @property
    def peak(self) -> float:
        return float(self.real.max())


class Floods:
    """The largest real floods in the windows that begin at `rows`. Heights count from the lowest reading."""

    def __init__(self, dataset: Dataset, rows: Rows) -> None:
        series, horizon = dataset.record.target, dataset.layout.horizon
        wanted = min(_FLOODS, max(len(rows) // horizon // 10, len(dataset.record.starts) // 10, 3))
        self.base, margin = float(series[rows].min()), _margin(horizon)
        maxima = window_maxima(series, horizon)[rows]
        # As `whole_floods`, without cutting every window.
        is_whole = window_maxima(series, horizon - 2 * margin)[rows + margin] == maxima
        is_whole &= window_maxima(series, margin)[rows] < maxima
        rows, maxima, windows = rows[is_whole], maxima[is_whole], sliding_window_view(series, horizon)
        self.real: list[Windows] = []
        while len(self.real) < wanted and len(rows):
            first = rows[maxima.argmax()]
            top = first + windows[first].argmax()
            holding = (rows <= top) & (top < rows + horizon)
            self.real.append(windows[rows[holding]] - self.base)
            rows, maxima = rows[~holding], maxima[~holding]

    @property
    def peaks(self) -> Values:
        return self.base + np.array([flood.max() for flood in self.real])

    def matched(self, generated: Windows) -> list[Match]:
        """From the largest down; a real flood with no generated one of its size is passed over."""
        whole = whole_floods(generated) - self.base
        heights = whole.max(1)
        matches = (
            Match(real, whole[np.abs(heights - real.max()) < _LIKE_SIZE * real.max()]) for real in self.real
        )
        return [match for match in matches if len(match.generated)]


def mean_traits(matches: list[Match]) -> tuple[Values, Values]:
    """Of the real and of the generated floods, for each match: (matches, 3) twice."""
    real = np.array([traits(match.real).mean(0) for match in matches])
    return real, np.array([traits(match.generated).mean(0) for match in matches])


def flood_ratios(matches: list[Match]) -> dict[str, float]:
    if not matches:
        return {}
    real, generated = (each.mean(0) for each in mean_traits(matches))
    ratios = {
        f"flood_{name}_ratio": float(ours / theirs)
        for name, ours, theirs in zip(TRAITS, generated, real, strict=True)
        if theirs > 0
    }
    real, generated = (each.mean(0) for each in mean_traits(matches[:_LARGEST]))
    return ratios | {"largest_flood_volume_ratio": float(generated[0] / real[0])}


def in_words(matches: list[Match], floods: int, layout: Layout) -> str:
    if not matches:
        return "No generated window holds a whole flood as large as the largest real ones, so shapes are not scored."
    some = f"{len(matches)} of " if len(matches) < floods else ""
    words = f"Compared with {some}the {floods} largest real floods, generated floods with a similar peak "
    words += _compared(matches, layout)
    if len(matches) <= _LARGEST:
        return words
    return f"{words} Compared with the {_LARGEST} largest of these alone, they {_compared(matches[:_LARGEST], layout)}"


def _compared(matches: list[Match], layout: Layout) -> str:
    real, generated = (each.mean(0) for each in mean_traits(matches))
    unit, steps = time_unit(layout)
    return (
        f"have {generated[0] / real[0]:.0%} of the volume. They stay above half the peak for "
        f"{generated[1] * steps:.3g} {unit} (real: {real[1] * steps:.3g}), "
        f"and rise in {generated[2] * steps:.3g} {unit} (real: {real[2] * steps:.3g})."
    )


def time_unit(layout: Layout) -> tuple[str, float]:
    """A name that suits a window's length, and how many of it a step has."""
    units = {"days": 86400, "hours": 3600, "minutes": 60}
    window = layout.horizon * layout.step_seconds
    name = next((name for name, seconds in units.items() if window > 6 * seconds), "minutes")
    return name, layout.step_seconds / units[name]


def _margin(horizon: int) -> int:
    return max(horizon // 4, 1)
