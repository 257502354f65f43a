"""The pretrained Crest on rivers that it never saw: `python -m benchmarks.pretrained FOLDER`.

It trains what FOLDER does not yet hold, and prints the tables of `docs/results/pretrained.md`.
"""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

import xtreme
from benchmarks.paired import mean_interval
from xtreme.runs.configs import compose
from xtreme.runs.folder import RunFolder

_RIVERS = ("dornbirn", "plynlimon", "paute", "plumtree")
_HORIZON, _SHORT = pd.Timedelta(days=3), pd.Timedelta(hours=4)


def variants(river: str) -> dict[str, tuple[str, dict[str, Any]]]:
    test = pd.Timestamp(compose("train", [f"data={river}", "budget=quick"])["data"]["test_start"])
    short_record = {
        "data.training_start": str((test - pd.Timedelta(days=180)).date()),
        "data.validation_start": str((test - pd.Timedelta(days=30)).date()),
    }
    return {
        "trees": ("boosted_trees", {}),
        "unadapted": ("crest", {"init": "pretrained", "training.epochs": 0}),
        "adapted-180d": ("crest", {"init": "pretrained", **short_record}),
        "afresh-180d": ("crest", short_record),
        "adapted": ("crest", {"init": "pretrained"}),
        "afresh": ("crest", {}),
        "chronos": ("chronos", {"data.history": 1440, "task.test_windows": 200}),
    }


def finished(folder: Path, river: str, model: str, settings: dict[str, Any]) -> xtreme.Run:
    if (folder / "metrics.json").exists():
        return xtreme.Run(folder)
    settings = settings | {"trainer.threads": 1, "plots": False, "study": "pretrained"}
    return xtreme.train(model, river, budget="quick", folder=folder, settings=settings)


def window_errors(run: xtreme.Run) -> pd.DataFrame:
    table = run.predictions
    squares = (table["predicted"] - table["observed"]) ** 2
    parts = {"rmse": squares, "rmse_short": squares.where(table["time"] - table["origin"] <= _SHORT)}
    return pd.DataFrame(parts).groupby(table["origin"]).mean() ** 0.5


def against(errors: pd.DataFrame, reference: pd.DataFrame) -> list[str]:
    """Each error on the windows that both have, and its difference in percent with the 95% interval."""
    errors, reference = errors.align(reference, join="inner")
    cells = []
    for name in errors:
        differences = 100 * (errors[name] - reference[name]) / reference[name].mean()
        low, high = mean_interval(differences, _HORIZON)
        cells += [f"{errors[name].mean():#.4g}", f"{differences.mean():+.1f}% [{low:+.1f}, {high:+.1f}]"]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", help="these variants, beside the trees")
    options = parser.parse_args()
    for river in _RIVERS:
        runs = {
            name: finished(options.folder / f"{name}-{river}", river, *variant)
            for name, variant in variants(river).items()
            if name in ("trees", *(options.only or [name]))
        }
        errors = {name: window_errors(run) for name, run in runs.items()}
        for name, run in runs.items():
            figures = RunFolder(run.folder).read_outcome().figures
            others = ("skill", "coverage_90", "brier", "brier_climatology", "training_cpu_seconds")
            cells = [
                *against(errors[name], errors["trees"]),
                *(f"{figures.get(key, 0):.3g}" for key in others),
            ]
            print("|", " | ".join([river, name, *cells]), "|", flush=True)
        if {"chronos", "unadapted"} <= runs.keys():
            cells = against(errors["unadapted"], errors["chronos"])
            print("|", " | ".join([river, "unadapted, against chronos", *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
