"""The contract between a task and the run that drives it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd
from torch import nn

from xtreme.atomic import atomic_path
from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.data.writing import write_csv
from xtreme.reporting.explorer import Explorer
from xtreme.reporting.plots import Plot
from xtreme.reporting.verdict import Verdict
from xtreme.training.capabilities import capabilities_of
from xtreme.training.predictor import Prediction, Predictor  # noqa: F401 (released here)

if TYPE_CHECKING:  # they import Lightning, which a task's plots have no need of
    from xtreme.training.module import TaskModule
    from xtreme.training.windows import WindowData


@dataclass(frozen=True)
class Evaluation:
    """A model's results on one period, in the data's own units."""

    metrics: dict[str, float]
    references: dict[str, dict[str, float]]  # the same figures for each naive reference, by its name
    predictions: pd.DataFrame
    plots: list[Plot] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)  # a plain sentence for each metric, for the report
    notes: list[str] = field(default_factory=list)  # sentences that belong beside the figures
    files: dict[str, pd.DataFrame] = field(
        default_factory=dict
    )  # further tables, by NAME.csv or NAME.parquet
    verdict: Verdict | None = None
    explorer: Explorer | None = None
    main: tuple[str, ...] = ()  # the metrics that the terminal shows; by default the first few

    def save_files(self, folder: Path) -> list[Path]:
        for name, table in self.files.items():
            if name.endswith(".csv"):
                write_csv(table, folder / name)
            else:
                with atomic_path(folder / name) as scratch:
                    table.to_parquet(scratch, index=False)
        return [folder / name for name in self.files]


@dataclass(frozen=True)
class Saved:
    """How a checkpoint stands to the data that it is tested on."""

    facts: dict[str, Any]  # what `Task.facts` gave in training
    gauges: dict[str, str]  # of each series here that the checkpoint knows, its id there
    keeps_scaling: bool
    has_validation: bool  # whether the data has a validation period apart from its test


class Task(ABC):
    """Built from the config's `task`, with `dataset` and `seed` where the constructor names them."""

    predictor: ClassVar[type[Predictor]]
    dataset: Dataset

    def facts(self) -> dict[str, Any]:
        """Plain values, beyond the layout, that go into the checkpoint.

        Like `Layout.derived()`, each is offered by name to the constructors of model, loss and sampler.
        """
        return {}

    @abstractmethod
    def compose(
        self, model: nn.Module, loss: nn.Module | None, sampler: Any
    ) -> "tuple[TaskModule, WindowData]":
        """Join the parts, or refuse by name a combination that cannot work."""

    def adopt(self, model: nn.Module, saved: Saved) -> None:  # noqa: B027 (a task may have nothing to take over)
        """In place of `compose`, for a saved model that is only tested: take over the facts that still apply."""

    def conclude(self, model: nn.Module) -> None:  # noqa: B027 (most tasks have nothing to do)
        """Settle those facts that depend on the trained model, before they go into the checkpoint."""

    @abstractmethod
    def evaluate(self, model: nn.Module, period: Period) -> Evaluation:
        """Score a model that is in eval mode, on its own device. Plots are needed for the test period only."""

    def inputs_used(self, model: nn.Module) -> tuple[str, ...]:
        """The columns that the model really reads."""
        columns = self.dataset.layout.columns
        return columns[:1] if capabilities_of(model).univariate else columns

    def artifacts(self, model: nn.Module, folder: Path) -> list[Path]:
        """Write any further files that the run should leave, and return them."""
        return []
