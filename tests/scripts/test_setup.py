"""The set-up, in a copy of the project, with stand-ins for nvidia-smi and for the environment's programs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.stand_ins import needs_sh, program

ROOT = Path(__file__).parents[2]
pytestmark = needs_sh


@pytest.fixture
def project(tmp_path):
    root = tmp_path / "my project"
    shutil.copytree(ROOT / "scripts", root / "scripts")
    for name in ("pyproject.toml", "src/xtreme/training/nvidia.py"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, root / name)
    (root / "requirements.lock").write_text("numpy==2.0\ntorch==2.13.0\ntorchmetrics==1.9\n")
    for name in ("python", "pip", "xtreme", "ruff", "mypy", "lint-imports"):
        refuse = 'case "$*" in *"${REFUSED:-nothing}"*) exit 3;; esac'
        program(root / ".venv/bin" / name, f'echo {name} "$@" >>"$CALLS"; {refuse}')
    return root


def calls(project, script, *arguments, card=None, code=0, **variables):
    """What the script asked of the environment's programs, less the options that every install has."""
    program(project / "driver/nvidia-smi", f"echo '{card}'" if card else "exit 9")
    (log := project / "calls").write_text("")
    variables |= {"PATH": f"{project}/driver:{os.environ['PATH']}", "CALLS": log, "PYTHON": sys.executable}
    done = subprocess.run([project / "scripts" / script, *arguments], env=os.environ | variables)
    assert done.returncode == code
    lines = [line.partition(" --quiet")[0] for line in log.read_text().splitlines()]
    return [
        line.removeprefix("python -m ") for line in lines if " -c " not in line and "compileall" not in line
    ]


def test_torch_comes_first_and_alone_and_only_once(project):
    train = "xtreme train model=a,b"
    installs = ["pip install torch==2.13.0", f"pip install --editable {project}"]
    assert calls(project, "train", "model=a,b") == [*installs, train]
    assert calls(project, "train", "model=a,b") == [train]
    assert calls(project, "test")[1] == f"pip install --editable {project}[dev]"
    assert calls(project, "train", "model=a,b") == [train]
    (project / "requirements.lock").write_text("torch==2.14.0\n")
    assert calls(project, "train")[0] == "pip install torch==2.14.0"


@pytest.mark.parametrize(
    ("card", "build"),
    [
        ("NVIDIA GeForce RTX 4090, 581.29, 8.9", "cu130"),
        ("NVIDIA GeForce RTX 3060, 560.35.03, 8.6", "cu126"),
        ("NVIDIA GeForce GTX 1080, 581.29, 6.1", "cu126"),
        ("NVIDIA GeForce RTX 5080, 576.02, 12.0", "cu130"),
        ("GPU 0: NVIDIA RTX A4000 (UUID: GPU-1)", "cu130"),
    ],
)
def test_a_card_gets_the_build_that_its_driver_runs(project, card, build):
    first = calls(project, "train", card=card)[0]
    assert (
        first
        == f"pip install torch==2.13.0+{build} --extra-index-url https://download.pytorch.org/whl/{build}"
    )


def test_without_pytorchs_index_the_usual_build_is_installed(project, capfd):
    assert calls(project, "train", card="RTX", REFUSED="+cu130")[1] == "pip install torch==2.13.0"
    assert "may not use the GPU" in capfd.readouterr().err


def test_a_failure_stops_the_script_and_the_next_call_tries_again(project):
    assert calls(project, "train", code=3, REFUSED="--editable")[-1].startswith("pip install --editable")
    assert calls(project, "train")[0] == "pip install torch==2.13.0"
    assert calls(project, "test", code=3, REFUSED="format")[-1] == "ruff format --check ."
    *checks, tests = calls(project, "test", "-k", "gev")
    assert checks[2:] == ["mypy", "lint-imports"] and tests.startswith("pytest") and tests.endswith("-k gev")


def test_the_workflow_calls_scripts_that_exist():
    jobs = yaml.safe_load((ROOT / ".github/workflows/checks.yml").read_bytes())["jobs"]
    commands = [step["run"] for job in jobs.values() for step in job["steps"] if "run" in step]
    scripts = {command.split()[0] for command in commands if not command.startswith(".venv")}
    assert scripts == {".ci/run", "scripts/train", "scripts\\train.cmd"}
    assert all((ROOT / each.replace("\\", "/")).is_file() for each in scripts)
