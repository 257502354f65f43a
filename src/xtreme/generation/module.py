"""The generation task's Lightning module."""

import torch
from torch import Tensor

from xtreme.generation.datamodule import GenerationData
from xtreme.generation.windows import Generator
from xtreme.training.module import TaskModule
from xtreme.training.phases import Terms
from xtreme.training.windows import WindowData


class GenerationModule(TaskModule):
    model: Generator

    def prepare(self, data: WindowData, fine_tuning: bool) -> None:
        assert isinstance(data, GenerationData)
        # Trained weights are only right beside the buffers that they were trained with.
        if not fine_tuning:
            self.model.calibrate(data.calibration_windows(self.model.device))

    def objective(self, batch: Tensor, epoch: int) -> Terms:
        return self.loss_terms(self.model(batch))

    def score(self, batch: Tensor) -> Terms:
        return {"loss": torch.stack(list(self.objective(batch, 0).values())).sum()}
