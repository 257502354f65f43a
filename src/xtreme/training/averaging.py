"""A running average of weights, which evens out the noise of single steps."""

from collections.abc import Iterable

import torch
from torch import nn


class WeightAverage:
    def __init__(self, parameters: Iterable[nn.Parameter], momentum: float) -> None:
        self.parameters: list[torch.Tensor] = list(parameters)
        self.momentum = momentum
        self.held = [parameter.detach().clone() for parameter in self.parameters]
        self.steps = 0

    @torch.no_grad()
    def update(self) -> None:
        self.steps += 1
        # A short memory at first, or the random initial weights would linger.
        momentum = min(self.momentum, self.steps / (self.steps + 9))
        torch._foreach_lerp_(self.held, self.parameters, 1 - momentum)

    @torch.no_grad()
    def swap(self) -> None:
        """Exchange the model's weights with the averaged ones; a second call undoes it."""
        for held, parameter in zip(self.held, self.parameters, strict=True):
            current = parameter.clone()
            parameter.copy_(held)
            held.copy_(current)

    def state_dict(self) -> dict:
        return {"held": self.held, "steps": self.steps}

    def load_state_dict(self, state: dict) -> None:
        self.steps = state["steps"]
        for held, saved in zip(self.held, state["held"], strict=True):
            held.copy_(saved)
