"""The pretrained Crest on rivers that it never saw: `python -m benchmarks.crest FOLDER [TABLE ...]`.

It trains what FOLDER does not yet hold, and prints the rows of Crest's tables in `docs/results/forecast.md`.
"""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import xtreme
from benchmarks.paired import mean_interval
from xtreme.runs.configs import compose

Rows = Iterator[list[Any]]

_RAINY = ("dornbirn", "plynlimon", "paute")
_TOLD = {"data.rain_forecast": "observed"}
_ZERO_SHOT = {"training.epochs": 0}
_LEADS = (6, 12, 24, 48)  # hours


class Runs:
    def __init__(self, folder: Path, period: str) -> None:
        self.folder, self.period = folder, period

    def __call__(self, model: str, river: str, name: str, settings: dict[str, Any]) -> xtreme.Run:
        folder = self.folder / f"{river}-{model}-{name}".replace(" ", "-")
        if (folder / "metrics.json").exists():
            return xtreme.Run(folder)
        settings = settings | {
            "trainer.threads": 1,
            "plots": False,
            "study": "crest",
            "evaluate": self.period,
        }
        settings |= {"init": "pretrained"} if model == "crest" else {}
        return xtreme.train(model, river, budget="quick", folder=folder, settings=settings)

    def told(self, model: str, river: str, record: str) -> xtreme.Run:
        """Told the rain that fell, if the river has a rain gauge. Such a run is also scored without it."""
        settings = _ZERO_SHOT if record == "zero-shot" else _record(river, record)
        return self(model, river, record, settings | (_TOLD if river in _RAINY else {}))


def _record(river: str, name: str) -> dict[str, str]:
    """So many days before the test period, of which the last sixth or quarter validates."""
    if name == "whole":
        return {}
    days, validating = {"180 days": (180, 30), "2 years": (730, 180)}[name]
    test = pd.Timestamp(compose("train", [f"data={river}", "budget=quick"])["data"]["test_start"])
    starts = {"data.training_start": days, "data.validation_start": validating}
    return {key: str((test - pd.Timedelta(days=before)).date()) for key, before in starts.items()}


def _change(run: xtreme.Run, reference: xtreme.Run, *, pooled: bool) -> str:
    """Of the RMSE, in percent, with its 95% interval."""
    squares = pd.DataFrame(
        {
            name: ((table["predicted"] - table["observed"]) ** 2).groupby(table["origin"]).mean()
            for name, table in (("ours", run.predictions), ("theirs", reference.predictions))
        }
    ).dropna()
    power, table = (1.0 if pooled else 0.5), run.predictions
    changes = (squares["ours"] ** power - squares["theirs"] ** power) / (squares["theirs"] ** power).mean()
    ends = mean_interval(changes, (table["time"] - table["origin"]).max())
    change, low, high = (100 * (max(1 + each, 0) ** (0.5 / power) - 1) for each in (changes.mean(), *ends))
    return f"{change:+.0f}% [{low:+.0f}, {high:+.0f}]"


def _figures(run: xtreme.Run, *names: str) -> list[Any]:
    return [run.metrics.get(name, "") for name in names]


def _peak_width(run: xtreme.Run) -> float:
    """The 0.95 quantile of the peak over its 0.05 quantile: the median before the largest hundredth of peaks."""
    peaks, table = pd.read_parquet(run.folder / "peaks.parquet").set_index("origin"), run.predictions
    observed = table.groupby("origin")["observed"].max()
    largest = peaks.loc[observed.index[observed >= observed.quantile(0.99)]]
    return float((largest.filter(like="0.95").iloc[:, 0] / largest.filter(like="0.05").iloc[:, 0]).median())


def floods(runs: Runs) -> Rows:
    shown = ("rmse", "rmse_pooled", "peak_ratio", "coverage_90", "coverage_90_floods")
    for river in _RAINY:
        for record in ("zero-shot", "180 days", "2 years", "whole"):
            baseline = runs.told("gr4", river, "whole" if record == "zero-shot" else record)
            crest = runs.told("crest", river, record)
            theirs = _figures(baseline, *shown[:3])
            yield [
                river,
                record,
                *theirs,
                *_figures(crest, *shown),
                _change(crest, baseline, pooled=True),
                _peak_width(crest),
            ]


def past(runs: Runs) -> Rows:
    for river in (*_RAINY, "plumtree"):
        ending = "_without_forecast" if river in _RAINY else ""
        for record in ("zero-shot", "180 days", "whole"):
            names = (
                name + ending for name in ("rmse", "rmse_short", "coverage_90", "brier", "brier_climatology")
            )
            yield [river, record, *_figures(runs.told("crest", river, record), *names)]


def services(runs: Runs) -> Rows:
    archive = {"data.rain_forecast": "archive"}
    warmth = archive | {"data.temperature": True, "data.temperature_forecast": "archive"}
    for river in ("hoopla", "cougar"):
        for name, settings in (
            ("rain", archive | {"data.temperature": False}),
            ("rain and temperature", warmth),
        ):
            baseline, crest = (runs(model, river, name, settings) for model in ("gr4", "crest"))
            ours = _figures(crest, "rmse", "crps", "coverage_90")
            yield [river, name, *_figures(baseline, "rmse"), *ours, _change(crest, baseline, pooled=False)]


def networks(runs: Runs) -> Rows:
    for river in ("eden", "russian", "sauk"):
        table = runs("crest", river, "upstream", {}).predictions
        errors = (
            ((table["predicted"] - table["observed"]) ** 2).groupby(table["time"] - table["origin"]).mean()
        )
        yield [river, *(errors[pd.Timedelta(hours=hours)] ** 0.5 for hours in _LEADS)]


def snow(runs: Runs) -> Rows:
    weather = _TOLD | {
        "data.horizon": "7d",
        "data.temperature": True,
        "data.temperature_forecast": "observed",
    }
    for river in ("upper_sauk", "salmon_falls", "hoopla"):
        without = runs("gr4", river, "no snow", _TOLD | {"data.horizon": "7d", "data.temperature": False})
        models = (without, *(runs(model, river, "snow", weather) for model in ("gr4", "crest")))
        yield [river, *(run.metrics["nse_168h"] for run in models)]


TABLES: dict[str, Callable[[Runs], Rows]] = {
    table.__name__: table for table in (floods, past, services, networks, snow)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"{', '.join(TABLES)} (default: all)")
    parser.add_argument("--period", choices=["validation", "test"], default="test")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {unknown.pop()}")
    for name in options.tables or TABLES:
        for row in TABLES[name](Runs(options.folder, options.period)):
            cells = (f"{cell:.4g}" if isinstance(cell, float) else cell for cell in row)
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
