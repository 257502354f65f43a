"""The Russian River at Guerneville, California: hourly flow, with two gauges upstream, 2002 to 2009."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from xtreme.data.checksum import checksums
from xtreme.data.download import RemoteFile, fetch
from xtreme.data.record import Record
from xtreme.data.sources.upstream import chosen_gauges


def load(
    flow: list[RemoteFile], upstream: dict[str, list[RemoteFile]], covariates: Sequence[str] = ()
) -> Record:
    files = {"flow": flow} | {name: upstream[name] for name in chosen_gauges("russian", covariates, upstream)}
    paths = {name: [fetch("russian", file) for file in parts] for name, parts in files.items()}
    flows = {name: _read(parts) for name, parts in paths.items()}
    return Record.from_frame(
        pd.DataFrame(flows, index=flows["flow"].asfreq("h").index),
        pd.Timedelta(hours=1),
        unit="ft³/s",
        credit="the UCB-USACE LSTM project",
        checksums=checksums(*(path for parts in paths.values() for path in parts)),
    )


def _read(paths: Sequence[Path]) -> pd.Series:
    flow = pd.concat(pd.read_csv(path, index_col="Date", parse_dates=True)["Observed"] for path in paths)
    return flow[(flow > 0) & ~flow.index.duplicated()]  # the source writes 0 for a missing reading
