"""`xtreme ui`."""

import argparse
import os
import sys

from xtreme.errors import UserError


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser("xtreme ui", description="Serve the tracked runs on this machine.")
    parser.add_argument("--port", type=int, default=5000)
    options = parser.parse_args(arguments)

    from xtreme.runs.store import Store

    store = Store()
    if store.is_server:
        print(f"The runs are on a tracking server. Open {store}")
        return
    if store.database and not store.database.exists():
        raise UserError(f"there are no runs in {store.database}. Train first, or go to where you trained.")

    from xtreme.runs.tracking import close_abandoned_runs

    close_abandoned_runs(store.client())
    address = f"http://127.0.0.1:{options.port}/#/experiments"
    print(f"Open {address} (Ctrl-C stops the server)", flush=True)
    server = ["server", "--backend-store-uri", store.uri, "--port", str(options.port), "--workers", "1"]
    # Its background jobs serve features for language models, and cost a gigabyte of memory.
    environment = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", **os.environ}
    os.execve(sys.executable, [sys.executable, "-m", "mlflow", *server], environment)
