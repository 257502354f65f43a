"""Forecast, bound and generate the extremes of time series."""

import sys
from os import PathLike
from typing import Any

from xtreme.errors import UserError
from xtreme.moved import MovedModules

__all__ = ["UserError", "__version__", "load"]
__version__ = "0.1.0"

sys.meta_path.append(MovedModules())


def load(checkpoint: str | PathLike[str], *, trust: bool = False) -> Any:
    """The trained model in `checkpoint`, ready to predict or generate.

    `trust=True` lets the checkpoint name a model class outside this package, which imports that code.
    """
    # Imported late, so that `import xtreme` does not wait for torch.
    from xtreme.checkpoints.checkpoint import load_predictor

    return load_predictor(checkpoint, trust=trust)
