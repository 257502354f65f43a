"""Training on windows with gaps, and the flood level of a dry stream."""

import numpy as np
import pytest
import torch

from tests.forecast.assembly import config_of
from tests.rivers import river
from xtreme.forecast.verification.probabilistic import flood_level
from xtreme.runs.parts import Parts


@pytest.fixture(scope="module")
def parts_of(tmp_path_factory):
    readings, path = river(), tmp_path_factory.mktemp("gaps") / "gauge.csv"
    readings.iloc[300:320, 0] = readings.iloc[600:608, 1] = np.nan
    readings.to_csv(path)
    data = f"data=file data.target={path}:flow data.rain={path}:rain data.history=48 data.horizon=12"
    return lambda model, *more: Parts.from_config(config_of(model, *data.split(), *more))


def test_only_a_model_that_reads_gaps_trains_on_them(parts_of):
    def dropped(*arguments):
        origins = parts_of(*arguments).data.pool.origins
        return set(range(47, origins[-1])) - set(origins.tolist())

    # Three steps of each gap are filled. Crest needs a reading in the 12 before and in the 12 after.
    assert dropped("crest") == {*range(299, 308), *range(314, 320)}
    assert dropped("crest", "loss=mse") == set(range(288, 320))
    complete = {*range(288, 367), *range(603, 655)}
    assert dropped("ridge") == dropped("crest", "task.train_on_gaps=false") == complete


def test_a_gap_reaches_the_model_as_one_and_is_never_scored(parts_of):
    parts = parts_of("crest")
    parts.module.prepare(parts.data, fine_tuning=False)
    batch = parts.data.gather(torch.tensor([295, 310, 610]))
    assert batch.future.isnan().sum(1).tolist() == [8, 9, 0]  # the filled steps too
    assert batch.windows.covariates.isnan().sum((1, 2)).tolist() == [0, 0, 5]

    forecast = parts.model.train()(batch.windows)
    members = forecast.ensembles["blind"]
    loss = sum(parts.module.loss(forecast, batch.future, 0).values())
    point, quantiles = torch.autograd.grad(loss, [members.point, members.quantiles], retain_graph=True)
    assert torch.equal(point[0] == 0, batch.future.isnan())
    assert (quantiles[0, :, -1] == 0).all(1).tolist() == [True, True, False]  # the peak
    loss.backward()
    assert all(weight.grad.isfinite().all() for weight in parts.model.parameters())


def test_a_dry_stream_takes_its_flood_level_from_its_flows():
    flows = np.arange(1.0, 102)
    assert flood_level(flows) == 100
    assert flood_level(np.concatenate([np.zeros(50_000), flows, [np.nan]])) == 91
