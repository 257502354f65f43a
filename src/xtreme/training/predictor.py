"""The contract between a trained model and whoever uses it. It needs nothing of training."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from torch import nn

from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.data.thresholds import finite_level  # noqa: F401 (released here)
from xtreme.quality.checks import Checks
from xtreme.quality.profile import Profile
from xtreme.reporting.plots import MakeFigure


@dataclass(frozen=True)
class Prediction:
    table: pd.DataFrame  # written as CSV, without its index
    figure: Figure
    summary: str  # a line or two for the terminal
    values: dict[str, Any] = field(default_factory=dict)  # what `--json` prints; by default the table's rows


class _Chart(pd.plotting.PlotAccessor):
    def __init__(self, table: pd.DataFrame, draw: Callable[[MakeFigure], Figure]) -> None:
        super().__init__(table)
        self._draw = draw

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        if arguments or options:
            return super().__call__(*arguments, **options)
        from matplotlib import pyplot  # as pandas does, so that a notebook or `pyplot.show()` shows it

        return self._draw(pyplot.figure).axes[0]


def with_chart(table: pd.DataFrame, draw: Callable[[MakeFigure], Figure]) -> pd.DataFrame:
    """Make a bare `table.plot()` call `draw`. No subclass, so that it compares and pickles as any frame."""
    vars(table)["plot"] = _Chart(table, draw)
    return table


class Predictor(ABC):
    """A trained model that needs nothing but recent readings. Subclasses add the task's Python interface."""

    profile: Profile | None = None  # of its training data; the checks that need it are skipped without
    checks = Checks()  # those that `answer` makes

    def __init__(self, model: nn.Module, layout: Layout, facts: dict[str, Any]) -> None:
        self.model = model.eval()
        self.layout = layout
        self.facts = facts

    def __repr__(self) -> str:
        reads = ", ".join(self.layout.columns)
        return (
            f"<{type(self).__name__}: {type(self.model).__name__} trained on {self.layout.label} ({reads})>"
        )

    @property
    def step(self) -> pd.Timedelta | None:
        """That on which readings are put; None for a model that takes them on their own."""
        return self.layout.step

    @property
    def released(self) -> bool:
        """Whether it is from version 0.1.0, which kept some files on another clock."""
        return self.profile is None

    @abstractmethod
    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: float | None) -> Prediction:
        """What `xtreme predict` writes for these readings."""
