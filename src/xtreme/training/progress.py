"""How far training has come: all that a stopped run needs in order to go on."""

import math
from dataclasses import dataclass, field
from typing import Any

from torch import Tensor


@dataclass
class Progress:
    """Plain values and tensors only, so that it loads with `weights_only=True`."""

    phase: int = 0
    epoch: int = 0  # epochs finished in this phase
    best_score: float = math.inf
    best_epoch: int = -1
    best_weights: dict[str, Tensor] | None = None
    weights: dict[str, Tensor] | None = None  # after the last finished epoch
    optimisation: list[dict[str, Any]] = field(default_factory=list)  # optimisers, average, loss scaler
    curves: list[dict[str, float]] = field(
        default_factory=list
    )  # each finished epoch's figures, of all phases
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    steps: int = 0  # of the optimisers, in this phase
    stopping: bool = False  # whether the patience or a callback has asked to end this phase
    schedulers: list[dict[str, Any]] = field(default_factory=list)
    callbacks: list[dict[str, Any]] = field(default_factory=list)

    def scores(self, unfinished: int = 0) -> list[float]:
        """The first validation figure of each epoch of this phase that has any.

        `unfinished` epochs are in `curves`, and not yet counted in `epoch`.
        """
        epochs = self.curves[len(self.curves) - self.epoch - unfinished :]
        validation = ([value for name, value in each.items() if "validation/" in name] for each in epochs)
        return [figures[0] for figures in validation if figures]

    def next_phase(self) -> None:
        self.phase, self.epoch = self.phase + 1, 0
        self.best_score, self.best_epoch, self.best_weights = math.inf, -1, None
        self.optimisation, self.schedulers, self.callbacks = [], [], []
        self.steps, self.stopping = 0, False
