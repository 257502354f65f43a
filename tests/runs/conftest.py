import os
import signal
import subprocess
import sys
import time

import pytest
import requests

from tests.commands import free_port


@pytest.fixture
def server(workspace):
    port = free_port()
    process = subprocess.Popen(
        [sys.executable, "-m", "xtreme", "ui", "--port", str(port)],
        cwd=workspace.path,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    process.address = f"http://127.0.0.1:{port}"
    try:
        for _ in range(600):
            try:
                requests.get(f"{process.address}/health", timeout=60)
                break
            except requests.ConnectionError:
                assert process.poll() is None
                time.sleep(0.5)
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
