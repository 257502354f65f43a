import errno
import json
import os
import signal

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.commands import Command
from tests.networks import CALM, END, HOUR, SPREAD, call, issue, network, save_persistence, then
from xtreme import UserError
from xtreme.operations.archive import batches
from xtreme.operations.job import archived

JOB = (
    "predict",
    "checkpoint=model.ckpt",
    "data.target=now.csv:flow",
    "data.rain=now.csv:rain",
    "archive=archive",
)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_it_holds_each_forecast_as_it_was_issued(tmp_path, zone):
    readings = network(on_time=CALM, late=CALM[:-2]).tz_localize(zone)
    call(tmp_path, readings, None, [2.5, 3], SPREAD)
    kept, given = (
        each.sort_values(["series", "time"]) for each in (pd.read_parquet(tmp_path), SPREAD.predict(readings))
    )
    assert kept.time.tolist() == given.time.tolist()
    np.testing.assert_allclose(kept[given.columns[2:]], given[given.columns[2:]], rtol=1e-6)
    first = kept.groupby("series").first().loc[["on_time", "late"]]
    status = SPREAD.warning(readings, threshold=[2.5, 3])
    assert (first.issued.tolist(), first.chance.tolist()) == (status.origin.tolist(), status.chance.tolist())
    assert [*map(json.loads, first.levels)] == status.levels.tolist()
    assert (first.called - first.issued).tolist() == [0 * HOUR, 2 * HOUR]
    assert ["readings are missing" in each for each in first.warnings] == [False, True]
    assert set(kept.model) == {"model@1"} and set(kept.format_version) == {1}


def test_a_repeated_call_adds_nothing_and_a_late_gauge_is_added_when_it_comes(tmp_path):
    for readings in [network(a=CALM, b=CALM[:-1])] * 2 + [network(a=CALM, b=CALM)] * 2:
        call(tmp_path, readings)
    counts = pd.read_parquet(tmp_path).groupby(["series", "issued"]).size()
    assert counts.to_dict() == {("a", END): 24, ("b", END - HOUR): 24, ("b", END): 24}
    assert sum(map(len, batches(tmp_path, ["predicted"]))) == 72


def test_a_call_reads_no_file_but_that_of_its_own_period(tmp_path):
    call(tmp_path, CALM)
    (earlier,) = tmp_path.glob("*/*.parquet")
    earlier.write_bytes(b"damaged")
    call(tmp_path, CALM.shift(24, freq="h"))
    with pytest.raises(UserError, match="is damaged"):
        call(tmp_path, CALM)
    assert earlier.read_bytes() == b"damaged"


@pytest.mark.parametrize(("readings", "identity"), [(CALM, "other@2"), (CALM * 2, "model@1")])
def test_another_forecast_for_the_same_time_is_not_dropped_in_silence(tmp_path, readings, identity):
    assert call(tmp_path, CALM).keep() == ""
    assert "keeps its earlier forecast" in call(tmp_path, readings, identity=identity).keep()


def test_a_full_disk_loses_no_forecast_and_no_message(tmp_path, monkeypatch):
    def fill_up(table, path, **options):
        path.write_bytes(b"PAR1")
        raise OSError(errno.ENOSPC, "No space left on device")

    call(tmp_path, then(5))
    with monkeypatch.context() as patch, pytest.raises(UserError, match="No space left"):
        patch.setattr(pq, "write_table", fill_up)
        call(tmp_path, then(5, 11))
    assert len(pd.read_parquet(tmp_path)) == 24
    assert [each.kind for each in call(tmp_path, then(5, 11)).changes] == ["begins"]
    assert len(pd.read_parquet(tmp_path)) == 48


def test_what_it_cannot_add_to_is_refused(tmp_path):
    call(tmp_path / "archive", CALM)
    with pytest.raises(UserError, match="holds other files"):
        call(tmp_path, CALM)
    with pytest.raises(UserError, match="have a zone"):
        call(tmp_path / "archive", CALM.tz_localize("UTC"))
    (tmp_path / "archive/_archive.json").write_text('{"format_version": 2}')
    with pytest.raises(UserError, match="has format 2"), archived(tmp_path / "archive", *issue(CALM), ""):
        pass


@pytest.fixture
def folder(tmp_path):
    save_persistence(tmp_path / "model.ckpt")
    then(5, 11, 12, 13).to_csv(tmp_path / "now.csv")
    return tmp_path


def at(hours):
    return *JOB, "threshold=[10,20]", f"origin={(END + hours * HOUR).isoformat()}"


def die_while_writing():
    def write(table, path, **options):
        path.write_bytes(b"PAR1")
        os.kill(os.getpid(), signal.SIGKILL)

    pq.write_table = write


def test_the_command_prints_only_changes_and_survives_a_kill(folder):
    assert Command(folder, *at(1), "page=network.html").succeeds() == ""
    assert "No warning" in (folder / "network.html").read_text(encoding="utf-8")
    killed = Command(folder, *at(2), before=die_while_writing)
    assert killed.exit_code() == -signal.SIGKILL and "A FLOOD WARNING STANDS" in killed.output
    assert len(pd.read_parquet(folder / "archive")) == 24
    output = Command(folder, *at(2), "--json").succeeds()
    assert [each["kind"] for each in json.loads(output[output.index("{\n") :])["changes"]] == ["begins"]
    assert len(pd.read_parquet(folder / "archive")) == 48 and not [*folder.rglob(".partial-*")]
    assert Command(folder, *at(6)).succeeds() == ""  # late, which would draw a warning without an archive


def test_jobs_at_once_lose_nothing_and_report_once(folder):
    jobs = [Command(folder, *at(hours)) for hours in (2, 3, 3, 4)]
    assert sum("warning begins" in job.succeeds() for job in jobs) == 1
    assert pd.read_parquet(folder / "archive").groupby("issued").size().tolist() == [24] * 3


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("page=archive/a.html", "must hold nothing else"),
        ("page=now.csv", "HTML"),
        ("data.rain_scenario=50/10h", "scenario"),
    ],
)
def test_outputs_that_would_do_harm_are_refused(folder, setting, words):
    assert words in Command(folder, *JOB, setting).fails()
