"""Tables of made-up runs, whose figures can be worked out by hand."""

import itertools
import json
import shlex
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from scipy.stats import bootstrap

from xtreme import UserError
from xtreme.data.writing import as_plain_text
from xtreme.studies.tables.formats.latex import as_latex
from xtreme.studies.tables.formats.markdown import as_markdown
from xtreme.studies.tables.formats.page import as_page
from xtreme.studies.tables.formats.records import as_records
from xtreme.studies.tables.runs import Experiment, TrackedRun
from xtreme.studies.tables.table import Choices, build_table

CLOCK = itertools.count()
AWKWARD = r"=a_b 5% & $\x$ <b>|*c* [d](e) #{~^}"


def run(model, errors, *overrides, data="river", seed=0, first=0, finished=True, observed=10.0, **tags):
    """A daily forecast of one step, so that each window's RMSE is the size of its error."""
    errors = np.atleast_1d(errors) * np.ones(max(np.size(errors), 40 * np.isscalar(errors)))
    origins = pd.Timestamp("2020-01-01") + pd.to_timedelta(first + np.arange(len(errors)), "D")
    predictions = pd.DataFrame(
        {"origin": origins, "time": origins + pd.Timedelta(days=1), "observed": observed}
    ).assign(predicted=observed + errors)
    parameters = {"data.name": data, "seed": str(seed), "data.horizon": "1d"}
    parameters |= dict(each.split("=") for each in overrides)
    usual = {
        "task": "forecast",
        "budget": "quick",
        "evaluated_on": "test",
        "inputs": "flow",
        "split": "a / b",
    }
    command = shlex.join(["xtreme", "train", f"model={model}", f"seed={seed}", *overrides])
    tags = usual | {"model": model, "data": data, "command": command} | tags
    metrics = {"windows": len(errors), "rmse": np.abs(errors).mean(), "kge": 1 - np.abs(errors).mean()}
    metrics["reference.persistence.rmse"] = 100.0 + len(errors)
    return TrackedRun(
        next(CLOCK), finished, parameters, tags, metrics if finished else {}, lambda _: predictions
    )


def table_of(*runs, name="test", plan=None, metrics=("rmse",), **choices):
    return build_table(Experiment(name, list(runs), plan or {}), Choices(metrics, **choices))


def records(*runs, **options):
    return as_records(table_of(*runs, **options)).set_index("row")


def test_seeds_give_a_mean_and_a_deviation_and_the_best_two_are_marked():
    runs = [run("a", 1.0), run("a", 3.0, seed=1), run("b", 1.5), run("c", 4.0)]
    found = records(*runs)
    assert found.loc["a", ["mean", "deviation", "seeds"]].tolist() == pytest.approx([2, 2**0.5, 2])
    assert found["rank"].to_dict() == {"a": 2, "b": 1, "c": 3, "persistence": 4}
    assert "| <ins>2.000 ± 1.414</ins> | +0.500 [+0.500, +0.500] |" in as_markdown(table_of(*runs))
    assert records(*runs, metrics=["kge"])["rank"]["b"] == 1


def test_rows_are_the_settings_that_vary_and_the_newest_run_counts():
    common = "training.epochs=3"
    sizes = [run("a", size / 8, f"model.hidden={size}", common) for size in (16, 8)]
    found = records(*sizes, run("a", 7.0, "model.hidden=8", common), run("b", 3.0, common))
    assert found["mean"].to_dict() == {"a, hidden=8": 7, "a, hidden=16": 2, "b": 3, "persistence": 140}
    assert list(found.index[:2]) == ["a, hidden=8", "a, hidden=16"]


def test_seeds_from_before_a_change_of_defaults_are_not_averaged_in():
    old, new = run("a", 1.0, seed=1), run("a", 3.0)
    old.parameters["model.hidden"], new.parameters["model.hidden"] = "8", "16"
    assert records(old, new)["mean"]["a"] == 3


