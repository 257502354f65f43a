"""RealNVP (Dinh, Sohl-Dickstein and Bengio, 2017): affine couplings between even and odd steps."""

from pydantic import PositiveInt
from torch import Tensor
from zuko import flows

from xtreme.generation.windows import Generator, Likelihood, full_precision


class RealNVP(Generator):
    output = Likelihood

    def __init__(self, horizon: int, width: PositiveInt = 64, couplings: PositiveInt = 6) -> None:
        super().__init__()
        self.flow = flows.RealNVP(horizon, transforms=couplings, hidden_features=(width, width))

    def forward(self, windows: Tensor) -> Likelihood:
        with full_precision(windows):
            return Likelihood(self.flow().log_prob(windows))

    def sample(self, count: int, maxima: Tensor | None) -> Tensor:
        with full_precision(self.flow.base.loc):
            return self.flow().sample((count,))
