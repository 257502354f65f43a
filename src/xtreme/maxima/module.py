"""The Lightning module of the maxima task."""

from torch.nn.functional import mse_loss

from xtreme.maxima.datamodule import BlockData
from xtreme.maxima.windows import Blocks, Estimate, FitsBeforeTraining
from xtreme.training.module import TaskModule
from xtreme.training.phases import Terms
from xtreme.training.windows import WindowData


class MaximaModule(TaskModule):
    loss_contract = "It is given an Estimate, whose .point is the tensor, and then the observed maxima."

    def prepare(self, data: WindowData, fine_tuning: bool) -> None:
        assert isinstance(data, BlockData)
        if isinstance(self.model, FitsBeforeTraining):
            self.model.fit(data.training_set(self.device, fine_tuning))

    def objective(self, batch: Blocks, epoch: int) -> Terms:
        return self._terms(Estimate.of(self.model(batch.inputs)), batch)

    def score(self, batch: Blocks) -> Terms:
        estimate = Estimate.of(self.model(batch.inputs))
        first, *others = self._terms(estimate, batch).values()
        return {"loss": sum(others, first), "mse": mse_loss(estimate.point, batch.maxima)}

    def _terms(self, estimate: Estimate, batch: Blocks) -> Terms:
        return self.loss_terms(estimate, batch.maxima)
