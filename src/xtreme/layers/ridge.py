"""Ridge regression as a module, so that its fit is saved like any weights."""

import numpy as np
import torch
from torch import Tensor, nn

_PENALTIES = np.logspace(-6, 0, 7)  # per example, on standardised features


class Ridge(nn.Module):
    weight: Tensor
    bias: Tensor

    def __init__(self, features: int, outputs: int) -> None:
        super().__init__()
        self.register_buffer("weight", torch.zeros(outputs, features))
        self.register_buffer("bias", torch.zeros(outputs))

    def fit(self, features: Tensor, targets: Tensor, held_out: tuple[Tensor, Tensor]) -> None:
        """(examples, features) -> (examples, outputs), with the penalty that does best on `held_out`."""
        from sklearn.linear_model import ridge_regression  # late, since predicting needs none of it

        features, targets = features.double().cpu(), targets.double().cpu()
        mean, deviation = features.mean(0), features.std(0).clamp_min(1e-6)
        standardised, centred = ((features - mean) / deviation).numpy(), (targets - targets.mean(0)).numpy()

        def solve(penalty: float) -> tuple[Tensor, Tensor]:
            solution = ridge_regression(standardised, centred, penalty * len(centred))
            weight = torch.from_numpy(solution).reshape(self.weight.shape) / deviation
            return weight, targets.mean(0) - weight @ mean

        held_features, held_targets = (part.double().cpu() for part in held_out)
        weight, bias = min(
            map(solve, _PENALTIES),
            key=lambda fit: float((held_features @ fit[0].T + fit[1] - held_targets).square().mean()),
        )
        self.weight.copy_(weight)
        self.bias.copy_(bias)

    def forward(self, features: Tensor) -> Tensor:
        return nn.functional.linear(features, self.weight, self.bias)
