"""The pictures of guides/design-flood.md: `python docs/pictures/draw_design_flood.py`."""

from pathlib import Path

import xtreme
from xtreme.data.sources.example import tables


def draw(folder: Path = Path(__file__).parent) -> None:
    peaks = tables()["peaks.csv"].set_index("year").peak.rename("simulated peak (m³/s)")
    results = {
        "compare": xtreme.frequency(peaks, "gev,gumbel,lp3", periods=[10, 100, 500]),
        "history": xtreme.frequency(
            peaks, "lp3", perception="1850-1963:350", interval="1882:420-500", confidence=0.9
        ),
    }
    for name, result in results.items():
        result.plot().savefig(folder / f"design-flood-{name}.png", dpi=80)


if __name__ == "__main__":
    draw()
