"""`xtreme.Run`."""

import html
import json
from functools import cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from xtreme.errors import UserError
from xtreme.interface.loading import Model, load
from xtreme.runs.folder import RunFolder


class Run:
    """A finished run, from `xtreme.train` or from a command. A notebook shows it as its report.

    Args:
        folder: The run's folder.
        trust: Let its checkpoint name a model class outside this package.

    >>> import xtreme
    >>> from xtreme.data.sources.example import tables
    >>> readings = tables()["flow.csv"]
    >>> _ = xtreme.train("persistence", readings, budget="smoke", folder="gauge", settings={"plots": False})
    >>> round(Run("gauge").metrics["skill"], 3)
    0.0
    """

    def __init__(self, folder: str | PathLike[str], *, trust: bool = False) -> None:
        self.folder: Path = Path(folder).resolve()
        self.is_trusted = trust
        if not RunFolder(self.folder).is_finished():
            raise UserError(f"{folder} holds no finished run.")

    @cached_property
    def metrics(self) -> dict[str, float]:
        """The test figures, in the data's own units."""
        return dict(json.loads((self.folder / "metrics.json").read_bytes()))

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """The test predictions beside what was observed, or a generator's samples."""
        return pd.read_parquet(self.folder / "predictions.parquet")

    @cached_property
    def model(self) -> Model:
        """What `xtreme.load(run.folder)` gives."""
        return load(self.folder, trust=self.is_trusted)

    def __repr__(self) -> str:
        return f"xtreme.Run({str(self.folder)!r})"

    def _repr_html_(self) -> str:
        # In a frame, so that the report's styles stay out of the notebook.
        page = html.escape((self.folder / "report.html").read_text(encoding="utf-8"))
        size = "width: 100%; height: 40rem; border: 0"
        return f'<iframe title="The report" sandbox="allow-scripts" srcdoc="{page}" style="{size}"></iframe>'
