"""Muon for the hidden matrices, and AdamW for the rest.

torch's own Muon takes no stack of matrices, and works in bf16, which most CPUs are slow at.
"""

import torch
from torch import Tensor, nn

_MOMENTUM, _WEIGHT_DECAY, _WARM_UP, _COOLING = 0.95, 0.05, 100, 0.7


class Optimiser:
    """The rate rises over the first steps, and falls to 0 over the last 70% of them."""

    def __init__(self, network: nn.Module, rate: float, steps: int) -> None:
        named = dict(network.named_parameters())
        hidden = [name for name in named if name.endswith("weight") and not name.startswith(("head", "peak"))]
        self.weights, self.matrices = [*named.values()], [named.pop(name) for name in hidden]
        self.momenta = [torch.zeros_like(each) for each in self.matrices]
        self.adam = torch.optim.AdamW(
            named.values(), betas=(0.9, 0.98), weight_decay=_WEIGHT_DECAY, fused=True
        )
        self.rate, self.steps, self.taken = rate, steps, 0

    @torch.no_grad()
    def step(self) -> None:
        rate = self.rate * min((self.taken + 1) / _WARM_UP, 1, (1 - self.taken / self.steps) / _COOLING)
        nn.utils.clip_grad_norm_(self.weights, 1.0, error_if_nonfinite=True, foreach=True)
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
        for matrix, momentum in zip(self.matrices, self.momenta, strict=True):
            assert matrix.grad is not None
            direction = _orthogonal(matrix.grad.lerp(momentum.lerp_(matrix.grad, 1 - _MOMENTUM), _MOMENTUM))
            # At this size an update is as large as AdamW's.
            matrix.mul_(1 - rate * _WEIGHT_DECAY).sub_(direction, alpha=0.2 * rate * max(matrix.shape) ** 0.5)
        for weight in self.weights:
            weight.grad = None
        self.taken += 1


def _orthogonal(matrices: Tensor) -> Tensor:
    """With singular values near 1, by Jordan's Newton-Schulz steps."""
    if matrices.shape[1] > matrices.shape[2]:
        return _orthogonal(matrices.mT).mT
    matrices = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-7)
    for _ in range(4):
        gram = matrices @ matrices.mT
        factor = torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
        matrices = torch.baddbmm(matrices, factor, matrices, beta=3.4445)
    return matrices
