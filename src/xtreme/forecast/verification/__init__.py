"""The hindcast of a period, its metrics and its floods."""

from importlib import import_module
from typing import Any

# This was a module in version 0.2.0.
_RELEASED = {"Peaks": "PeakForecasts", "Verification": "WarningVerification", "Warnings": "WarningChoice"}


def __getattr__(name: str) -> Any:
    if name not in _RELEASED:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.flood_warnings"), _RELEASED[name])
