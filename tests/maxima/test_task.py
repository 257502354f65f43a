import json

import numpy as np
import pandas as pd
import pytest
import torch
from scipy.stats import genextreme

from xtreme.cli.main import main
from xtreme.data.splits import Period
from xtreme.errors import UserError


@pytest.fixture(scope="module")
def storms(tmp_path_factory):
    """Twelve series of 60 days in one file; the last has a missing reading."""
    random, path = np.random.default_rng(0), tmp_path_factory.mktemp("storms") / "storms.csv"
    table = pd.DataFrame(
        {
            "day": pd.date_range("2000-01-01", periods=720),
            "storm": np.repeat([f"s{number}" for number in range(12)], 60),
            "wind": random.uniform(20, 120, 720).round(2),
        }
    )
    table.loc[700, "wind"] = np.nan
    table.to_csv(path, index=False)
    return table, [f"data.target={path}:wind", "data.series=storm"]


@pytest.mark.parametrize("extreme", ["maximum", "minimum"])
def test_a_block_lies_in_one_series_and_has_no_missing_value(assemble, storms, extreme):
    table, file = storms
    lengths = ["data.history=5", "data.horizon=3", "data.split_by=series", "data.test_start=2001-10-01"]
    _, parts = assemble("model=input_maximum", "data=file", *file, *lengths, f"task.extreme={extreme}")
    scored = parts.task.evaluate(parts.model, Period.TEST).predictions
    wind = table[table["storm"] == "s11"].set_index("day")["wind"]
    past, ahead = (wind.rolling(steps).agg(extreme[:3]) for steps in (5, 3))
    expected = pd.DataFrame({"observed": ahead.shift(-3), "predicted": past}).dropna()
    assert set(scored["series"]) == {"s11"}
    assert scored["origin"].tolist() == expected.index.tolist()
    assert scored[list(expected)].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-5)


def test_the_random_split_deals_out_windows_that_do_not_overlap(assemble, gauge):
    _, parts = assemble("model=last_value", *gauge.data, "task.random_split=[7,2,1]")
    training, validation, test = parts.task.origins.values()
    assert np.diff(np.sort(np.concatenate([training, validation, test]))).min() >= 17
    assert (len(training), len(validation), len(test)) == (36, 11, 5)
    assert test.min() < training.max()


def test_windows_with_forecasts_fill_their_share_of_an_epoch(assemble, gauge):
    _, parts = assemble("model=self_recover", *gauge.data, gauge.with_forecasts, "task.forecast_share=0.75")
    drawn = parts.data.draw(np.random.default_rng(0))
    assert np.mean(drawn >= 300) == 0.75


def test_deepextrema_closes_most_of_the_gap_to_the_true_parameters(train):
    sizes = ["data.samples=3000", "task.samples=3000", "training.epochs=10", "training.learning_rate=0.02"]
    evaluation = train("model=deepextrema", "data=synthetic_gev", *sizes).evaluation
    worst, best = (evaluation.references[name]["nll"] for name in ("global_gev", "true_gev"))
    assert (worst - evaluation.metrics["nll"]) / (worst - best) > 0.8


def test_self_recover_imputes_better_than_chance_and_keeps_real_forecasts(train, gauge):
    run = train("model=self_recover", *gauge.data, gauge.with_forecasts)
    figures = run.evaluation.metrics
    assert figures["imputation_rmse"] < figures["gaussian_imputation_rmse"]
    assert figures["rmse"] < run.evaluation.references["last_value"]["rmse"]
    phases = [next(iter(curve)).split("/")[0] for curve in run.curves]
    assert phases == ["imputation_covered", "imputation_joint", "training", "training"]
    inputs = run.parts.data.gather(torch.arange(290, 310)).inputs
    imputed, real = run.parts.model.impute(inputs), inputs.forecasts.isfinite()
    assert imputed.isfinite().all() and torch.equal(imputed[real], inputs.forecasts[real])


def test_a_forecast_model_that_training_never_saw_is_imputed_by_the_others_mean(assemble, gauge, tmp_path):
    late = gauge.forecasts.assign(new=gauge.forecasts["good"].where(gauge.forecasts["issued"] > "2020-02-01"))
    late.to_csv(tmp_path / "late.csv", index=False)
    _, parts = assemble("model=self_recover", *gauge.data, f"data.forecasts={tmp_path}/late.csv")
    parts.module.prepare(parts.data, fine_tuning=False)
    inputs = parts.data.gather(torch.from_numpy(parts.data.training[-5:])).inputs
    assert parts.model.imputer.familiar.tolist() == [True, True, False]
    torch.testing.assert_close(parts.model.impute(inputs)[..., 2], inputs.forecasts.nanmean(2))


