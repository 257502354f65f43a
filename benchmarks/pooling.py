"""One Crest for all of minicamels, against persistence and against one Crest for each gauge.

python -m benchmarks.pooling [--every N] [key=value ...]
"""

import argparse
from typing import Any

import numpy as np
import pandas as pd
import torch

from benchmarks.runs import build, train
from xtreme.reporting.bootstrap import resampled

_RUN = "model=crest data=minicamels budget=quick"
_RESAMPLES = 2000


def errors(overrides: str) -> pd.DataFrame:
    """Trains, and gives the RMSE of each scored window, and that of persistence, by gauge and origin."""
    from xtreme.forecast.inference.hydrographs import Hydrographs

    parts = train(build(f"{_RUN} {overrides}"))
    task: Any = parts.task
    dataset, origins = task.dataset, task.rolling[parts.period]
    record, model = dataset.record, parts.model.eval()
    with torch.no_grad():
        batches = torch.from_numpy(origins).to(parts.hardware.device()).split(1024)
        forecasts = (model(task.cutter(each).windows) for each in batches)
        predicted = Hydrographs.of(forecasts, dataset.layout.scaling, dataset.units(origins)).predicted
    observed = record.target[origins[:, None] + np.arange(1, dataset.layout.horizon + 1)]
    index = [np.array(record.series)[record.series_of_rows()[origins]], record.times[origins]]
    sides = {"crest": predicted, "persistence": dataset.filled[origins, :1]}
    rmse = {name: np.sqrt(((each - observed) ** 2).mean(axis=1)) for name, each in sides.items()}
    return pd.DataFrame(rmse, pd.MultiIndex.from_arrays(index, names=["gauge", "origin"]))


def gains(own: pd.Series, reference: pd.Series) -> pd.DataFrame:
    """Each gauge's 1 - RMSE / the reference's: (1 + resamples, gauges). The first row is the measured one.

    Calendar months are resampled, the same for all gauges, since neighbours share their weather.
    """
    both = pd.concat({"own": own, "reference": reference}, axis=1, join="inner").reset_index()
    sums = (
        both.groupby([both["origin"].dt.to_period("M"), "gauge"])[["own", "reference"]]
        .sum()
        .unstack(fill_value=0)
    )
    totals = pd.DataFrame(np.vstack([sums.sum(), resampled(sums, _RESAMPLES)]), columns=sums.columns)
    return 1 - totals["own"] / totals["reference"]


def report(name: str, gain: pd.DataFrame) -> None:
    measured, resampled = gain.iloc[0], gain.iloc[1:]
    low, high = resampled.median(axis=1).quantile([0.025, 0.975])
    print(
        f"{name}, {len(measured)} gauges: median {measured.median():.1%} (95% interval {low:.1%} to {high:.1%}), "
        f"worst {measured.min():.1%} ({measured.idxmin()}), best {measured.max():.1%}; "
        f"better at {(measured > 0).sum()}, beyond doubt at {(resampled.quantile(0.025) > 0).sum()}, "
        f"worse beyond doubt at {(resampled.quantile(0.975) < 0).sum()}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.pooling", description=__doc__.splitlines()[0])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="train every Nth gauge alone")
    parser.add_argument("overrides", nargs="*", metavar="key=value", help="for every run")
    options = parser.parse_args()
    overrides = " ".join(options.overrides)
    pooled = errors(overrides)
    report("Pooled against persistence", gains(pooled["crest"], pooled["persistence"]))
    chosen = sorted(pooled.index.unique("gauge"))[:: options.every]
    alone = pd.concat(errors(f"{overrides} data.gauges=['{gauge}']") for gauge in chosen)
    report("Alone against persistence", gains(alone["crest"], alone["persistence"]))
    report("Pooled against alone", gains(pooled["crest"], alone["crest"]))


if __name__ == "__main__":
    main()