def test_failed_and_absent_runs_show_as_missing():
    runs = run("a", 1.0), run("a", 2.0, data="lake"), run("b", 1.0, finished=False)
    text = as_markdown(table_of(*runs, plan={"variants": ["a", "b", "c"]}))
    assert "river: rmse | lake: rmse" in text
    assert "| b |  | n/a | n/a |\n| c |  | n/a | n/a |" in text


def test_observed_rain_is_an_upper_bound_and_never_the_best():
    found = records(run("a", 2.0), run("a", 1.0, "data.rain_forecast=observed"))
    assert found["kind"].to_dict() == {
        "a": "model",
        "persistence": "reference",
        "a, rain_forecast=observed": "bound",
    }
    assert found["rank"]["a"] == 1


def test_models_are_compared_on_the_windows_that_they_share():
    found = records(run("a", [9.0] * 10 + [1.0] * 30), run("b", [2.0] * 30, first=10))
    assert found["mean"].to_dict() == {"a": 1, "b": 2, "persistence": 130}


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"budget": "paper"}, "--budget paper"),
        ({"split": "a / c"}, "differ in split"),
        ({"evaluated_on": "validation"}, "differ in evaluated_on"),
        ({"data_checksums": json.dumps({"flow.csv": "2"})}, "different checksums"),
        ({"data_checksums": json.dumps({"other.csv": "2"})}, "different checksums"),
        ({"observed": 11.0}, "same observations"),
        ({"first": 50}, "same observations"),
    ],
)
def test_runs_that_cannot_be_compared_are_refused(other, message):
    same = {"data_checksums": json.dumps({"flow.csv": "1"})}
    with pytest.raises(UserError, match=message):
        table_of(run("a", 1.0, **same), run("b", 1.0, **same | other))


def test_the_papers_validation_is_another_split():
    runs = run("a", 1.0), run("a", 2.0, "task.validation=random")
    with pytest.raises(UserError, match=r"--where task\.validation=random"):
        table_of(*runs)
    assert records(*runs, where={"task.validation": ["random"]})["mean"]["a"] == 2


def test_the_interval_is_scipys_over_blocks_and_wider_than_over_windows():
    random = np.random.default_rng(0)
    shared, by_block = random.exponential(5, 400), random.normal(0.1, 0.3, 40)
    runs = run("a", 2 + shared), run("b", 2 + shared + by_block.repeat(10))
    found = records(*runs, block=pd.Timedelta(days=10)).loc["b"]
    blocks, windows = (
        bootstrap([values], np.mean, method="percentile", rng=0).confidence_interval
        for values in (by_block, by_block.repeat(10))
    )
    assert found.difference == pytest.approx(by_block.mean())
    assert (found.difference_low, found.difference_high) == pytest.approx(blocks, abs=0.01)
    assert found.difference_high - found.difference_low > 2.5 * (windows.high - windows.low)


def test_storms_are_drawn_whole():
    def storms(model, errors):
        made = run(model, errors, "data.split_by=series", task="maxima")
        made.predictions([])["series"] = np.arange(len(errors)) // 10
        made.metrics["rmse"] = np.sqrt(np.mean(errors**2))
        return made

    # One storm of five holds all of b's loss. Draws miss it with a chance of 0.33, hold it three times with
    # one of 0.051, and more often with one of 0.007.
    found = records(storms("a", np.ones(50)), storms("b", np.r_[np.ones(40), np.full(10, 4.0)])).loc["b"]
    assert (found.difference_low, found.difference_high) == pytest.approx((0, np.sqrt(0.4 + 0.6 * 16) - 1))


def test_published_figures_stand_beside_the_papers_own_data_alone():
    runs = [run("mseed", 1.0, data=data) for data in ("ross", "dornbirn")]
    text = as_markdown(table_of(*runs, name="mseed/baselines"))
    assert "| ross: rmse | published | dornbirn: rmse |\n" in text
    assert "| 4.21 |" in text
    assert "quoted, not reproduced" in text


