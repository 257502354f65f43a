"""The figures of all rows on one data set, on the windows that they have in common."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
import pandas as pd

from xtreme.data.rain_forecast import STAND_INS
from xtreme.durations import describe, seconds_in
from xtreme.errors import UserError
from xtreme.reporting.bootstrap import FEWEST_BLOCKS, interval
from xtreme.studies.tables import bootstrap
from xtreme.studies.tables.metrics import badness
from xtreme.studies.tables.rows import Row
from xtreme.studies.tables.runs import TrackedRun
from xtreme.studies.tables.window_scores import FORMULAS, window_scores


@dataclass
class Result:
    values: list[float]  # one for each seed
    rank: int | None = None  # from 1; equal values share one
    difference: float | None = None  # from the best row that has predictions
    interval: tuple[float, float] | None = None
    is_basis: bool = False  # of the differences

    @property
    def mean(self) -> float:
        return float(np.mean(self.values))

    @property
    def deviation(self) -> float | None:
        return float(np.std(self.values, ddof=1)) if len(self.values) > 1 else None


def shared_label(labels: Sequence[str]) -> str:
    """The data's name. It tells of a stand-in for a precipitation forecast only if every run had that one.

    >>> shared_label(["a.csv with a simulated rain forecast", "a.csv"])
    'a.csv'
    >>> shared_label(["a.csv with a simulated rain forecast"] * 2)
    'a.csv with a simulated rain forecast'
    """
    label = labels[0]
    for words in STAND_INS.values():
        if not all(words in each for each in labels):
            label = label.replace(f" {words}", "")
    return label


class Comparison:
    def __init__(self, cells: dict[Row, list[TrackedRun]], block: pd.Timedelta | None = None) -> None:
        self.example = next(iter(cells.values()))[-1]
        self.label = shared_label([run.tags["data"] for seeds in cells.values() for run in reversed(seeds)])
        self.notes: list[str] = []
        self.cells = self._with_shared_seeds(cells) if self._split_follows_seed else cells
        self.runs = [run for seeds in self.cells.values() for run in seeds]
        self.scores = {run: scores for run in self.runs if (scores := window_scores(run))}
        self.trimmed = self._keep_common_windows()
        self.references = self._references()
        self.bootstrap = self._bootstrap(block) if self.scores else None

    def results(self, metric: str) -> dict[Row, Result]:
        """Only rows that have the metric for every seed."""
        values = {
            row: [each.get(metric, math.nan) for each in seeds] for row, seeds in self.references.items()
        }
        values |= {row: [self._value(run, metric) for run in seeds] for row, seeds in self.cells.items()}
        results = {row: Result(each) for row, each in values.items() if each and np.isfinite(each).all()}
        costs = {
            row: float(f"{cost:.7g}")
            for row, result in results.items()
            if not row.is_bound and (cost := badness(metric, result.mean)) is not None
        }
        for row, cost in costs.items():
            results[row].rank = 1 + len({other for other in costs.values() if other < cost})
        self._add_differences(results, metric)
        return results

    def with_same_predictions(self) -> list[list[Row]]:
        """Groups of rows that agree in every window, for each seed that they share, or else for all seeds."""
        groups: list[list[Row]] = []
        checksums = {
            row: {run.seed: self._checksum(run) for run in seeds} for row, seeds in self.cells.items()
        }

        def agree(own: dict[str, int | None], other: dict[str, int | None]) -> bool:
            seeds = own.keys() & other.keys()
            pairs = [(own[seed], other[seed]) for seed in seeds] or product(own.values(), other.values())
            return all(first is not None and first == second for first, second in pairs)

        for row, own in checksums.items():
            if alike := next((rows for rows in groups if agree(own, checksums[rows[0]])), None):
                alike.append(row)
            else:
                groups.append([row])
        return [rows for rows in groups if len(rows) > 1]

    def _checksum(self, run: TrackedRun) -> int | None:
        if run in self.scores:
            return self.scores[run].checksum()
        samples = run.predictions(["value"]) if run.tags["task"] == "generation" else None
        return None if samples is None else int(pd.util.hash_pandas_object(samples).sum())

    def _value(self, run: TrackedRun, metric: str) -> float:
        if run in self.trimmed and not metric.endswith("_seconds"):
            return self.scores[run].score(metric)
        return run.metrics.get(metric, math.nan)

    def _add_differences(self, results: dict[Row, Result], metric: str) -> None:
        draws = {}
        for row, result in results.items():
            seeds = self.cells.get(row, [])
            if self.bootstrap and result.rank and seeds and all(run in self.scores for run in seeds):
                drawn = self.bootstrap.draws([self.scores[run] for run in seeds], metric)
                if drawn is not None:
                    draws[row] = drawn
        if len(draws) > 1:
            best = min(draws, key=lambda row: results[row].rank or 0)
            results[best].is_basis = True
            for row in draws.keys() - {best}:
                results[row].difference = results[row].mean - results[best].mean
                results[row].interval = interval(draws[row] - draws[best])

    @property
    def _split_follows_seed(self) -> bool:
        run = self.example
        random_validation = run.has("task.validation", "random") and run.has("evaluated_on", "validation")
        return random_validation or not run.has("task.random_split", "null")

    def _with_shared_seeds(self, cells: dict[Row, list[TrackedRun]]) -> dict[Row, list[TrackedRun]]:
        shared = set.intersection(*({run.seed for run in seeds} for seeds in cells.values()))
        if not shared:
            raise UserError(
                f"on {self.label} each seed draws its own windows, and the rows have no seed in common. "
                "Train them with the same seeds."
            )
        self.notes.append("each seed has its own split, so only seeds that every row has count")
        return {row: [run for run in seeds if run.seed in shared] for row, seeds in cells.items()}

    def _keep_common_windows(self) -> set[TrackedRun]:
        """Returns the runs that lose windows, whose logged figures no longer hold."""
        groups, trimmed = defaultdict(list), set()
        for run in self.scores:
            groups[run.seed if self._split_follows_seed else ""].append(run)
        for runs in groups.values():
            common = reduce(pd.Index.intersection, (self.scores[run].terms.index for run in runs))
            trimmed |= {run for run in runs if len(self.scores[run].terms) > len(common)}
            for run in runs:
                self.scores[run].terms = self.scores[run].terms.loc[common]
            observed = [self.scores[run].terms.observed.to_numpy() for run in runs]
            if common.empty or not all(np.allclose(each, observed[0], rtol=1e-5) for each in observed):
                raise UserError(
                    f"the runs on {self.label} were not tested on the same observations. Give different "
                    "data sets their own data.name=NAME, or choose among the runs with --where."
                )
        if self.example.tags["task"] in FORMULAS:
            self._describe_windows(trimmed)
        return trimmed

    def _describe_windows(self, trimmed: set[TrackedRun]) -> None:
        counts = {len(each.terms) for each in self.scores.values()}
        if lost := [run for run in self.runs if run not in self.scores]:
            counts |= {int(run.metrics["windows"]) for run in lost}
            if len(counts) > 1:
                raise UserError(
                    f"the runs on {self.label} were tested on different windows, and the predictions of "
                    f"{lost[0].tags['model']} are gone. Train it again, or leave it out with --models."
                )
            self.notes.append(f"the predictions of {len(lost)} run(s) are gone, so they have no interval")
        windows = f"{max(counts):,} windows"
        windows = f"the {windows} that all runs share, scored anew" if trimmed else windows
        if subsets := [run.metrics["windows_available"] for run in self.runs if run.is_subset]:
            windows += f", an even subset of {max(subsets):,.0f} (task.test_windows)"
        self.notes.insert(0, windows)

    def _references(self) -> dict[Row, list[dict[str, float]]]:
        """A reference does not depend on a run's seed, unless the split does."""
        whole = sorted((run for run in self.runs if run not in self.trimmed), key=lambda run: run.started)
        sources = {run.seed if self._split_follows_seed else "": run for run in whole}.values()
        names = dict.fromkeys(name for run in self.runs for name in sorted(run.references()))
        return {Row.of_reference(name): [run.references().get(name, {}) for run in sources] for name in names}

    def _bootstrap(self, block: pd.Timedelta | None) -> bootstrap.Bootstrap:
        windows = reduce(pd.Index.union, (each.terms.index for each in self.scores.values()))
        origins = windows.get_level_values("origin")
        if block is None and not self.example.has("data.split_by", "series"):
            block = bootstrap.block_length(origins, _horizon(self.runs, origins))
        drawn = bootstrap.Bootstrap(windows, block)
        blocks = f"{len(drawn.blocks)} {'series' if block is None else f'blocks of {describe(block)}'}"
        few = len(drawn.blocks) < FEWEST_BLOCKS
        self.notes.insert(1, f"{blocks}, too few for intervals" if few else blocks)
        return drawn


def _horizon(runs: Sequence[TrackedRun], origins: pd.Index) -> pd.Timedelta:
    horizon = runs[0].parameters["data.horizon"]
    if not horizon.isdigit():
        return pd.Timedelta(seconds=seconds_in(horizon))
    steps = [
        pd.Timedelta(seconds=float(run.tags["step_seconds"])) for run in runs if "step_seconds" in run.tags
    ]
    # Origins lie at least a step apart, so their spacing errs towards longer blocks.
    return int(horizon) * (steps[0] if steps else origins.unique().sort_values().diff().min())
