"""From stage to what a model forecasts: flow by a rating curve, or else the height above a reference."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Values = NDArray[np.float64]

_GLITCHES = 0.002  # the share of readings, at either end, that may be a sensor's faults
_MARGIN = 0.25  # below the lowest readings, as a share of the mean height above them
_MANNING = 5 / 3  # the exponent of a wide channel


def reference_stage(stages: Values) -> float:
    """A stand-in for the stage of zero flow, a little below the lowest readings. It moves with the datum."""
    low, high = np.nanquantile(stages, [_GLITCHES, 1 - _GLITCHES])
    if low == high:
        low, high = np.nanmin(stages), np.nanmax(stages)
    return float(low - _MARGIN * (np.nanmean(stages.clip(low, high)) - low))


@dataclass(frozen=True)
class RatingCurve:
    """Flow as a power of the height above the stage of zero flow, piece by piece and beyond both ends.

    >>> curve = RatingCurve.through(stages=[100, 101, 102], flows=[0, 10, 40])
    >>> curve.flow([101.5, 103]).round(1).tolist(), curve.stage([90]).round(1).tolist()
    ([22.5, 90.0], [103.0])
    """

    zero_flow_stage: float
    stages: tuple[float, ...]  # rising, as are the flows, which are above 0
    flows: tuple[float, ...]

    @classmethod
    def through(cls, stages: ArrayLike, flows: ArrayLike) -> Self:
        """The curve through the rows of a rating table, in any order.

        Args:
            stages: In any datum.
            flows: Without a flow of 0, the stage of zero flow is fitted to the lower rows.

        Raises:
            ValueError: If the rows are no rating curve.
        """
        stage, flow = np.unique(np.column_stack([stages, flows]).astype(np.float64), axis=0).T
        if (flow < 0).any():
            raise ValueError(f"its flow is negative at the stage {stage[flow.argmin()]:g}")
        if len(twice := stage[1:][np.diff(stage) == 0]):
            raise ValueError(f"it has two flows for the stage {twice[0]:g}")
        if len(falls := stage[1:][np.diff(flow) < 0]):
            raise ValueError(f"its flow falls where the stage rises to {falls[0]:g}")
        # A table's rounding repeats a flow, which then stands for the middle of its stages.
        wet, places = np.unique(flow[flow > 0], return_inverse=True)
        if len(wet) < 2:
            raise ValueError("it needs at least two different flows above 0")
        middles = np.bincount(places, stage[flow > 0]) / np.bincount(places)
        zero = stage[flow == 0].max() if (flow == 0).any() else _zero_flow_stage(middles, wet)
        return cls(float(zero), tuple(middles.tolist()), tuple(wet.tolist()))

    def flow(self, stage: ArrayLike) -> Values:
        """0 at and below the stage of zero flow."""
        heights, flows = self._logarithms()
        return _on_logarithms(np.asarray(stage, np.float64) - self.zero_flow_stage, heights, flows)

    def stage(self, flow: ArrayLike) -> Values:
        """The inverse of `flow`."""
        heights, flows = self._logarithms()
        return self.zero_flow_stage + _on_logarithms(np.asarray(flow, np.float64), flows, heights)

    def _logarithms(self) -> tuple[Values, Values]:
        """Of heights and flows, with a point far beyond each end.

        An end's exponent is measured over a doubling of the flow, since the last two rows may differ by rounding.
        """
        points = np.log(np.stack([np.subtract(self.stages, self.zero_flow_stage), self.flows], axis=1))
        low = min(int(np.searchsorted(self.flows, 2 * self.flows[0])), len(points) - 1)
        high = max(int(np.searchsorted(self.flows, self.flows[-1] / 2, side="right")) - 1, 0)
        below, above = (
            points[end] + 1000 * (points[end] - points[inner]) for end, inner in ((0, low), (-1, high))
        )
        heights, flows = np.vstack([below, points, above]).T
        return heights, flows


def _on_logarithms(values: Values, given: Values, wanted: Values) -> Values:
    logarithms = np.log(np.where(values <= 0, 1, values))
    return np.where(values <= 0, 0, np.exp(np.interp(logarithms, given, wanted)))


def _zero_flow_stage(stages: Values, flows: Values) -> float:
    """The one that makes the lower half of the table straightest on logarithmic axes."""
    if len(stages) == 2:
        return float(stages[0] - (stages[1] - stages[0]) / ((flows[1] / flows[0]) ** (1 / _MANNING) - 1))
    count = max(len(stages) // 2, 3)
    rises, logarithms = stages[:count] - stages[0], np.log(flows[:count])
    depths = rises[-1] * np.geomspace(1e-3, 10, 1000)
    heights = np.log(rises + depths[:, None])
    heights -= heights.mean(axis=1, keepdims=True)
    return float(stages[0] - depths[(heights @ logarithms / np.linalg.norm(heights, axis=1)).argmax()])
