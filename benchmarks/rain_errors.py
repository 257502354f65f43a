"""Fits the errors of simulated rain forecasts to those of hoopla's archive: `python -m benchmarks.rain_errors`.

The fit sees the validation year alone. The test year is printed as a check.
"""

from dataclasses import astuple, dataclass
from typing import Self

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray
from scipy.optimize import least_squares

from xtreme.data.dataset import Dataset
from xtreme.data.splits import Period
from xtreme.forecast.rain_ahead import unrelated_origins
from xtreme.forecast.rain_errors import NORMALS, RainErrors
from xtreme.runs.configs import compose
from xtreme.runs.parts import load_dataset

Rain = NDArray[np.float64]  # (windows, steps), in mm

_DAYS, _STEP_HOURS = 7, 3
_STEPS = _DAYS * 24 // _STEP_HOURS
_DRY, _WET = 1, 5  # mm a day
_START = astuple(RainErrors(amount=0.5, timing_hours=3, blur_hours=9, skill_days=5))
_REPEATS = 4  # simulated forecasts of each window


@dataclass(frozen=True)
class Year:
    """A window at every step, winters included: rain is observed where flow is not."""

    fallen: Rain
    unrelated: Rain
    archived: Rain

    @classmethod
    def of(cls, dataset: Dataset, period: Period) -> Self:
        record = dataset.record
        assert record.rain_forecast is not None
        origins = np.flatnonzero(dataset.split.rows(period))[8:-_STEPS]  # from the first forecast's day on
        others = unrelated_origins(record, _STEPS, np.random.default_rng(0))[origins]
        fallen, unrelated = (
            record.values[each[:, None] + 1 + np.arange(_STEPS), 1] for each in (origins, others)
        )
        return cls(fallen, unrelated, record.rain_forecast.after(record.times[origins], record.step, _STEPS))

    def real(self) -> pd.DataFrame:
        return agreement(self.archived, self.fallen)

    def simulated(self, errors: RainErrors) -> pd.DataFrame:
        fallen, unrelated = (torch.tensor(rain).repeat(_REPEATS, 1) for rain in (self.fallen, self.unrelated))
        normals = torch.randn(len(fallen), NORMALS, generator=torch.Generator().manual_seed(0))
        return agreement(errors.simulate(fallen, unrelated, _STEP_HOURS, normals).numpy(), fallen.numpy())


def agreement(forecast: Rain, fallen: Rain) -> pd.DataFrame:
    """A row for each day ahead."""
    rows = []
    for said, seen in zip(np.hsplit(forecast, _DAYS), np.hsplit(fallen, _DAYS), strict=True):
        said_total, seen_total = said.sum(axis=1), seen.sum(axis=1)
        rows.append(
            {
                "r of steps": np.corrcoef(said.ravel(), seen.ravel())[0, 1],
                "r of days": np.corrcoef(said_total, seen_total)[0, 1],
                "r of roots": np.corrcoef(said_total**0.5, seen_total**0.5)[0, 1],
                "false alarms": np.mean(seen_total[said_total > _WET] < _DRY),
                "misses": np.mean(said_total[seen_total > _WET] < _DRY),
                "log of spread": np.log(said.std() / seen.std()),
            }
        )
    return pd.DataFrame(rows, index=pd.RangeIndex(1, _DAYS + 1, name="day"))


def fit(year: Year) -> RainErrors:
    real = year.real()
    # Each day counts less than the one before it, since few horizons reach the last.
    weights = real.index.to_numpy()[:, None] ** -0.5

    def misfit(sizes: NDArray[np.float64]) -> NDArray[np.float64]:
        return ((year.simulated(RainErrors(*sizes)) - real).to_numpy() * weights).ravel()

    # Wide steps for the slopes, because a count of false alarms moves in jumps.
    found = least_squares(misfit, _START, bounds=(0, np.inf), x_scale=_START, diff_step=0.1, max_nfev=12)
    return RainErrors(*found.x.round(2).tolist())


def main() -> None:
    config = compose("train", ["model=crest", "budget=quick", "data=hoopla", "data.rain_forecast=archive"])
    dataset = load_dataset(config["data"])
    years = {period: Year.of(dataset, period) for period in (Period.VALIDATION, Period.TEST)}
    print(f"Fitted: {fit(years[Period.VALIDATION])}\nIn use: {RainErrors()}")
    for period, year in years.items():
        table = pd.concat({"real": year.real(), "simulated": year.simulated(RainErrors())})
        print(f"\n{period.name.title()}\n{table.round(2).to_string()}")


if __name__ == "__main__":
    main()
