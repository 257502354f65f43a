"""What release 0.2.0 stored, and what its users imported, still works. `record_0_2_0.py` made the archive."""

import importlib
import json
import shutil

import pytest

import xtreme
from tests.commands import Command
from tests.release import record_0_2_0 as recorded
from tests.release.archives import assert_as_recorded, unpacked
from tests.workspace import client_of
from xtreme.runs.configs import compose_run
from xtreme.runs.settings import flatten


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpacked(recorded.ARCHIVE, recorded.MADE_IN, tmp_path_factory.mktemp("released"))


def read(path):
    return json.loads(path.read_text())


def assert_same_figures(now, then):
    assert {name: now.get(name) for name in then} == pytest.approx(then, rel=2e-3, abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("name", recorded.MODELS)
def test_a_checkpoint_gives_the_answers_that_it_gave(released, name):
    answers = recorded.answers(xtreme.load(released / f"models/{name}.ckpt"), released, name)
    assert len(answers) == len(list(released.glob(f"models/{name}.*.csv")))
    for question, answer in answers.items():
        assert_as_recorded(answer, released / f"models/{name}.{question}.csv")


def test_the_command_prints_the_json_that_it_printed(released):
    printed = Command(released, *recorded.PREDICT).succeeds()
    now, _ = json.JSONDecoder().raw_decode(printed[printed.index("{\n") :])
    then = read(released / "predict.json")
    assert set(then) <= set(now)
    assert now["warning_stands"] is then["warning_stands"] is True
    for key, value in then["gauges"][0].items():
        assert now["gauges"][0][key] == (
            pytest.approx(value, rel=1e-3) if isinstance(value, float) else value
        )
    assert "A FLOOD WARNING STANDS" in now["summary"]


@pytest.mark.parametrize("name", ["fine-tuned", "mseed-published", "deepextrema-published"])
def test_fine_tuning_starts_from_the_network_that_the_release_trained(released, name):
    trained = recorded.MODELS[name].partition(" init=")[0]
    run = f"{recorded.COMMON} {trained} init=models/{name}.ckpt training.epochs=0 hydra.run.dir=again/{name}"
    Command(released, "train", *run.split(), "evaluate=validation").succeeds()
    now = recorded.answers(xtreme.load(released / f"again/{name}"), released, name)["predict"]
    assert_as_recorded(now, released / f"models/{name}.predict.csv")


def test_a_stopped_run_resumes_to_the_figures_of_the_release(released):
    Command(released, "train", "resume=stopped/crest").succeeds()
    assert_same_figures(read(released / "stopped/crest/metrics.json"), read(released / "stopped/crest.json"))
    run = client_of(released / "outputs/mlflow.db").get_run(
        read(released / "stopped/crest/run.json")["run_id"]
    )
    assert run.info.status == "FINISHED"


@pytest.mark.parametrize("name", recorded.RUNS)
def test_a_run_folder_opens_and_is_verified_as_it_was(released, name):
    folder = released / f"runs/{name}"
    assert xtreme.Run(folder).metrics == read(folder / "metrics.json")
    for options, then in zip(recorded.VERIFICATIONS, read(released / f"runs/{name}.json"), strict=True):
        assert_same_figures(xtreme.verify(folder, **options), then)


def test_a_run_folder_is_uploaded_to_another_store(released, workspace):
    folder = shutil.copytree(released / "runs/network", workspace.path / "network")
    workspace.run("upload", "network").succeeds()
    (run,) = workspace.runs()
    assert run.info.status == "FINISHED"
    assert_same_figures(run.data.metrics, read(folder / "metrics.json"))
    sent = {each.path for each in workspace.client.list_artifacts(run.info.run_id)}
    assert set(read(released / "runs/network/mlflow.json")["files"]) <= sent


@pytest.mark.parametrize("name", recorded.RUNS)
def test_an_mlflow_model_gives_the_answer_that_it_gave(released, name):
    now = recorded.served_answer(released, name)
    assert_as_recorded(now, released / f"runs/{name}.served.csv")


def test_every_module_imports(released):
    lost = []
    for module in read(released / "interface.json")["modules"]:
        try:
            importlib.import_module(module)
        except ModuleNotFoundError as error:
            if error.name.startswith("xtreme"):  # else it needs an extra
                lost.append(module)
    assert not lost, "these need an entry in moved.py"


def test_every_target_and_public_function_keeps_its_arguments(released):
    arguments = read(released / "interface.json")["arguments"]
    inherited = {"args", "kwargs"}  # torch's, of a module without a constructor, which refuses any
    lost = {
        name: set(then) - inherited - set(recorded.arguments_of(name)) for name, then in arguments.items()
    }
    assert len(lost) > 100
    assert not {target: names for target, names in lost.items() if names}


@pytest.mark.parametrize("model", recorded.SETTINGS_OF)
def test_every_setting_is_still_taken(released, model):
    settings = read(released / "interface.json")["settings"][model]
    numbers = {key: value for key, value in settings.items() if isinstance(value, int | float)}
    given = [f"{key}={json.dumps(value)}" for key, value in numbers.items()]
    now = flatten(compose_run([*recorded.SETTINGS_OF[model], *given]))
    assert len(given) > 20
    assert not set(settings) - set(now)
