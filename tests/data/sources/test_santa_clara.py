import io
import logging
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from xtreme.data.dataset import Dataset
from xtreme.data.download import RemoteFile
from xtreme.data.sources import santa_clara, santa_clara_statistics
from xtreme.data.splits import Period
from xtreme.data.windows import select_windows
from xtreme.errors import UserError
from xtreme.forecast.task import ForecastTask

FLOW = "id\tdatetime\tvalue\n2\t1988-01-01 15:00:00\t6\n0\t1988-01-01 14:30:00\t2\n1\t1988-01-01 14:45:00\t\n"
RAIN = "\tdatetime\tvalue\n0\t1988-01-01 14:30:00\t0\n1\t1988-01-01 14:45:00\t0.04\n"
EXPECTED = [[2, 0], [np.nan, 0.04], [6, np.nan]]


def zipped(stream, flow=FLOW, rain=RAIN):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(f"__MACOSX/._{stream}_S_fixed.csv", "resource fork")
        archive.writestr(f"data/flow/{stream}_S_fixed.csv", flow)
        archive.writestr(f"{stream}_R_fixed.csv", rain)
    return content.getvalue()


@pytest.fixture
def archive(server, cache):
    return RemoteFile("seed_datasets.zip", f"{server.url}/seed_datasets.zip")


@pytest.mark.parametrize("stream", ["Ross", "Saratoga", "UpperPen", "SFC"])
def test_a_stream_is_downloaded_read_and_described(stream, archive, server, configured, caplog):
    server.answer = lambda path: (200, zipped(stream))
    with caplog.at_level(logging.INFO, "xtreme"):
        record, _ = configured(stream.lower(), f"data.archive.url={archive.url}")
    assert_allclose(record.values, EXPECTED)
    assert f"This data is not the published {stream}" in caplog.text
    assert "the flow's min, 2.00 against 0.00" in record.notes[0]


def test_data_with_the_published_statistics_is_said_to_agree(monkeypatch):
    flow = pd.Series([0, 0, 0, 4.0], pd.date_range("2000", periods=4))
    figures = (0, 4, 1, 2, 2, 4)  # skewness and kurtosis as corrected for a sample's size
    monkeypatch.setitem(santa_clara_statistics._TABLE, "Ross", {"flow": figures})
    assert santa_clara_statistics.compare_with_published("Ross", {"flow": flow})[0]
    assert not santa_clara_statistics.compare_with_published("Ross", {"flow": flow * 1.03})[0]


def test_the_papers_dates_give_the_papers_forecasts(archive, server, configured):
    times = pd.date_range("2018-08-01", "2022-06-30", freq="15min")
    table = pd.DataFrame({"datetime": times, "value": np.arange(len(times)) % 7}).to_csv(sep="\t")
    server.answer = lambda path: (200, zipped("Ross", table, table))
    dataset = Dataset.prepare(*configured("ross", f"data.archive.url={archive.url}"))
    origins = select_windows(dataset, Period.TEST, stride=16).origins
    assert (len(origins), dataset.layout.label) == (1619, "ross (not the published data)")
    assert dataset.record.times[origins[-1] + 1] == np.datetime64("2022-05-28T16:30")

    task = ForecastTask(dataset, 0, validation="random", test="published")
    first_steps = dataset.record.times[np.sort([*task.pool.origins, *task.validation]) + 1]
    assert first_steps[-1].astype("datetime64[M]") == np.datetime64("2021-05")
    assert dataset.record.times[dataset.split.rows(Period.TRAINING)][-1] == np.datetime64("2021-08-31T23:15")
    assert task.rolling[Period.TEST].tolist() == origins[:1600].tolist()
    assert dataset.record.times[origins[1599] + 1] == np.datetime64("2022-05-25T12:30")


def test_unpacked_files_need_no_download(archive, server, cache):
    zipfile.ZipFile(io.BytesIO(zipped("SFC"))).extractall(cache / "santa_clara")
    assert_allclose(santa_clara.load("SFC", archive).values, EXPECTED)
    assert server.requests == []


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (
            (503, b""),
            r"seed_datasets.zip answered .* save it as .*Ross_S_fixed.csv and Ross_R_fixed.csv .* in .*santa_clara",
        ),
        ((200, b"<html>moved</html>"), "not a whole zip"),
        ((200, zipped("SFC")), "holds no Ross_S_fixed.csv"),
        ((200, zipped("Ross", flow=FLOW.replace("\t", ","))), "not as its authors publish it"),
    ],
    ids=["unavailable", "web page", "other stream", "other layout"],
)
def test_no_other_data_is_substituted(answer, message, archive, server):
    server.answer = lambda path: answer
    with pytest.raises(UserError, match=message):
        santa_clara.load("Ross", archive)
