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
    "xtreme.data.checks": "xtreme.quality.checks",
    "xtreme.data.durations": "xtreme.durations",
    "xtreme.data.grid": "xtreme.reading.time.grid",
    "xtreme.data.magnitudes": "xtreme.quality.magnitudes",
    "xtreme.data.profile": "xtreme.quality.profile",
    "xtreme.data.reading": "xtreme.reading",
    "xtreme.data.reading.gridding": "xtreme.data.gridding",
    "xtreme.data.unseen": "xtreme.forecast.inference.new_gauges",
    "xtreme.evt.cautions": "xtreme.evt.caveats",
    "xtreme.experiments": "xtreme.runs",
    "xtreme.experiments.building": "xtreme.checkpoints.building",
    "xtreme.experiments.checkpoint": "xtreme.checkpoints.checkpoint",
    "xtreme.experiments.earlier": "xtreme.studies.earlier",
    "xtreme.experiments.study": "xtreme.studies.study",
    "xtreme.experiments.tables": "xtreme.studies.tables",
    "xtreme.experiments.tuning": "xtreme.studies.tuning",
    "xtreme.forecast.announcement": "xtreme.forecast.inference.messages",
    "xtreme.forecast.bulletin": "xtreme.forecast.inference.issued",
    "xtreme.forecast.cases": "xtreme.forecast.inference.inputs",
    "xtreme.forecast.doubts": "xtreme.forecast.report.caveats",
    "xtreme.forecast.error_plots": "xtreme.forecast.report.error_plots",
    "xtreme.forecast.evaluation": "xtreme.forecast.verification.evaluation",
    "xtreme.forecast.events": "xtreme.forecast.verification.events",
    "xtreme.forecast.fans": "xtreme.forecast.inference.chart",
    "xtreme.forecast.flood_levels": "xtreme.forecast.verification.thresholds",
    "xtreme.forecast.flood_plots": "xtreme.forecast.report.flood_plots",
    "xtreme.forecast.forecaster": "xtreme.forecast.predictor",
    "xtreme.forecast.metrics": "xtreme.forecast.verification.metrics",
    "xtreme.forecast.models.crest.habits": "xtreme.forecast.models.crest.signatures",
    "xtreme.forecast.outlook": "xtreme.forecast.inference.hydrographs",
    "xtreme.forecast.peak": "xtreme.forecast.inference.peak",
    "xtreme.forecast.plots": "xtreme.forecast.inference.chart",
    "xtreme.forecast.saved_peaks": "xtreme.forecast.verification.saved_peaks",
    "xtreme.forecast.trial": "xtreme.forecast.verification.hindcast",
    "xtreme.forecast.uncertainty": "xtreme.forecast.verification.probabilistic",
    "xtreme.forecast.verdict": "xtreme.forecast.report.verdict",
    "xtreme.forecast.warning": "xtreme.forecast.inference.warning",
    "xtreme.generation.generator": "xtreme.generation.windows",
    "xtreme.generation.scoring": "xtreme.generation.evaluation",
    "xtreme.maxima.contract": "xtreme.maxima.windows",
    "xtreme.maxima.outlook": "xtreme.maxima.predicted",
    "xtreme.reading.blocks": "xtreme.reading.formats.blocks",
    "xtreme.reading.cadence": "xtreme.reading.time.cadence",
    "xtreme.reading.cells": "xtreme.reading.tables.cells",
    "xtreme.reading.clocks": "xtreme.reading.time.clocks",
    "xtreme.reading.dates": "xtreme.reading.time.dates",
    "xtreme.reading.declarations": "xtreme.reading.tables.declarations",
    "xtreme.reading.decoding": "xtreme.reading.formats.decoding",
    "xtreme.reading.delimited": "xtreme.reading.formats.delimited",
    "xtreme.reading.grid": "xtreme.reading.time.grid",
    "xtreme.reading.header": "xtreme.reading.tables.header",
    "xtreme.reading.json_series": "xtreme.reading.formats.json_series",
    "xtreme.reading.missing": "xtreme.reading.values.missing",
    "xtreme.reading.netcdf": "xtreme.reading.formats.netcdf",
    "xtreme.reading.numbers": "xtreme.reading.values.numbers",
    "xtreme.reading.parquet": "xtreme.reading.formats.parquet",
    "xtreme.reading.rain": "xtreme.reading.values.rain",
    "xtreme.reading.remarks": "xtreme.caveats",
    "xtreme.reading.repeats": "xtreme.reading.time.duplicates",
    "xtreme.reading.selection": "xtreme.reading.tables.selection",
    "xtreme.reading.shapes": "xtreme.reading.formats.trees",
    "xtreme.reading.spaced": "xtreme.reading.formats.spaced",
    "xtreme.reading.strays": "xtreme.reading.time.wrong_dates",
    "xtreme.reading.suspects": "xtreme.quality.flags",
    "xtreme.reading.table": "xtreme.reading.tables.table",
    "xtreme.reading.time_columns": "xtreme.reading.time.columns",
    "xtreme.reading.timeline": "xtreme.reading.time.timeline",
    "xtreme.reading.times": "xtreme.reading.time.stamps",
    "xtreme.reading.traces": "xtreme.reading.values.traces",
    "xtreme.reading.units": "xtreme.reading.values.units",
    "xtreme.reading.unpacking": "xtreme.reading.formats.unpacking",
    "xtreme.reading.value_columns": "xtreme.reading.values.columns",
    "xtreme.reading.vocabulary": "xtreme.reading.tables.vocabulary",
    "xtreme.reading.workbook": "xtreme.reading.formats.workbook",
    "xtreme.reading.xml_series": "xtreme.reading.formats.xml_series",
    "xtreme.reading.zones": "xtreme.reading.time.zones",
    "xtreme.reading.zrxp": "xtreme.reading.formats.zrxp",
    "xtreme.runs.pretrained": "xtreme.forecast.models.crest.starting",
    "xtreme.service": "xtreme.operations.serving",
    "xtreme.training.explorer": "xtreme.reporting.explorer",
    "xtreme.training.plots": "xtreme.reporting.plots",
    "xtreme.training.verdict": "xtreme.reporting.verdict",
    "xtreme.training.wording": "xtreme.reporting.wording",
}

