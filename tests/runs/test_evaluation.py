import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import xtreme
from tests.rivers import dataset_of, dataset_of_gauges, gauges, river
from xtreme.checkpoints.checkpoint import Checkpoint
from xtreme.checkpoints.seen import Seen, caveats_on_seen_dates
from xtreme.data.splits import Period
from xtreme.runs.evaluation.config import evaluation_config
from xtreme.runs.evaluation.parts import evaluation_parts
from xtreme.runs.spec import RunSpec

NOT_INDEPENDENT = "not an independent test"


def seen_in(dataset):
    periods = {"trained": Period.TRAINING, "validated": Period.VALIDATION}
    return Seen.of(dataset, {use: dataset.split.rows(period) for use, period in periods.items()})


@pytest.fixture
def parts_on(trained, tmp_path, monkeypatch):
    """What an evaluation of the trained MSEED on a frame would test, were its threshold 5 and its probability 0.2."""
    monkeypatch.chdir(tmp_path)
    checkpoint = Checkpoint.load(trained.path / "run")
    warning = {"level": 5.0, "levels": {}, "chance": 0.2}
    replace(checkpoint, facts=checkpoint.facts | {"warning": warning}).save(tmp_path / "model.ckpt")

    def parts(frame, *overrides):
        frame.to_csv("other.csv")
        config = evaluation_config(["checkpoint=model.ckpt", "data.target=other.csv", *overrides])
        return evaluation_parts(RunSpec.of(config))

    parts.layout = checkpoint.layout
    return parts


def test_from_another_folder_it_repeats_the_test_as_a_tracked_run(trained, workspace):
    output = workspace.run(
        "evaluate", f"checkpoint={trained.path}/run", "hydra.run.dir=again", "plots=false"
    ).succeeds()
    figures = [
        json.loads((each / "metrics.json").read_bytes())
        for each in (trained.path / "run", workspace.path / "again")
    ]
    assert figures[0] == figures[1] and NOT_INDEPENDENT not in output
    (run,) = workspace.runs()
    assert (run.info.status, run.data.metrics["rmse"]) == ("FINISHED", figures[0]["rmse"])
    assert run.data.tags["command"].startswith("xtreme evaluate ")


def test_fine_tuning_says_when_its_test_is_on_dates_that_an_ancestor_saw(trained, workspace):
    earlier = ["data.test_start=2020-02-10", "training.epochs=1", "plots=false"]
    assert (
        NOT_INDEPENDENT in workspace.train(f"init={trained.path}/run", *earlier, "hydra.run.dir=a").succeeds()
    )
    # That run stopped short of 10 February, and its parent did not.
    assert NOT_INDEPENDENT in workspace.run("evaluate", "checkpoint=a", "plots=false").succeeds()


def test_the_same_gauge_keeps_its_rule_and_scaling_and_is_tested_on_all_new_dates(parts_on):
    later = river(seed=5).shift(1500, freq="h")
    task = parts_on(pd.concat([river(), later])).task
    assert (task.warnings.rule.level, task.warnings.rule.chance) == (5.0, 0.2)
    assert task.dataset.layout.scalings == parts_on.layout.scalings
    assert task.dataset.split.test_start == river().index[1275]  # 85% of the readings of training
    alone = parts_on(later, "task.flood_level=7").task
    assert alone.dataset.split.rows(Period.TEST).all() and alone.warnings.rule.level == 7


def test_another_gauge_gets_its_own_threshold_and_scaling(parts_on):
    other = river(seed=1)
    task = parts_on(other).task
    assert task.warnings.rule.level == pytest.approx(other.flow[:1050].quantile(0.99), rel=0.02)
    assert task.dataset.layout.scalings != parts_on.layout.scalings
    assert parts_on(other, "same_gauge=true").task.warnings.rule.level == 5


def test_finer_readings_are_put_on_the_models_step(parts_on):
    record = parts_on(river(6000, "15min")).task.dataset.record
    assert record.step == pd.Timedelta("1h")
    assert record.values[5, 1] == pytest.approx(river(6000, "15min").rain[17:21].sum())


