import subprocess
import sys
from pathlib import Path


def test_a_hydra_application_is_left_as_it_was(workspace):
    program = Path(__file__).with_name("application.py")
    done = subprocess.run([sys.executable, program], cwd=workspace.path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert [run.info.status for run in workspace.runs()] == ["FINISHED"]