def test_a_table_says_which_published_models_had_rain_and_where_ours_differ():
    runs = [run("seed", 1.0, data="ross"), run("mseed", 2.0, data="ross")]
    table = table_of(*runs, name="mseed/against_seed")
    assert [line.published_inputs for line in table.lines[:2]] == ["flow", "flow, rain"]
    assert "These read other inputs than the published models: mseed." in table.notes


def test_recipes_never_share_a_row_and_a_run_that_names_none_has_its_budgets():
    runs = run("a", 1.0), run("a", 2.0, recipe="published")
    assert records(*runs)["mean"].drop("persistence").to_dict() == {
        "a, recipe=tuned": 1,
        "a, recipe=published": 2,
    }
    assert "recipe=tuned" in table_of(*runs, where={"recipe": ["tuned"]}).notes[0]


@pytest.fixture
def awkward():
    runs = [run("a", error, data=AWKWARD, variant=name) for name, error in ((AWKWARD, 1.0), ("[b]", 2.0))]
    return table_of(*runs, name=AWKWARD)


def test_names_stay_text(awkward):
    markdown = MarkdownIt().enable("table").render(as_markdown(awkward))
    escaped = AWKWARD.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    assert f"<td>{escaped}</td>" in markdown
    assert f"<td>{escaped}</td>" in as_page(awkward)
    assert as_plain_text(as_records(awkward)).row[0] == f"'{AWKWARD}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex, with booktabs")
def test_the_latex_compiles(awkward, tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{as_latex(awkward)}\\end{{document}}", encoding="utf-8")
    made = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True)
    assert made.returncode == 0, made.stdout.decode(errors="replace")


def subset(model, error, count):
    made = run(model, np.full(count, error), f"task.test_windows={count}")
    made.metrics["windows_available"] = 40
    return made


def test_a_whole_test_beside_a_subset_is_scored_on_that_subset_and_says_so():
    runs = run("a", np.r_[np.full(10, 3.0), np.zeros(30)]), subset("b", 2.0, 10)
    assert records(*runs)["mean"][:2].tolist() == [3, 2]
    assert "10 windows that all runs share, scored anew, an even subset of 40" in table_of(*runs).notes[1]
    with pytest.raises(UserError, match=r"differ in task\.test_windows"):
        table_of(*runs, subset("c", 2.0, 20))


def test_more_floods_caught_and_fewer_false_alarms_rank_first_at_one_level_only():
    runs = run("a", 1.0), run("b", 2.0), run("c", 2.0, "task.flood_level=80")
    for each, caught in zip(runs, (2, 5, 1), strict=True):
        each.metrics.update(floods=6, floods_caught=caught, false_alarms=3 * caught, warning_hours=caught)
    shown = ["floods", "floods_caught", "false_alarms", "warning_hours"]
    text = as_markdown(table_of(*runs[:2], metrics=shown))
    assert "| 6 | **5** | <ins>15</ins> | **5.000** |" in text
    assert "with 6 floods, the counts are few" in text
    assert len(records(*runs)) == 4
    with pytest.raises(UserError, match=r"differ in task\.flood_level"):
        table_of(*runs, metrics=shown)


def test_floods_above_a_revised_file_of_levels_share_no_table():
    runs = [run(name, 1.0, "task.flood_level=levels.csv", flood_levels_checksum=name) for name in "ab"]
    for each in runs:
        each.metrics.update(floods_caught=3)
    assert len(records(*runs)) == 3
    with pytest.raises(UserError, match="differ in flood_levels_checksum"):
        table_of(*runs, metrics=["floods_caught"])


def test_rows_with_the_same_predictions_are_named():
    errors = np.arange(40.0)
    runs = [
        run("a", errors, "+label=x"),
        run("a", errors[:30], "+label=y"),
        run("b", -errors),
    ]  # b scores alike
    runs += [run("c", errors), run("c", errors + 1, seed=1), run("a", errors, "+label=x", seed=1)]
    (note,) = [note for note in table_of(*runs).notes if "same predictions" in note]
    assert note.startswith("river: 'a, label=x' and 'a, label=y' have the same predictions")
