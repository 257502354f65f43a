"""What a user of Lightning and Hydra types, up to where training would begin."""

import logging

import pandas as pd
import pytest

from xtreme import UserError
from xtreme.checkpoints.building import refuse_foreign_code
from xtreme.cli.completion import completions
from xtreme.cli.jobs import names_a_study
from xtreme.runs import provenance
from xtreme.runs.configs import compose, compose_run
from xtreme.runs.folder import RunFolder
from xtreme.runs.loop import loop_of
from xtreme.runs.settings import fingerprint, fingerprints
from xtreme.runs.spec import RunSpec
from xtreme.studies.tables import rows, runs


def config_of(arguments):
    return compose_run(["budget=smoke", *arguments.split()])


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("+trainer.max_epochs=3 optimizer.lr=0.1", "training.epochs=3 training.learning_rate=0.1"),
        ("trainer.gradient_clip_val=0 +optimizer=sgd", "training.clip_norm=null optimizer=sgd"),
        ("scheduler=null logger=null", "scheduler=none logger=mlflow"),
    ],
)
def test_two_names_are_one_setting(theirs, ours):
    assert config_of(theirs) == config_of(ours)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("training.lr=1", "Did you mean 'training.learning_rate'?"),
        ("+epochs=1", "'epochs' is not a setting. Did you mean 'training.epochs'?"),
        ("test=false", "Did you mean 'evaluate'?"),
        ("model=ridge +dropout=0.1", "'dropout' is not a setting."),
        ("+trainig.patience=1", "Did you mean 'training.patience'?"),
        ("+trainer.max_epoch=1", "Did you mean 'trainer.max_epochs'?"),
        ("trainer.max_epochs=1 training.epochs=2", "are one setting"),
        ("+trainer.val_check_interval=0.5", "cannot work here: a run validates"),
        ("trainer.devices=[1]", "CUDA_VISIBLE_DEVICES=1"),
        ("optimizer=sgd optimizer.momentun=0.5", "Did you mean 'optimizer.momentum'?"),
        ("optimizer=sgd optimizer.momentum=-1", "Invalid momentum"),
        ("optimizer._target_=torch.nn.Linear", "is not a torch.optim.optimizer.Optimizer"),
        ("scheduler._target_=torch.optim.lr_scheduler.StepLR", "scheduler.step_size is needed"),
        ("callbacks.early_stopping.patience=2", "Add callbacks=early_stopping"),
        ("+callbacks.a._target_=lightning.pytorch.callbacks.WeightAveraging", "Use training.averaging"),
    ],
)
def test_a_mistake_gets_one_line(arguments, message, tmp_path):
    with pytest.raises(UserError) as error:
        loop_of(RunSpec.of(config_of(arguments)), tmp_path)
    assert message in str(error.value) and "\n" not in str(error.value)


def test_only_a_key_that_nothing_reads_draws_a_warning(caplog):
    with caplog.at_level(logging.WARNING):
        config = config_of("+label=a +width=16 model.hidden=${width}")
    assert (config["label"], config["model"]["hidden"]) == ("a", 16)
    assert [("'label'" in each, "changes nothing" in each) for each in caplog.messages] == [(True, True)]


def test_predict_ignores_no_setting_either():
    with pytest.raises(UserError, match="Did you mean 'threshold'"):
        compose("predict", ["checkpoint=a", "data.target=b", "+treshold=3"])


def test_runs_differ_by_what_changes_their_figures_and_by_nothing_else():
    others = ["optimizer=sgd", "scheduler=none", "trainer.precision=16", "trainer.limit_train_batches=1"]
    assert len({fingerprint(config_of(each)) for each in ["", *others]}) == 5
    assert fingerprint(config_of("logger=csv trainer=cpu trainer.threads=1 tags=[a]")) == fingerprint(
        config_of("")
    )


