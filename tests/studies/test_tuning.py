import shlex

import optuna
import pytest

from xtreme import UserError
from xtreme.runs.configs import CONFIGS, compose_run
from xtreme.studies.tuning.space import Space

SMALL = [
    *("data=file", "data.target=gauge.csv:flow", "data.history=2d", "data.horizon=12", "budget=smoke"),
    *("model=persistence", "model._target_=tests.outside_models.Plain", "loss=mse", "training.epochs=4"),
]


@pytest.mark.parametrize("path", sorted((CONFIGS / "search").glob("*.yaml")), ids=lambda path: path.stem)
def test_every_space_names_settings_of_its_model(path):
    overrides = Space.read(path).suggest(optuna.create_study().ask())
    compose_run([f"model={path.stem.replace('training', 'dan')}", "budget=smoke", *overrides])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("settings: {seed: {low: 2, high: 1}}", "settings.seed is not valid.*low must be below high"),
        ("settings: {seed: {low: 0, high: 1, log: true}}", "above 0 with log"),
        ("settings: {seed: []}", "settings.seed is not valid"),
        ("settings: {}", "nothing to search"),
        ("settings: [", "cannot be read as YAML"),
    ],
)
def test_a_faulty_space_is_named(tmp_path, text, message):
    (tmp_path / "space.yaml").write_text(text)
    with pytest.raises(UserError, match=message):
        Space.read(tmp_path / "space.yaml")


def test_a_search_prunes_resumes_and_prints_the_best_command(workspace):
    space = "settings: {training.learning_rate: {low: 1e-5, high: 3e-2, log: true}}"
    (workspace.path / "space.yaml").write_text(space)

    def tune(trials, *more):
        return workspace.run(
            "tune", *SMALL, "--space", "space.yaml", "--trials", trials, "study=search", *more
        )

    tune(2).succeeds()
    command = shlex.split(tune(6).succeeds().splitlines()[-1])
    runs = workspace.runs("search")
    assert len({run.data.tags["learning_rate"] for run in runs}) == len(runs) == 6
    assert {run.data.tags["evaluated_on"] for run in runs} == {"validation"}
    pruned = [run for run in runs if "abandoned" in run.data.tags]
    assert pruned and all(run.info.status == "KILLED" for run in pruned)
    assert min(run.data.metrics["epoch"] for run in pruned) < 4

    best = min((run for run in runs if run not in pruned), key=lambda run: run.data.metrics["rmse"])
    workspace.run(*command[1:], "evaluate=validation").succeeds()
    assert workspace.runs()[0].data.metrics["rmse"] == best.data.metrics["rmse"]
    assert "other settings" in tune(7, "seed=1").fails()
    assert "takes no evaluate" in tune(7, "evaluate=test").fails()
