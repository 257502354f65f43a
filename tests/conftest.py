import logging
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["tests.workspace"]

if sys.platform == "win32":  # these send POSIX signals, or set POSIX limits
    collect_ignore = ["benchmarks", "data/test_download.py", "training/test_threads.py"]
    collect_ignore += ["runs/test_faults.py", "runs/test_requeueing.py", "runs/test_clusters.py"]

SHARED = Path(__file__).parents[2] / "shared"

# Tests run in parallel, so each process, and each command that it starts, takes one core.
os.environ["OMP_NUM_THREADS"] = "1"
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.pop("MLFLOW_TRACKING_URI", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def default_logging():
    """A command that an earlier test ran in this process leaves its logging set up for a terminal."""
    logger = logging.getLogger("xtreme")
    logger.handlers, logger.propagate = [], True
    logger.setLevel(logging.NOTSET)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and agency files, which is not part of the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data in ../shared, which is absent")
    return SHARED


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes to a file, and gives its path as text."""

    def save(content, name="flow.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / name)

    return save


@pytest.fixture
def read(saved):
    """The record of a file with this content."""
    from xtreme.data.sources import file
    from xtreme.reading import ReadOptions

    def read(content, column=None, **options):
        return file.load(saved(content) + (f":{column}" if column else ""), read=ReadOptions(**options))

    return read
