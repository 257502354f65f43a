"""scikit-learn's boosted trees, held as tensors: a checkpoint may not contain a pickled estimator."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor, nn


class BoostedTrees(nn.Module):
    """One ensemble for each output. Leaves point at themselves, so all trees can be walked in step."""

    feature: Tensor  # (outputs, trees, nodes), as are the next four
    threshold: Tensor
    left: Tensor
    right: Tensor
    value: Tensor
    baseline: Tensor  # (outputs,)

    def __init__(
        self,
        outputs: int,
        trees: int = 200,
        leaves: int = 31,
        learning_rate: float = 0.1,
        quantile: float | None = None,
        smallest_leaves: Sequence[int] | None = None,
        feature_share: float = 1.0,
    ) -> None:
        """The trees predict the mean, or else `quantile`. `smallest_leaves` is in examples, by output."""
        super().__init__()
        self.smallest_leaves = smallest_leaves or [20] * outputs
        self.options = {
            "max_iter": trees,
            "max_leaf_nodes": leaves,
            "learning_rate": learning_rate,
            "loss": "squared_error" if quantile is None else "quantile",
            "quantile": quantile,
            "max_features": feature_share,
        }
        shape = (outputs, trees, 2 * leaves - 1)
        for name in ("feature", "left", "right"):
            self.register_buffer(name, torch.zeros(shape, dtype=torch.int32))
        self.register_buffer("threshold", torch.zeros(shape, dtype=torch.float64))
        self.register_buffer("value", torch.zeros(shape))
        self.register_buffer("baseline", torch.zeros(outputs))

    def fit(
        self,
        features: Tensor,
        targets: Tensor,
        held_out: tuple[Tensor, Tensor],
        weights: Tensor | None = None,
    ) -> None:
        """(examples, features) -> (examples, outputs), adding trees while the error on `held_out` falls."""
        from sklearn.ensemble import HistGradientBoostingRegressor  # late, since predicting needs none of it

        for buffer in self.buffers():
            buffer.zero_()
        for output in range(len(self.baseline)):
            estimator = HistGradientBoostingRegressor(
                **self.options,
                min_samples_leaf=self.smallest_leaves[output],
                early_stopping=True,
                n_iter_no_change=15,
                random_state=0,
            )
            estimator.fit(
                features.cpu().numpy(),
                targets[:, output].cpu().numpy(),
                sample_weight=None if weights is None else weights.cpu().numpy(),
                X_val=held_out[0].cpu().numpy(),
                y_val=held_out[1][:, output].cpu().numpy(),
            )
            self.adopt(output, estimator)

    def adopt(self, output: int, estimator: Any) -> None:
        """Copy a fitted estimator's trees. scikit-learn has no public view of them; a test guards this one."""
        self.baseline[output] = estimator._baseline_prediction.item()
        for tree, (predictor,) in enumerate(estimator._predictors):
            nodes = {name: torch.from_numpy(predictor.nodes[name].astype(float)) for name in _FIELDS}
            itself = torch.arange(len(predictor.nodes))
            place = (output, tree, slice(len(itself)))
            self.feature[place] = nodes["feature_idx"]
            self.threshold[place] = nodes["num_threshold"]
            self.value[place] = nodes["value"]
            self.left[place] = torch.where(nodes["is_leaf"] > 0, itself, nodes["left"])
            self.right[place] = torch.where(nodes["is_leaf"] > 0, itself, nodes["right"])

    def forward(self, features: Tensor) -> Tensor:
        columns = features.T.double().contiguous()
        return torch.stack([self._walk(output, columns) for output in range(len(self.baseline))], dim=1)

    def _walk(self, output: int, columns: Tensor) -> Tensor:
        feature, left, right = (table[output].long() for table in (self.feature, self.left, self.right))
        node = feature.new_zeros(len(feature), columns.shape[1])  # (trees, batch)
        while True:
            goes_left = columns.gather(0, feature.gather(1, node)) <= self.threshold[output].gather(1, node)
            following = torch.where(goes_left, left.gather(1, node), right.gather(1, node))
            if torch.equal(following, node):
                return self.baseline[output] + self.value[output].gather(1, node).sum(0)
            node = following


_FIELDS = ("feature_idx", "num_threshold", "value", "left", "right", "is_leaf")
