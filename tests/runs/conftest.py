import re
import subprocess
import sys

import pytest
import requests


@pytest.fixture
def server(workspace):
    """`xtreme ui`, with the address that it printed."""
    command = [sys.executable, "-m", "xtreme", "ui", "--port", "0"]
    with subprocess.Popen(command, cwd=workspace.path, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.printed, process.address = re.search(
                r"(http://[^/]+)\S*", process.stdout.readline()
            ).group(0, 1)
            requests.get(f"{process.address}/health", timeout=600).raise_for_status()
            yield process
        finally:
            process.kill()
