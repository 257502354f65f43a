"""MLflow's UI, served from this process and opened on the runs."""

import logging
import os
import socket
import warnings
from pathlib import Path
from typing import Any

from xtreme.errors import UserError
from xtreme.runs.store import Store

_MODE = "machine_learning"
# The UI keeps these in the browser. Left alone, it begins in its mode for language models, which shows no
# runs, and with a chat panel over the last columns.
_FIRST_VISIT = f"""<script>
localStorage["mlflow.workflowType_v1"] ??= '"{_MODE}"';
localStorage["mlflow.assistant.fab.autoOpenedOnFirstLoad_v1"] ??= "true";
</script>"""


def runs_page(server: str, client: Any) -> str:
    """The address of the runs of the experiment that had the latest one."""
    experiments = [each.experiment_id for each in client.search_experiments()]
    latest = client.search_runs(experiments, max_results=1) if experiments else []
    page = f"/{latest[0].info.experiment_id}/runs" if latest else ""
    return f"{server.rstrip('/')}/#/experiments{page}?workflowType={_MODE}"


def listen(port: int) -> socket.socket:
    """A browser that comes before the server is ready then waits, and is not refused."""
    try:
        return socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        reason = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise UserError(f"cannot serve on port {port} ({reason}). Choose another with --port.") from error


def serve(store: Store, listening: socket.socket) -> None:
    """As `mlflow server` does, without its second process, and without its jobs for language models."""
    with warnings.catch_warnings(action="ignore"):  # they are for MLflow's developers
        import uvicorn
        from mlflow.server import app as pages
        from mlflow.server import constants
        from mlflow.server.fastapi_app import app

    os.environ.setdefault("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    os.environ |= {
        constants.BACKEND_STORE_URI_ENV_VAR: store.uri,
        constants.REGISTRY_STORE_URI_ENV_VAR: store.uri,
        # For runs that name this server in MLFLOW_TRACKING_URI.
        constants.SERVE_ARTIFACTS_ENV_VAR: "true",
        constants.ARTIFACT_ROOT_ENV_VAR: "mlflow-artifacts:/",
        constants.ARTIFACTS_DESTINATION_ENV_VAR: "./mlartifacts",
    }
    index = Path(pages.static_folder, "index.html").read_text(encoding="utf-8")
    view, _ = pages.url_map.bind("").match("/")
    pages.view_functions[view] = lambda: index.replace("</head>", f"{_FIRST_VISIT}</head>", 1)
    config = uvicorn.Config(app, log_level="warning", lifespan="off", timeout_graceful_shutdown=2)
    server = uvicorn.Server(config)
    # A download that Ctrl-C cuts off would print a traceback.
    logging.getLogger("uvicorn.error").addFilter(lambda _: not server.should_exit)
    server.run([listening])
