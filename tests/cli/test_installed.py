import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, check=False, **options
    )


def test_the_wheel_trains_from_any_folder(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    assert (
        str(tmp_path)
        in python("-c", "from xtreme.runs.configs import CONFIGS; print(CONFIGS)", **options).stdout
    )
    run = python("-m", "xtreme", "train", "budget=smoke", "data.years=1", **options)
    assert run.returncode == 0, run.stderr
    assert len(list(tmp_path.glob("outputs/runs/*/report.html"))) == 1


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--help", "predict"),
        ("list", "mseed"),
        ("train --help", "hidden"),
        ("predict --help", "origin"),
        ("train model.hiden=1", "error: 'model.hiden' is not a setting. Did you mean 'model.hidden'?"),
    ],
)
def test_help_and_typing_errors_do_not_wait_for_torch(arguments, expected, tmp_path):
    run = python("-X", "importtime", "-m", "xtreme", *arguments.split(), cwd=tmp_path)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert expected in run.stdout + run.stderr
    assert not imported & {"torch", "mlflow", "pandas"}
