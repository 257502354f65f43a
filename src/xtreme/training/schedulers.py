"""The default schedule of the learning rate."""

from torch import Tensor
from torch.optim import Optimizer
from torch.optim.lr_scheduler import LRScheduler


class Decay(LRScheduler):
    """Multiplies the rate by `decay` after each epoch, once `decay_after` further epochs have passed."""

    def __init__(self, optimizer: Optimizer, decay: float, decay_after: int = 0) -> None:
        self.decay, self.decay_after = decay, decay_after
        super().__init__(optimizer)

    def get_lr(self) -> list[float | Tensor]:
        return [rate * self.decay ** max(self.last_epoch - self.decay_after, 0) for rate in self.base_lrs]
