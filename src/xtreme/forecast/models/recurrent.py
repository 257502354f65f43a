"""An LSTM that an encoder's state starts, with a head: the decoder of DAN, LSPM and the baselines."""

from torch import Tensor, nn

from xtreme.forecast.models.heads import LinearHead

State = tuple[Tensor, Tensor]


class LSTMDecoder(nn.Module):
    def __init__(
        self,
        features: int,
        hidden: int,
        layers: int = 1,
        bidirectional: bool = False,
        head: nn.Module | None = None,
    ) -> None:
        super().__init__()
        self.lstm = nn.LSTM(features, hidden, layers, batch_first=True, bidirectional=bidirectional)
        self.head = head or LinearHead(hidden * (2 if bidirectional else 1))

    def forward(self, inputs: Tensor, state: State) -> Tensor:
        """(batch, horizon, features) -> (batch, horizon)."""
        return self.head(self.lstm(inputs, state)[0])


Decoder = LSTMDecoder  # the released name
