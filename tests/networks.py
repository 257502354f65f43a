"""Forecasters that need no training, and a scheduled job on them, for the tests of a forecast in service."""

import pandas as pd
import torch
from scipy.special import ndtri

from tests.rivers import dataset_of, river
from xtreme.caveats import gathering
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.data.frames import gauges_to_records
from xtreme.forecast.models.naive import Persistence
from xtreme.forecast.predictor import Forecaster
from xtreme.forecast.quantiles import LEVELS
from xtreme.forecast.windows import Forecast, Quantiles
from xtreme.operations.job import archived
from xtreme.quality.checks import Checks

HOUR = pd.Timedelta(hours=1)
CALM = river(300).assign(flow=lambda frame: (2 + frame.flow / 20).round(3))
END = CALM.index[-1]
LAYOUT = dataset_of(river(), horizon=24).layout


class Spread(torch.nn.Module):
    """Persistence, with a normal spread around it."""

    def forward(self, windows):
        peak = windows.last + 0.3 * torch.tensor(ndtri(LEVELS)).float()
        return Forecast(
            windows.last.expand(-1, 24), quantiles=Quantiles(peak[:, None].expand(-1, 24, -1), peak, 0.1)
        )


PERSISTENCE, SPREAD = (Forecaster(model, LAYOUT, {}) for model in (Persistence(24), Spread()))


def then(*flows, start=CALM):
    """The readings, continued by these."""
    times = pd.date_range(start.index[-1] + HOUR, periods=len(flows), freq="h", name="time")
    return pd.concat([start, pd.DataFrame({"flow": flows, "rain": 0.0}, times)])


def network(**gauges):
    return pd.concat(gauges, names=["series"]).reset_index("series")


def issue(readings, origin=None, threshold=10, model=PERSISTENCE):
    with gathering() as caveats:
        records = gauges_to_records(readings, None, LAYOUT, model.columns, model.step)
        return model.issue(records, origin, threshold, Checks()), caveats.in_parts


def call(archive, *arguments, identity="model@1", **options):
    with archived(archive, *issue(*arguments, **options), identity) as made:
        made.keep()
    return made


def save_persistence(path):
    config = {
        "task": {"_target_": "xtreme.forecast.task.ForecastTask"},
        "model": {"_target_": "xtreme.forecast.models.naive.Persistence"},
    }
    Checkpoint(config, LAYOUT, {}, {}).save(path)