@pytest.mark.parametrize(
    ("columns", "override", "message"),
    [
        (["flow"], "seed=0", "reads flow, rain; this data has flow"),
        (["flow", "rain"], "data.horizon=6", "covers the next 12"),
        (["flow", "rain"], "model.hidden=3", "the checkpoint brings its model"),
        (["flow", "rain"], "data.tst_start=3", "Did you mean 'data.test_start'"),
    ],
)
def test_what_the_model_cannot_take_is_refused(parts_on, columns, override, message):
    with pytest.raises(xtreme.UserError, match=message):
        parts_on(river()[columns], override)


def test_only_the_pretrained_model_takes_a_budget(trained):
    for checkpoint, budget in (("pretrained", "quick"), (trained.path / "run", "smoke")):
        config = evaluation_config([f"checkpoint={checkpoint}", "data=demo", "budget=quick"])
        assert (config["budget"]["name"], config["training"]["epochs"]) == (budget, 0)


def test_a_checkpoint_that_names_other_code_needs_trust(trained, tmp_path):
    checkpoint = Checkpoint.load(trained.path / "run")
    config = checkpoint.config | {"data": {"_target_": "tests.rivers.river"}}
    replace(checkpoint, config=config).save(tmp_path / "model.ckpt")
    with pytest.raises(xtreme.UserError, match="trust=true"):
        evaluation_config([f"checkpoint={tmp_path}"])


@pytest.mark.parametrize(("model", "figure"), [("deepextrema", "rmse"), ("beta_vae", "js_maxima")])
def test_python_tests_the_other_tasks_with_what_they_learnt(
    model, figure, tmp_path, empty_store, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "outputs").mkdir()
    shutil.copy(empty_store, tmp_path / "outputs")
    sizes = {"data.history": 48, "data.horizon": 12, "plots": False}
    run = xtreme.train(model, river(), target="flow", rain="rain", budget="smoke", settings=sizes)
    # With less to fit on, only what the checkpoint brings can give the same values.
    again = xtreme.evaluate(run, river()[400:], settings={"plots": False})
    pd.testing.assert_frame_equal(again.predictions, run.predictions)
    assert figure in again.metrics


def test_the_verdict_gives_the_share_of_the_test_that_was_seen():
    seen = seen_in(dataset_of(river()))  # the first 1,275 of 1,500 hours
    (caveat,) = caveats_on_seen_dates(
        [seen], dataset_of(river(), test_start=str(river().index[1200])), Period.TEST
    )
    assert "not an independent test: 25% of the test period" in caveat
    assert caveats_on_seen_dates([seen], dataset_of(river()), Period.TEST) == []
    (caveat,) = caveats_on_seen_dates([seen], dataset_of(river(seed=1)), Period.VALIDATION)
    assert "other gauges" in caveat and "all of the validation period" in caveat


def test_gauges_are_known_by_their_ids_or_their_readings():
    many, lone = dataset_of_gauges(gauges()), seen_in(dataset_of(river(seed=0)))
    renamed = dataset_of_gauges({"g1": river(seed=7), "new": river()}).record
    assert seen_in(many).same_gauges(renamed, "test") == {"g1": "g1"}
    assert lone.same_gauges(many.record, "test") == {"g0": ""}
    assert lone.same_gauges(dataset_of(100 * river().shift(2000, freq="h")).record, "test") == {}


def test_a_releases_checkpoint_takes_its_dates_from_its_folder_or_says_that_it_has_none(trained, tmp_path):
    checkpoint = Checkpoint.load(trained.path / "run")
    dataset = replace(dataset_of(river(), test_start=str(river().index[1200])), name="file")
    for folder, words in (
        (trained.path / "run", "25% of the test period"),
        (tmp_path, "does not record the dates"),
    ):
        seen = Seen.of_release(checkpoint.config, checkpoint.layout, folder)
        assert words in caveats_on_seen_dates([seen], dataset, Period.TEST)[0]
