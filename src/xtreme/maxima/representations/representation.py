"""What every representation has in common: a phase of pretraining, and a file of its own."""

import io
import pickle
from abc import abstractmethod
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn.functional import layer_norm

from xtreme.atomic import write_bytes
from xtreme.errors import UserError
from xtreme.maxima.windows import Blocks
from xtreme.training.phases import Phase, Terms, Update


class Representation(nn.Module):
    """`forward` maps a batch of histories to (batch, width); `losses` trains it without labels."""

    def __init__(self, width: int, epochs: int, pretrained: Path | None) -> None:
        super().__init__()
        self.width, self.epochs, self.pretrained = width, epochs, pretrained

    @abstractmethod
    def losses(self, history: Tensor) -> Terms: ...

    def pretraining(self) -> list[Phase]:
        if self.pretrained is not None:
            return []

        def objective(batch: Blocks, epoch: int) -> Terms:
            return self.losses(batch.inputs.history)

        def score(batch: Blocks) -> Terms:
            return {"loss": torch.stack(list(objective(batch, 0).values())).sum()}

        weights = [weight for weight in self.parameters() if weight.requires_grad]
        return [Phase("pretraining", [Update(weights, objective)], score, self.epochs)]

    @torch.no_grad()
    def frozen(self, history: Tensor) -> Tensor:
        """What a downstream model reads: normalised, since each method leaves it at a scale of its own."""
        return layer_norm(self(history).float(), [self.width])

    def save(self, path: Path) -> None:
        content = io.BytesIO()
        weights = {name: value.cpu() for name, value in self.state_dict().items()}
        torch.save({"method": type(self).__name__, "weights": weights}, content)
        write_bytes(path, content.getbuffer())

    def load_pretrained(self) -> None:
        """Read at training only: a checkpoint holds these weights itself, and does without the file."""
        path, method = self.pretrained, type(self).__name__
        if path is None:
            return
        try:
            saved = torch.load(path.expanduser(), map_location="cpu", weights_only=True)
        except OSError as error:
            raise UserError(f"could not read {path}: {error.strerror}.") from error
        except (pickle.UnpicklingError, RuntimeError, EOFError, KeyError, IndexError, ValueError):
            saved = None
        if not isinstance(saved, dict) or "method" not in saved:
            raise UserError(f"{path} is not an encoder. Give the encoder.pt that a run with {method} leaves.")
        if saved["method"] != method:
            raise UserError(f"{path} holds a {saved['method']} encoder, and this run's is {method}.")
        try:
            self.load_state_dict(saved["weights"])
        except RuntimeError as error:
            raise UserError(
                f"the encoder in {path} has other sizes than this run's. Use the budget, data.history, "
                "covariates and model.representation settings that it was trained with."
            ) from error
