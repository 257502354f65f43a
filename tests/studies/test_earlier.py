from pathlib import Path

import pandas as pd

from tests.rivers import gauges
from xtreme.runs.configs import compose_run
from xtreme.runs.run import start_run
from xtreme.runs.spec import RunSpec
from xtreme.studies.earlier import EarlierRuns


def test_a_run_is_not_taken_for_done_once_its_file_of_levels_is_revised(workspace, monkeypatch):
    monkeypatch.chdir(workspace.path)
    pd.concat(gauges(), names=["site"]).to_csv("gauge.csv")
    Path("levels.csv").write_text("g0,5\n")
    settings = ["model=persistence", "data.series=site", "task.flood_level=levels.csv", "plots=false"]
    config = compose_run([*workspace.data, *workspace.sizes, *settings])
    start_run(config, Path("run"))
    assert len(EarlierRuns("xtreme").alike(RunSpec.of(config))) == 1
    Path("levels.csv").write_text("g0,8\n")
    assert not EarlierRuns("xtreme").alike(RunSpec.of(config))