@pytest.mark.parametrize(
    ("arguments", "released"),
    [
        ("model=dan recipe=published", "58dfa6ad7e62b4a9"),
        ("model=deepextrema", "c5b549e7abd55449"),
        ("model=fide", "3a466410b0b6bfbf"),
        ("data=file data.target=a.csv", "21e024c46ca4e60a"),
        ("data=hoopla", "5125855d0c3a8745"),
    ],
)
def test_a_run_of_release_0_2_0_is_still_recognised(arguments, released):
    """A new key that changes nothing at its default belongs in `settings._AS_RELEASED`."""
    assert fingerprint(compose_run(["budget=quick", *arguments.split()])) == released


def test_a_release_left_the_precision_out_of_its_fingerprint():
    assert fingerprints(config_of("trainer.precision=16"))[1] == fingerprint(config_of(""))


def test_a_stored_run_may_name_torchs_optimisers_and_no_other_code():
    refuse_foreign_code(config_of("optimizer=sgd scheduler=plateau callbacks=default logger=csv"), "run")
    for target in ("torch.load", "torch.optim.optimizer.torch.load", "pytorch_lightning.loggers.WandbLogger"):
        with pytest.raises(UserError, match="trust=true"):
            refuse_foreign_code({"optimizer": {"_target_": target}}, "run")


def test_the_command_that_continues_a_run_trusts_the_users_own_classes(tmp_path):
    ours, own = map(config_of, ("scheduler=plateau", "+callbacks.mine._target_=mine.Mine"))
    commands = [RunFolder(tmp_path).own_resume_command(each) for each in (ours, own)]
    assert [each.endswith(" trust=true") for each in commands] == [False, True]


def test_an_experiment_of_plain_settings_is_one_run_with_its_own_row(tmp_path, monkeypatch):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment/mine.yaml").write_text(
        "# @package _global_\ndefaults:\n  - override /optimizer: sgd\ntrainer:\n  max_epochs: 7\n"
    )
    monkeypatch.setenv("XTREME_CONFIG_DIR", str(tmp_path))
    config = config_of("experiment=mine")
    assert not names_a_study(["experiment=mine"]) and names_a_study(["experiment=mseed/subnet"])
    assert (config["training"]["epochs"], config["optimizer"]["momentum"], config["variant"]) == (
        7,
        0.9,
        "mine",
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("xtreme ev", ["evaluate"]),
        ("python train.py optimizer=a", ["optimizer=adam", "optimizer=adamw"]),
        ("xtreme train -m model=dan,ms", ["model=dan,mseed"]),
        ("xtreme train model=dan model.sta", ["model.stack="]),
        ("python other.py mod", []),
    ],
)
def test_the_tab_key_completes(line, words):
    assert completions(line) == words


def test_a_file_of_the_group_trainer_gets_a_row_only_if_it_changes_the_figures():
    def tracked(arguments):
        spec = RunSpec.of(config_of(arguments))
        parameters = {key: str(value) for key, value in provenance.parameters(spec).items()}
        return runs.TrackedRun(0, True, parameters, provenance.run_tags(spec), {})

    found = rows.assign_rows([tracked(each) for each in ("", "trainer=cpu", "trainer=plain")]).values()
    assert [row.settings for row in found] == [(), (), ("trainer.kernels=torch", "trainer.precision=32-true")]


def test_a_debugging_run_feeds_its_loggers_and_callbacks_and_stays_out_of_tables(workspace):
    loop = [
        "debug=fdr",
        "logger=csv",
        "callbacks=[learning_rate_monitor,rich_progress_bar]",
        "optimizer.lr=0.25",
    ]
    workspace.train(*loop, "plots=false", "hydra.run.dir=run").succeeds()
    (run,), logged = workspace.runs(), pd.read_csv(workspace.path / "run/csv/version_0/metrics.csv")
    assert (run.data.metrics["lr-AdamW"], run.data.metrics["epoch"], run.data.metrics["windows"]) == (
        0.25,
        1,
        32,
    )
    assert logged["test/rmse"].dropna().item() == pytest.approx(run.data.metrics["rmse"])
    assert "Debugging runs stay out of tables" in workspace.run("table").fails()
