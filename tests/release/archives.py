"""Unpacks what a release stored."""

import sqlite3
import tarfile
from contextlib import closing

import pandas as pd

_PATHS_IN_A_STORE = {"experiments": "artifact_location", "runs": "artifact_uri", "tags": "value"}


def unpacked(archive, made_in, folder):
    """As if the release had written the archive in `folder`."""
    with tarfile.open(archive) as opened:
        opened.extractall(folder, filter="data")
    for state in folder.rglob("run.json"):
        state.write_text(state.read_text().replace(str(made_in), str(folder)))
    with closing(sqlite3.connect(folder / "outputs/mlflow.db")) as store, store:
        for table, column in _PATHS_IN_A_STORE.items():
            change = f"UPDATE {table} SET {column} = replace({column}, ?, ?)"
            store.execute(change, (str(made_in), str(folder)))
    return folder


def assert_as_recorded(now, path):
    """A table may have gained columns since."""
    columns = pd.read_csv(path, nrows=0).columns
    then = pd.read_csv(path, parse_dates=list(now[columns].select_dtypes("datetime").columns))
    known = then.columns[then.notna().any()]
    assert now[columns.difference(known)].isna().all(axis=None)
    pd.testing.assert_frame_equal(now[known], then[known], check_dtype=False, rtol=1e-3, atol=1e-4)
