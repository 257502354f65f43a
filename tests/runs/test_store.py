import signal
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import Engine, event

from xtreme.runs.store import Store, sqlite_uri
from xtreme.runs.tracking import Tracker


def test_ctrl_c_in_the_middle_of_a_write_leaves_the_store_unlocked(workspace, monkeypatch):
    database, interrupted = workspace.path / "outputs/mlflow.db", []
    monkeypatch.setenv("MLFLOW_TRACKING_URI", sqlite_uri(database))

    def interrupt(connection, cursor, statement, *_):
        if statement.startswith("INSERT INTO metrics") and not interrupted:
            interrupted.append(statement)
            signal.raise_signal(signal.SIGINT)

    tracker, before = Tracker(Store(), "stopped"), signal.signal(signal.SIGINT, signal.default_int_handler)
    event.listen(Engine, "after_cursor_execute", interrupt)
    try:
        with pytest.raises(KeyboardInterrupt), tracker.running("run", workspace.path):
            tracker.log_figures({"rmse": 2.0})
    finally:
        event.remove(Engine, "after_cursor_execute", interrupt)
        signal.signal(signal.SIGINT, before)
    with closing(sqlite3.connect(database)) as store:
        assert store.execute("SELECT status FROM runs").fetchall() == [("KILLED",)]
        assert store.execute("SELECT value FROM metrics").fetchall() == [(2.0,)]
