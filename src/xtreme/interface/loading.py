"""`xtreme.load`."""

from collections.abc import Iterator
from datetime import datetime
from os import PathLike
from typing import Any, Protocol, Unpack, cast

import pandas as pd
from torch import nn

from xtreme.checkpoints.checkpoint import load_predictor
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.forecast.predictor import Levels, Options, Peak
from xtreme.training.predictor import Prediction


class Model(Protocol):
    """The type of any trained model, for annotations.

    A loaded model is a `Forecaster`, a `MaximaPredictor` or a `Synthesiser`, and has only the methods of its task.

    Attributes:
        model: The network.
        layout: The columns, step, history and horizon that it was trained on.
    """

    model: nn.Module
    layout: Layout

    def predict(
        self,
        readings: pd.DataFrame | pd.Series,
        origin: str | datetime | None = None,
        threshold: Levels = None,
        forecasts: pd.DataFrame | None = None,
        **options: Unpack[Options],
    ) -> pd.DataFrame:
        """The next values, or the next maximum. `forecasts` is for maxima, `rain_forecast` for Crest.

        Warnings about the inputs are in the result's `attrs["warnings"]`; `strict` makes them an error.
        """

    def warning(
        self,
        readings: pd.DataFrame | pd.Series,
        origin: str | datetime | None = None,
        *,
        threshold: Levels = None,
        warning_chance: float | None = None,
        **options: Unpack[Options],
    ) -> pd.DataFrame:
        """Whether a flood warning is in effect, with a row for each gauge."""

    def peak(
        self,
        readings: pd.DataFrame | pd.Series,
        origin: str | datetime | None = None,
        **options: Unpack[Options],
    ) -> Peak:
        """The distribution of a forecast's highest value."""

    def generate(self, count: int = 1000, **request: Any) -> pd.DataFrame:
        """Synthetic windows, for a `maximum`, `return_period`, `seed` and `sampling_steps`."""

    def stream(self, count: int = 1000, **request: Any) -> Iterator[pd.DataFrame]:
        """The same, a few hundred at a time."""

    def write(self, output: str | PathLike[str], count: int = 1000, **request: Any) -> None:
        """The same, into a CSV file."""

    def return_level(self, return_period: str) -> float:
        """The peak that a generator gives to a return period, such as "100y"."""

    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: float | None) -> Prediction:
        """What `xtreme predict` writes."""


def load(checkpoint: str | PathLike[str], *, trust: bool = False) -> Model:
    """Load a trained model, ready to predict or generate.

    Args:
        checkpoint: A checkpoint or a run's folder. `"pretrained"` is the Crest that ships with the package.
        trust: Let the checkpoint name a model class outside this package. That code is then imported.

    Returns:
        A `Forecaster`, a `MaximaPredictor` or a `Synthesiser`, by the model's task.

    >>> import pandas as pd
    >>> import xtreme
    >>> hours = pd.date_range("2024-03-01", periods=500, freq="h")
    >>> flow = pd.Series([20 + hour % 24 / 10 for hour in range(500)], hours, name="flow")
    >>> len(xtreme.load("pretrained").predict(flow))
    72
    """
    return cast(Model, load_predictor(checkpoint, trust=trust))
