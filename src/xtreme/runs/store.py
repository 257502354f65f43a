"""The MLflow store: where it is, and how to open it while other runs do the same."""

import logging
import os
import shutil
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import unquote, urlsplit

import requests
from filelock import FileLock

from xtreme.atomic import atomic_path
from xtreme.errors import UserError

_SQLITE = "sqlite:///"
# MLflow's own defaults retry a dead server for minutes, and report usage to its makers.
_ENVIRONMENT = {
    "MLFLOW_CONFIGURE_LOGGING": "false",  # or its import would close every log file of the program
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}
# The UI lists the experiment under this kind.
_EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}


class Store:
    def __init__(self) -> None:
        self.uri = os.environ.get("MLFLOW_TRACKING_URI") or sqlite_uri(_recovered(Path("outputs/mlflow.db")))
        self.database = _database_at(self.uri) if self.uri.startswith(_SQLITE) else None
        self.is_server = self.uri.startswith(("http://", "https://"))

    def __str__(self) -> str:
        """The address without any password in it."""
        credentials, at, _ = urlsplit(self.uri).netloc.rpartition("@")
        return self.uri.replace(credentials + at, "", 1) if at else self.uri

    def refuse_if_missing(self) -> None:
        if self.database and not self.database.exists():
            raise UserError(f"there are no runs in {self.database}. Train first, or go to where you trained.")

    def client(self) -> Any:
        """An `MlflowClient`. MLflow is imported only here and later, once its environment is set."""
        self._check_server()
        for name, value in _ENVIRONMENT.items():
            os.environ.setdefault(name, value)
        from mlflow import MlflowClient

        logging.getLogger("mlflow").setLevel(logging.ERROR)
        with self._creating():
            client = MlflowClient(self.uri)
        return _Uninterrupted(client) if self.database else client

    def experiment_id(self, client: Any, name: str) -> str:
        """The id of the experiment `name`, which is created if it is new."""
        from mlflow.exceptions import MlflowException

        artifacts = _artifact_uri(self.database.parent / "artifacts") if self.database else None
        with self._creating():
            try:
                if client.get_experiment_by_name(name) is None:
                    client.create_experiment(name, artifacts, _EXPERIMENT_TAGS)
            except MlflowException as error:
                if error.error_code != "RESOURCE_ALREADY_EXISTS":  # another machine was first
                    raise
            experiment = client.get_experiment_by_name(name)
        if experiment.lifecycle_stage == "deleted":
            raise UserError(
                f"the MLflow experiment '{name}' was deleted. A new run can take another study=NAME. To restore "
                f"it, set MLFLOW_TRACKING_URI to {self} and run: mlflow experiments restore "
                f"--experiment-id {experiment.experiment_id}"
            )
        return experiment.experiment_id

    def reason(self, error: BaseException) -> str:
        return (str(error).strip() or repr(error)).splitlines()[0].replace(self.uri, str(self))[:300]

    def _check_server(self) -> None:
        if not self.is_server:
            return
        try:
            requests.get(f"{self.uri.rstrip('/')}/health", timeout=4)
        except requests.exceptions.SSLError:
            pass  # it answers; MLflow has its own certificate settings
        except requests.RequestException as error:
            raise UserError(
                f"the MLflow tracking server {self} is unreachable. "
                "Start it, or unset MLFLOW_TRACKING_URI to track under outputs/."
            ) from error

    @contextmanager
    def _creating(self) -> Iterator[None]:
        """One process at a time: two that create the same tables at once both crash."""
        try:
            with FileLock(f"{self.database}.lock") if self.database else nullcontext():
                yield
        except Exception as error:  # each of MLflow's back ends has its own kinds
            raise UserError(f"the MLflow store {self} cannot be opened: {self.reason(error)}") from error


class _Uninterrupted:
    """A client whose calls end before Ctrl-C takes effect: a write that is cut off can keep SQLite locked."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._client, name)
        return _signals_held()(member) if callable(member) else member


@contextmanager
def _signals_held() -> Iterator[None]:
    held: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()  # no other runs a handler
    handled = [number for number in signal.valid_signals() if is_main and callable(signal.getsignal(number))]
    handlers = {number: signal.signal(number, lambda number, _: held.append(number)) for number in handled}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in held:
            signal.raise_signal(caught)


def sqlite_uri(database: Path) -> str:
    """In an address, `%` begins an escape and `?` the options."""
    return _SQLITE + str(database.resolve()).replace("%", "%25").replace("?", "%3F")


def _artifact_uri(folder: PurePath) -> str:
    """MLflow refuses a `file:` address with a host, so a folder on a Windows share keeps its own form."""
    return str(folder).replace("%", "%25") if folder.drive.startswith("\\\\") else folder.as_uri()


def _database_at(uri: str) -> Path:
    return Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0])).resolve()


def _recovered(database: Path) -> Path:
    """Releases up to 0.2.0 took such a folder's path for an address, and so kept its database elsewhere."""
    misplaced = _database_at(str(database.resolve()))
    if not database.exists() and database.with_name("artifacts").is_dir() and misplaced.is_file():
        with FileLock(f"{database}.lock"):
            if not database.exists():  # or another run was first
                with atomic_path(database) as scratch:
                    shutil.copyfile(misplaced, scratch)
    return database


def all_runs(client: Any, experiment_ids: list[str], condition: str = "") -> Iterator[Any]:
    """Newest first, over as many pages as it takes."""
    page = client.search_runs(experiment_ids, condition)
    yield from page
    while page.token:
        page = client.search_runs(experiment_ids, condition, page_token=page.token)
        yield from page
