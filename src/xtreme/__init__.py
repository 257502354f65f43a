"""Forecast, bound and generate the extremes of time series.

>>> import pandas as pd
>>> import xtreme
>>> hours = pd.date_range("2024-03-01", periods=500, freq="h")
>>> flow = pd.Series([20 + hour % 24 / 10 for hour in range(500)], hours, name="flow")
>>> forecast = xtreme.load("pretrained").predict(flow, threshold=80)
>>> forecast.attrs["warning_stands"]
False
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from xtreme.errors import UserError
from xtreme.moved import MovedModules

__all__ = [
    "Model",
    "Run",
    "UserError",
    "__version__",
    "evaluate",
    "frequency",
    "load",
    "read",
    "train",
    "verify",
]
__version__ = "0.3.0"

# Each is imported at its first use, so that `import xtreme` waits for nothing.
_HOMES = {
    "read": "xtreme.interface.reading",
    "train": "xtreme.interface.training",
    "evaluate": "xtreme.interface.training",
    "Run": "xtreme.interface.run",
    "load": "xtreme.interface.loading",
    "Model": "xtreme.interface.loading",
    "frequency": "xtreme.return_levels.interface",
    "verify": "xtreme.interface.verifying",
}

if TYPE_CHECKING:
    from xtreme.interface.loading import Model, load
    from xtreme.interface.reading import read
    from xtreme.interface.run import Run
    from xtreme.interface.training import evaluate, train
    from xtreme.interface.verifying import verify
    from xtreme.return_levels.interface import frequency
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'xtreme' has no attribute '{name}'")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})


sys.meta_path.append(MovedModules())
