import re
import shlex
import signal
from collections import defaultdict
from pathlib import Path

import hydra
import numpy as np
import pandas as pd
import pytest
from hydra.core.global_hydra import GlobalHydra
from hydra.types import RunMode

from tests.rivers import dataset_of, river
from xtreme import UserError
from xtreme.checkpoints.building import build
from xtreme.cli.jobs import study_jobs
from xtreme.data.splits import Period
from xtreme.data.windows import select_windows
from xtreme.forecast.samplers.pool import Pool
from xtreme.published import FOLDER, published_for
from xtreme.runs.configs import CONFIGS, register_resolvers, run_config

STUDIES = sorted(f"{path.parent.name}/{path.stem}" for path in CONFIGS.glob("experiment/*/*.yaml"))
GUIDE = Path(__file__).parents[2] / "docs/extending.md"


@pytest.fixture(scope="module")
def expand():
    """A command's one study, and a function that composes any of its jobs."""
    register_resolvers()
    with hydra.initialize_config_dir(str(CONFIGS), version_base="1.3"):
        loader = GlobalHydra.instance().config_loader()
    master = loader.load_configuration("train", [], RunMode.MULTIRUN)

    def expanded(*arguments):
        (study,) = study_jobs(loader, master, arguments)
        return study, lambda job: run_config(loader.load_sweep_config(master, job))

    return expanded


def table(workspace, name, *options):
    workspace.run("table", name, "--output", "table", *options).succeeds()
    return pd.read_csv(workspace.path / "table/table.csv")


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_composes_and_has_the_rows_of_its_published_table(expand, name):
    study, compose = expand(f"experiment={name}", "budget=paper")
    config = compose(study.jobs[-1])
    assert (config["study"], config["budget"]["name"]) == (name, "paper")
    assert len(set(map(tuple, study.jobs))) == len(study.jobs) > 1
    published = published_for(name)
    for data, rows in published.figures.items() if published else ():
        assert any(f"data={data}" in job for job in study.jobs)
        assert {row.split("; ")[0] for row in rows} <= {*study.variants, config["choices"]["model"]}


@pytest.mark.parametrize("name", ["kl", "levels", "sampling"])
def test_seeds_ablations_draw_about_the_papers_sample(expand, name):
    """On a stream with a median of 2 ft³/s, nearly every window would pass a threshold of 4 ft³/s."""
    study, compose = expand(f"experiment=seed/{name}", "budget=paper", "data=saratoga")
    flow = river(300_000, "15min")[["flow"]] ** 1.2
    dataset = dataset_of(2 * flow / flow.median(), 1440, 288, transform="log1p")
    pool = Pool(select_windows(dataset, Period.TRAINING).origins, dataset)
    for job in study.jobs:
        sampler = build(compose(job)["sampler"], "sampler", dataset.layout.derived())
        sampler.fit(pool)
        drawn = len(sampler.draw(np.random.default_rng(0)))
        assert 10_000 <= drawn <= (10_000 if name == "sampling" else 20_000)


def test_all_published_figures_belong_to_a_study():
    assert {f"{path.parent.name}/{path.stem}" for path in FOLDER.glob("*/*.yaml")} <= set(STUDIES)


def test_the_papers_protocol_comes_with_their_streams(expand):
    study, compose = expand("experiment=mseed/baselines", "budget=paper", "data=ross,paute", "model=nlinear")
    ross, paute = map(compose, study.jobs)
    assert (ross["task"]["test"], paute["task"]["test"]) == ("published", "complete")
    assert (paute["task"]["validation"], paute["loss"]["squared"]) == ("random", True)


@pytest.mark.parametrize(
    "name", [name for name in STUDIES if name.startswith(("mseed", "seed", "dan", "lspm"))]
)
def test_a_papers_study_is_as_published_at_a_small_budget(expand, name):
    study, _ = expand(f"experiment={name}", "budget=quick")
    assert all("recipe=published" in job for job in study.jobs)


def test_the_command_line_may_choose_a_studys_recipe(expand):
    study, compose = expand("experiment=mseed/subnet", "budget=quick", "recipe=tuned")
    assert compose(study.jobs[0])["model"]["anchor"] == "path"


def test_the_command_line_narrows_and_widens_a_study(expand):
    study, _ = expand(
        "experiment=lspm/baselines", "budget=quick", "data=paute", "model=lspm,ridge", "seed=0,1"
    )
    assert (study.variants, len(study.jobs)) == (["lspm", "ridge"], 4)
    assert expand("experiment=seed/kl", "budget=quick", "variant='no KL'")[0].variants == ["no KL"]
    with pytest.raises(UserError, match=r"sets loss\.kl_weight itself"):
        expand("experiment=seed/kl", "budget=quick", "loss.kl_weight=3")
    with pytest.raises(UserError, match="Did you mean 'no KL'"):
        expand("experiment=seed/kl", "budget=quick", "variant=noKL")


