"""How a model's class has its say in a run that starts from weights, with `init=`."""

from collections.abc import Mapping, Set
from typing import Any, Protocol, runtime_checkable

from xtreme.data.dataset import Dataset


@runtime_checkable
class Continued(Protocol):
    """A model whose checkpoint settles more of the next run's config than its weights."""

    def continued(
        self, config: dict[str, Any], given: Set[str], stored: Mapping[str, Any], gauges: int
    ) -> dict[str, Any]:
        """`given` holds the keys that the user set. `stored` and `gauges` are the checkpoint's config and count."""


@runtime_checkable
class Pretrained(Protocol):
    """A model that has learnt from other data, and is fine-tuned."""

    def suit_dataset(self, dataset: Dataset) -> Dataset:
        """Refuse what it cannot read, and scale the rest as it was scaled in pretraining."""

    def most_samples(self, training_windows: int, horizon: int) -> int:
        """Of an epoch, unless `sampler.samples` is set."""
