"""How `xtreme frequency` grows with the number of simulated sites: `python -m benchmarks.sites [FLAG ...]`."""

import contextlib
import io
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from xtreme.cli.frequency import main

_YEARS = 50
_MOST = 12  # times as long for ten times the sites


def processor_seconds(sites: int, flags: list[str]) -> float:
    """Of the whole command, with its page and its CSV table, but without imports."""
    reduced = np.random.default_rng(0).gumbel(size=sites * _YEARS)
    peaks = pd.DataFrame(
        {
            "site": np.repeat([f"S{number}" for number in range(sites)], _YEARS),
            "year": np.tile(1970 + np.arange(_YEARS), sites),
            "peak": (100 + 300 * np.expm1(0.1 * reduced)).round(1),
        }
    )
    with tempfile.TemporaryDirectory() as name, contextlib.redirect_stdout(io.StringIO()):
        file, page, table = (str(Path(name) / each) for each in ("peaks.csv", "page.html", "table.csv"))
        peaks.to_csv(file, index=False)
        with contextlib.redirect_stderr(io.StringIO()):
            start = time.process_time()
            main([file, "--output", page, "--csv", table, *flags])
            return time.process_time() - start


if __name__ == "__main__":
    _, few, many = (processor_seconds(sites, sys.argv[1:]) for sites in (13, 100, 1000))
    print(
        f"100 sites: {few:.1f} s. 1,000 sites: {many:.1f} s, {many / few:.1f} times as long (at most {_MOST})."
    )
    sys.exit(many > _MOST * few)