def test_a_study_goes_past_a_failure_skips_what_has_finished_and_shares_runs(workspace):
    def study(*arguments):
        return workspace.train("-m", "plots=false", *arguments)

    first = study("experiment=mseed/oversampling", "sampler.oversampled_share=7,0.2")
    assert "1 of 2 jobs failed. The first was sampler.oversampled_share=7" in first.fails()
    again = study("experiment=mseed/oversampling", "sampler.oversampled_share=0.2,0.3").succeeds()
    assert "1 had finished, 0 are copied from equal runs, 1 remain" in again
    runs = workspace.runs("mseed/oversampling")
    assert [(run.data.tags["oversampled_share"], run.info.status) for run in runs] == [
        ("0.3", "FINISHED"),
        ("0.2", "FINISHED"),
        ("7", "FAILED"),
    ]

    # Each of these has an interval only if the table's formula gave the figure that the task logged.
    metrics = "rmse,rmse_short,rmse_pooled,rmse_high,rmse_low,rmse_far,mape,mape_short,nse"
    found = table(workspace, "mseed/oversampling", "--metrics", metrics)
    assert set(found.metric[found.difference_low.notna()]) == set(metrics.split(","))
    rmse = found[found.metric == "rmse"].set_index("row")["mean"]
    assert rmse["mseed, oversampled_share=0.3"] == pytest.approx(runs[0].data.metrics["rmse"])
    assert rmse.isna().to_dict() == {name: name.endswith("=7") for name in rmse.index}

    assert "1 are copied" in study("experiment=mseed/subnet", "variant=mseed").succeeds()
    (copy,) = workspace.runs("mseed/subnet")
    assert copy.data.metrics == runs[1].data.metrics
    copied, own = (
        {each.path for each in workspace.client.list_artifacts(run_id)}
        for run_id in (copy.info.run_id, copy.data.tags["copied_from"])
    )
    assert copied == own >= {"model", "predictions.parquet"}

    with (workspace.path / "gauge.csv").open("a") as gauge:
        gauge.write("2020-03-03 12:00:00,1.0,0.0\n")
    assert "1 remain" in study("experiment=mseed/subnet", "variant=mseed").succeeds()


def test_a_stopped_study_goes_on_from_its_last_epoch(workspace):
    (workspace.path / "configs/experiment").mkdir(parents=True)
    (workspace.path / "configs/experiment/own.yaml").write_text("about: One run.")

    def study():
        return workspace.train_outside_model(
            "Plain", "experiment=own", "plots=false", XTREME_CONFIG_DIR="configs"
        )

    (workspace.path / "hold").touch()
    command = study()
    command.wait_for(workspace.path / "holding")
    command.process.terminate()
    assert command.exit_code() == 128 + signal.SIGTERM
    (workspace.path / "hold").unlink()
    assert "after 2 epochs" in study().succeeds()
    assert [run.info.status for run in workspace.runs("own")] == ["FINISHED"]


def test_the_guide_gets_an_outside_data_set_and_study_into_a_table(workspace):
    guide = GUIDE.read_text(encoding="utf-8")
    for name, content in re.findall(r"`([\w/.]+)`:\n\n```\w+\n(.*?)```", guide, re.DOTALL):
        (workspace.path / name).parent.mkdir(parents=True, exist_ok=True)
        (workspace.path / name).write_text(content, encoding="utf-8")
    train, show = (shlex.split(line) for line in re.findall(r"^xtreme (.*)", guide, re.MULTILINE))
    small = ["budget=smoke", "plots=false", "seed=0"]
    workspace.run(*train, *small, XTREME_CONFIG_DIR="my_configs").succeeds()
    found = table(workspace, *show[1:])
    assert set(found.row[found["mean"].notna()]) == {"rain", "dry", "persistence", "zero"}


@pytest.mark.slow
def test_every_study_runs_and_yields_its_table(workspace, shared):
    """On small data, since the papers' streams are a download."""
    streams = [*workspace.data, "data.history=4d"]
    storms = ["data=hurricane", "data.training_start=2000-01-01"]
    data = {
        "deepextrema/synthetic": [],
        "deepextrema": storms,
        "simext": storms,
        "self_recover": ["data.training_start=2010-01-01"],
        "fide": ["data=melbourne"],
    }
    by_data = defaultdict(list)
    for name in STUDIES:
        by_data[tuple(data.get(name, data.get(name.partition("/")[0], streams)))].append(name)
    for chosen, names in by_data.items():
        arguments = ["-m", f"experiment={','.join(names)}", "budget=smoke", "plots=false", *chosen]
        command = workspace.run("train", *arguments, XTREME_DATA_DIR=str(shared / "data"))
        command.process.join()
        command.succeeds()
    for name in STUDIES:
        found = table(workspace, name)
        models = found[found.kind == "model"].groupby("row")["mean"].count()
        assert len(models) > 0 and models.min() > 0, name
        assert (found.kind != "model").any(), name
