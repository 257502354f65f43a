"""Whether files are the papers' own. The archive has no published checksum, so its statistics must tell."""

import math

import numpy as np
import pandas as pd

# Table 1 of the MSEED paper.
_NAMES = ("min", "max", "mean", "std. deviation", "skewness", "kurtosis")
_TABLE: dict[str, dict[str, tuple[float | None, ...]]] = {
    "Ross": {"flow": (0, 1440, 2.91, 24.43, 19.84, 523.16), "rain": (0, 0.43, None, None, 18.11, 524.93)},
    "Saratoga": {
        "flow": (0, 2210, 5.77, 26.66, 19.5, 697.78),
        "rain": (0, 4.01, None, None, 68.31, 17037.06),
    },
    "UpperPen": {
        "flow": (0, 830, 6.66, 21.28, 13.42, 262.18),
        "rain": (0, 7.68, None, None, 413.02, 254167.52),
    },
    "SFC": {"flow": (0, 7200, 20.25, 110.03, 18.05, 555.18), "rain": (0, 8.34, None, None, 406.11, 312091.6)},
}
# The training period's mean and deviation of log(1 + x), from the saved output of the authors' example notebooks.
_LOGARITHMS = {("SFC", "flow"): (1.3894, 1.423602), ("SFC", "rain"): (0.000720745, 0.00735951)}
_START, _TRAINING_END, _TEST_END = "1988-01-01 14:30", "2021-08-31 23:15", "2022-05-31 23:30"
# The table has two decimals, and does not say whether its kurtosis is the excess one.
_SHARE, _ROUNDING = 0.015, 0.005
_SHARE_OF_LOGARITHMS = 1e-3
_SHOWN = 4


def compare_with_published(stream: str, series: dict[str, pd.Series]) -> tuple[bool, str]:
    """Whether `flow` and `rain` agree with the published statistics, and a sentence that says so."""
    differences = [each for name, values in series.items() for each in _differences(stream, name, values)]
    if not differences:
        return True, f"The data agrees with the published statistics of {stream} (MSEED paper, Table 1)."
    more = f"; and {len(differences) - _SHOWN} more" if len(differences) > _SHOWN else ""
    return False, (
        f"This data is not the published {stream}, so its figures cannot be compared with the papers'. "
        f"It differs from their statistics in: {'; '.join(differences[:_SHOWN])}{more}."
    )


def _differences(stream: str, name: str, values: pd.Series) -> list[str]:
    # Nor does the table say whether it covers the whole file, or only the years that the papers use.
    found = min((_from_table(stream, name, part) for part in (values, values[_START:_TEST_END])), key=len)
    if published := _LOGARITHMS.get((stream, name)):
        logarithms = np.log1p(values[_START:_TRAINING_END].clip(lower=0))
        own = {"mean": logarithms.mean(), "deviation": logarithms.std(ddof=0)}
        found += [
            f"the {figure} of log(1 + {name}), {value:.6g} against {theirs:.6g}"
            for (figure, value), theirs in zip(own.items(), published, strict=True)
            if not math.isclose(value, theirs, rel_tol=_SHARE_OF_LOGARITHMS)
        ]
    return found


def _from_table(stream: str, name: str, values: pd.Series) -> list[str]:
    own = (values.min(), values.max(), values.mean(), values.std(), values.skew(), values.kurt())
    return [
        f"the {name}'s {figure}, {value:,.2f} against {theirs:,.2f}"
        for figure, value, theirs in zip(_NAMES, own, _TABLE[stream][name], strict=True)
        if theirs is not None and not math.isclose(value, theirs, rel_tol=_SHARE, abs_tol=_ROUNDING)
    ]