# By present module: the names that a release gave its classes and functions, for whoever imports its old path.
_RENAMED = {
    "xtreme.maxima.predicted": {"Outlook": "PredictedExtremes"},
    "xtreme.caveats": {"Remarks": "Caveats"},
    "xtreme.forecast.models.crest.signatures": {"habits": "signature_features"},
    "xtreme.forecast.inference.hydrographs": {"Outlook": "Hydrographs"},
    "xtreme.forecast.inference.inputs": {"Case": "GaugeInput", "Intake": "InputBuilder"},
    "xtreme.forecast.inference.issued": {"Bulletin": "IssuedForecasts"},
    "xtreme.forecast.inference.new_gauges": {"Newcomers": "NewGauges"},
    "xtreme.reading.tables.selection": {"Selection": "ChosenColumn"},
    "xtreme.forecast.report.caveats": {"doubts_on": "caveats_on"},
    "xtreme.forecast.report.flood_plots": {"catches_and_alarms": "hits_and_false_alarms"},
    "xtreme.forecast.verification.events": {"Outcome": "Contingency"},
    "xtreme.forecast.verification.hindcast": {"Trial": "Hindcast"},
    "xtreme.forecast.verification.metrics": {"Scorer": "ErrorScorer"},
    "xtreme.reporting.verdict": {"doubts_on_periods": "caveats_on_periods"},
    "xtreme.quality.flags": {"Suspect": "Flag", "Yardsticks": "FlagLimits", "find_suspects": "find_flags"},
    "xtreme.quality.magnitudes": {"Misfit": "Mismatch"},
    "xtreme.quality.profile": {
        "Habits": "ColumnProfile",
        "OwnPast": "OwnProfile",
        "habits_of": "profile_columns",
    },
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
            for old, new in _RENAMED.get(present.__name__, {}).items():
                setattr(present, old, getattr(present, new))
            sys.modules[module.__name__] = present
