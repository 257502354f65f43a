"""`task.test_windows`: scoring an even subset of a period's windows, for models whose forecasts are dear."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveInt

from xtreme.data.windows import Origins
from xtreme.training.task import Evaluation

CountOrShare = PositiveInt | Annotated[float, Field(gt=0, lt=1)]


def evenly(origins: Origins, most: float | None) -> Origins:
    """At most `most` of them, evenly spaced. Below 1, `most` is a share."""
    if most is not None:
        most = int(most) if most >= 1 else max(round(most * len(origins)), 2)
    if most is None or len(origins) <= most:
        return origins
    return origins[np.linspace(0, len(origins) - 1, most).round().astype(int)]


def marked_as_subset(evaluation: Evaluation, available: int) -> Evaluation:
    """Unchanged where every window was scored."""
    scored = evaluation.metrics["windows"]
    if scored == available:
        return evaluation
    note = f"Only an even subset was scored: {scored:,} of {available:,} windows (task.test_windows)."
    verdict = evaluation.verdict
    return replace(
        evaluation,
        metrics={"windows": scored, "windows_available": available} | evaluation.metrics,
        meanings=evaluation.meanings | {"windows_available": "Those that a whole test would have scored."},
        verdict=verdict and replace(verdict, caveats=[note, *verdict.caveats]),
    )
