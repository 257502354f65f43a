"""Keeps the module paths of earlier releases importable."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A package takes its modules with it, but for those that have an entry of their own.
_MOVED = {
    "xtreme.cli.configs": "xtreme.runs.configs",
    "xtreme.cli.mistakes": "xtreme.runs.mistakes",
    "xtreme.data.durations": "xtreme.durations",
    "xtreme.data.grid": "xtreme.reading.grid",
    "xtreme.data.reading": "xtreme.reading",
    "xtreme.data.reading.gridding": "xtreme.data.gridding",
    "xtreme.experiments": "xtreme.runs",
    "xtreme.experiments.building": "xtreme.checkpoints.building",
    "xtreme.experiments.checkpoint": "xtreme.checkpoints.checkpoint",
    "xtreme.experiments.earlier": "xtreme.studies.earlier",
    "xtreme.experiments.study": "xtreme.studies.study",
    "xtreme.experiments.tables": "xtreme.studies.tables",
    "xtreme.experiments.tuning": "xtreme.studies.tuning",
    "xtreme.forecast.fans": "xtreme.forecast.plots",
    "xtreme.forecast.forecaster": "xtreme.forecast.predictor",
    "xtreme.generation.generator": "xtreme.generation.windows",
    "xtreme.generation.scoring": "xtreme.generation.evaluation",
    "xtreme.maxima.contract": "xtreme.maxima.windows",
}


def present_path(name: str) -> str | None:
    """None for a module that has not moved."""
    old = name
    while old and old not in _MOVED:
        old = old.rpartition(".")[0]
    return _MOVED[old] + name.removeprefix(old) if old else None


class MovedModules:
    """Last on `sys.meta_path`, so Python asks it only for a module that it has not found."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if present_path(name) else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        present = import_module(str(present_path(module.__name__)))
        if hasattr(present, "__path__"):
            # A stand-in with no folder, or Python would load each of the package's modules a second time.
            vars(module).update(__path__=[], __getattr__=lambda name: getattr(present, name))
        else:
            sys.modules[module.__name__] = present
