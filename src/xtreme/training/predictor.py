"""The contract between a trained model and whoever uses it. It needs nothing of training."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from torch import nn

from xtreme.data.layout import Layout
from xtreme.data.record import Record


@dataclass(frozen=True)
class Prediction:
    table: pd.DataFrame  # written as CSV, without its index
    figure: Figure
    summary: str  # a line or two for the terminal


class Predictor(ABC):
    """A trained model that needs nothing but recent readings. Subclasses add the task's Python interface."""

    def __init__(self, model: nn.Module, layout: Layout, facts: dict[str, Any]) -> None:
        self.model = model.eval()
        self.layout = layout
        self.facts = facts

    @abstractmethod
    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: float | None) -> Prediction:
        """What `xtreme predict` writes for these readings."""
