"""The Lightning datamodule: it passes window numbers around, and cuts the windows on the device."""

from abc import abstractmethod
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from pytorch_lightning import LightningDataModule
from torch import Tensor
from torch.utils.data import DataLoader


class WindowData(LightningDataModule):
    """A task says which windows there are and how to cut them; batching and sharding happen here."""

    def __init__(self) -> None:
        super().__init__()
        self.batch_size, self.pieces, self.shuffle = 1, 1, True
        # Of an epoch's batches: a count, or a share.
        self.training_limit: int | float | None = None
        self.validation_limit: int | float | None = None
        self.repeats_windows = False  # every epoch has the same, to see whether a model can memorise them

    @abstractmethod
    def draw(self, random: np.random.Generator) -> NDArray[np.int64]:
        """One epoch's training windows. It must depend on `random` alone, so runs can resume."""

    @abstractmethod
    def validation_windows(self) -> NDArray[np.int64]: ...

    @abstractmethod
    def gather(self, windows: Tensor) -> Any:
        """The batch for these windows, on the device that `windows` is on."""

    def train_dataloader(self) -> DataLoader[Tensor]:
        assert self.trainer is not None
        module: Any = self.trainer.lightning_module
        random = np.random.default_rng(0 if self.repeats_windows else module.epoch_seed)
        order = random.permutation(self.draw(random)) if self.shuffle else self.draw(random)
        # The processes share each batch equally, so that none waits for a step that another never makes.
        processes = self.trainer.world_size
        share = order[: len(order) // processes * processes][self.trainer.global_rank :: processes]
        return self._loader(share, -(-self.batch_size // processes), self.training_limit)

    def val_dataloader(self) -> DataLoader[Tensor]:
        batch_size = max(4 * self.batch_size // self.pieces, 2)
        return self._loader(self.validation_windows(), batch_size, self.validation_limit)

    def _loader(self, windows: NDArray[np.int64], batch_size: int, limit: float | None) -> DataLoader[Tensor]:
        assert self.trainer is not None
        # The whole epoch's order goes to the device at once, so that no step waits for a copy.
        order = torch.tensor(windows, device=self.trainer.lightning_module.device)
        # Even batches: a last one of a single window would break batch statistics and contrastive losses.
        batches: Any = order.tensor_split(-(-len(windows) // batch_size))
        if limit:
            batches = batches[: limit if isinstance(limit, int) else max(int(limit * len(batches)), 1)]
        # Its own generator: a loader draws a seed whenever it starts, which would shift the model's numbers.
        return DataLoader(batches, batch_size=None, generator=torch.Generator())