@pytest.mark.parametrize("model", ["deepextrema", "self_recover"])
def test_the_published_recipe_trains_without_our_additions(train, gauge, model):
    run = train(f"model={model}", "recipe=published", *gauge.data, gauge.with_forecasts, "training.epochs=1")
    assert run.parts.model.anchor is None
    assert np.isfinite(list(run.evaluation.metrics.values())).all()


def test_self_recover_with_random_imputation_and_concatenation(train, gauge):
    variant = ["model.imputer=null", "model.fusion=concatenate"]
    figures = train("model=self_recover", *gauge.data, gauge.with_forecasts, *variant).evaluation.metrics
    assert figures["imputation_rmse"] == figures["gaussian_imputation_rmse"]


@pytest.mark.parametrize(
    ("model", "representation"),
    [("lstm", "ts2vec"), ("transformer", "cost"), ("maxima_informer", "tnc"), ("evl", "timeclr")],
)
def test_a_saved_encoder_serves_another_model_unchanged(train, gauge, tmp_path, model, representation):
    first = train(f"model={representation}", *gauge.data, "training.epochs=1").parts
    [path] = first.task.artifacts(first.model, tmp_path)
    reuse = [f"representation={representation}", f"model.representation.pretrained={path}", "seed=1"]
    second = train(f"model={model}", *gauge.data, *reuse, "training.epochs=1")
    assert len(second.curves) == 1
    torch.testing.assert_close(
        second.parts.model.representation.state_dict(), first.model.representation.state_dict()
    )
    with pytest.raises(UserError, match="this run's is SimEXT"):
        train("model=simext", *gauge.data, reuse[1])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["model=self_recover"], "needs other models' forecasts"),
        (["model=lstm", "loss=gev"], "GEVLoss needs a model that gives 'gev'"),
        (["model=deepextrema", "loss=mse"], "not a loss on maxima"),
        (["model=deepextrema", "sampler=gmm"], "takes no sampler"),
        (["model=global_gev", "loss=gev"], "not trained by a loss"),
        (["model=last_value", "representation=simext"], "model.representation"),
        (["model=transformer", "model.encoder.heads=3"], "must be a multiple"),
        (["model=last_value", "task.thresholds=[high]"], "task.thresholds"),
    ],
)
def test_what_cannot_work_is_refused_before_training(assemble, gauge, overrides, message):
    with pytest.raises(UserError, match=message):
        assemble(*overrides, *gauge.data)


def test_a_model_without_a_distribution_refuses_a_threshold(train, gauge):
    with pytest.raises(UserError, match="gives no distribution"):
        train("model=last_value", *gauge.data).predictor.predict(gauge.readings, threshold=3)


def test_train_then_predict_many_series_from_the_command_line(storms, tmp_path, monkeypatch):
    table, file = storms
    monkeypatch.chdir(tmp_path)
    lengths = ["data.history=5", "data.horizon=3"]
    main(["train", "model=simext", "data=file", *file, *lengths, "budget=smoke", "hydra.run.dir=run"])
    assert {"nll", "crps", "coverage_90", "f1_p90"} <= set(
        json.loads((tmp_path / "run/metrics.json").read_text())
    )
    assert "PIT histogram" in (tmp_path / "run/report.html").read_text()
    assert (tmp_path / "run/encoder.pt").is_file()

    main(["predict", "checkpoint=run/model.ckpt", *file, "threshold=100", "output=peaks.csv"])
    peaks = pd.read_csv("peaks.csv", parse_dates=["origin"])
    assert peaks["origin"].tolist() == table.groupby("storm", sort=False)["day"].max().tolist()
    law = genextreme(-peaks["xi"], peaks["mu"], peaks["sigma"])
    assert peaks["probability"].to_numpy() == pytest.approx(law.sf(100), abs=1e-4)
    assert peaks["q0.95"].to_numpy() == pytest.approx(law.ppf(0.95), rel=1e-4)


@pytest.mark.parametrize(
    ("choice", "windows", "errors"),
    [
        (["model=last_value", "data=hurricane"], 2644, {"last_value": 16.20, "input_maximum": 34.22}),
        (
            ["model=model_forecast", "data=hurricane"],
            1049,
            {"model_forecast": 13.46, "official_forecast": 11.09},
        ),
        (["model=last_value", "data=hurricane_forecasts"], 1049, {"last_value": 19.60}),
    ],
)
def test_the_hurricane_references(assemble, shared, monkeypatch, choice, windows, errors):
    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    _, parts = assemble(*choice)
    evaluation = parts.task.evaluate(parts.model, Period.TEST)
    assert evaluation.metrics["windows"] == windows and "f1_113" in evaluation.metrics
    assert {name: evaluation.references[name]["rmse"] for name in errors} == pytest.approx(errors, abs=0.005)
