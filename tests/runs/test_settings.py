import pytest
from omegaconf import OmegaConf

from xtreme import UserError
from xtreme.runs.configs import compose, unresolved
from xtreme.runs.parts import Parts


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("model.hiden=3", "'model.hiden' is not a setting. Did you mean 'model.hidden'?"),
        ("model=dan model.stak=ED", "Did you mean 'model.stack'?"),
        ("modle=dan", "Did you mean 'model'?"),
        ("+model.hiden=3", "Did you mean 'model.hidden'?"),
        ("model=msed", "there is no model 'msed'. Did you mean 'mseed'?"),
        ("data=file", "data.target is needed"),
        ("seed=1,2", "Add -m"),
        ("dornbirn", "'dornbirn' is not of the form key=value"),
        ("model.hidden=-3", "model.hidden=-3 is not valid: it should be greater than 0"),
        ("model.hidden=wide", "model.hidden=wide is not valid"),
        ("model.levels=[32,8]", "more segments than the one before"),
        ("model=dan model.stack=RED", "model.stack=RED is not valid"),
        ("loss.quantile=85", "loss.quantile=85 is not valid"),
        ("sampler.oversampled_share=20", "sampler.oversampled_share=20 is not valid"),
        ("training.learning_rate=0", "training.learning_rate=0 is not valid"),
        ("seed=-1", "seed=-1 is not valid"),
        ("data.history=soon", "data.history=soon is not valid"),
        ("data.horizon=20min", "whole number of the data's 15min steps"),
        ("data.history=2y", "supply a longer record"),
        ("data.test_start=tomorrow", "data.test_start=tomorrow is not a date"),
        ("data.test_start=2200-01-01", "the test period is empty"),
        ("model=lspm loss=dan", "the loss DanLoss needs outputs that the model LSPM does not give"),
        ("model=informer model.options.n_head=1", "mixes the windows"),
        ("model=nhits +model.options.widht=3", "'model.options.widht' is not a setting"),
    ],
)
def test_a_mistake_gets_one_line_that_names_it(arguments, message):
    overrides = arguments.split() + ([] if "data=" in arguments else ["data.years=1"])
    with pytest.raises(UserError) as error:
        Parts.from_config(compose("train", ["budget=smoke", *overrides]))
    assert message in str(error.value)
    assert "\n" not in str(error.value)


def test_the_command_line_overrides_a_models_loss_and_sampler():
    config = compose("train", ["model=dan", "loss=mae", "sampler=uniform", "data=ross", "budget=paper"])
    assert config["loss"] == {"_target_": "xtreme.forecast.losses.plain.AbsoluteError"}
    assert set(config["sampler"]) == {"_target_", "samples", "growth"}


def test_the_papers_streams_bring_the_texts_settings_on_request():
    mseed = compose("train", ["data=upperpen", "budget=paper", "published.values=text"])
    assert [mseed["model"][key] for key in ("channels", "assembled", "hidden")] == [384, 384, 360]
    assert (mseed["loss"]["quantile"], mseed["sampler"]["spacing"], mseed["sampler"]["repeats"]) == (
        0.9,
        2,
        4,
    )
    dan, lspm = (
        compose("train", [f"model={name}", "data=ross", "budget=paper", "published.values=text"])
        for name in ("dan", "lspm")
    )
    assert (dan["model"]["stack"], dan["sampler"]["threshold"], dan["sampler"]["resolution"]) == (
        "EDEDRR",
        30,
        1,
    )
    assert lspm["sampler"]["threshold"] == 80


@pytest.mark.parametrize("name", ["Pegel Süd.csv:Q (m³/s)", "it's.csv", r"C:\data\flow.csv:flow"])
def test_file_names_need_no_quotes(name):
    config = compose("predict", ["checkpoint=a", f"data.target={name}", f"data.covariates=[{name},b.csv]"])
    assert (config["data"]["target"], config["data"]["covariates"]) == (name, [name, "b.csv"])


def test_a_config_with_lists_by_recipe_resolves_in_place_as_hydra_prints_it():
    config = unresolved("train", ["model=dan", "budget=quick", "recipe=published"])
    OmegaConf.resolve(config)
    assert config.model.strides == [11, 7, 3]
