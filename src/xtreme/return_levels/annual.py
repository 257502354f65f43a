"""A record of one peak a year, and the sample that its codes make of it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.evt.history import NO_VALUE
from xtreme.evt.sample import FlowInterval, Sample, Values
from xtreme.return_levels import codes

MOST_IN_A_YEAR = 2  # a calendar year can hold the peaks of two water years,
_MOST_DOUBLED = 0.6  # but not this share of all years


@dataclass(frozen=True)
class AnnualRecord:
    """Rows in any order. NaN is a year without a peak, and a row that is given twice counts once."""

    values: Values
    years: Values | None
    label: str
    description: str = "annual peaks"
    codes: list[str] | None = None  # the USGS's, of each row
    rejected: frozenset[int] = field(default_factory=frozenset)  # years that the file says not to use
    caveats: tuple[str, ...] = ()

    def sample(self, exclude_regulated: bool = False) -> Sample:
        if self.years is None:
            return Sample(self.values[np.isfinite(self.values)])
        rows = pd.DataFrame({"year": self.years, "value": self.values, "codes": self.codes or ""})
        rows = rows[np.isfinite(self.values)].drop_duplicates().sort_values("year", kind="stable")
        years, values, marks = rows.year.to_numpy(np.float64), rows.value.to_numpy(np.float64), [*rows.codes]
        self._require_one_a_year(years)

        def coded(code: str) -> np.ndarray:
            return np.array([code in each for each in marks])

        reasons = codes.UNUSABLE | (codes.REGULATED if exclude_regulated else {})
        unusable = {reason: coded(code) for code, reason in reasons.items()}
        unusable["rejected in the file"] = np.isin(years, [*self.rejected])
        left_out = {
            int(years[row]): reason if reason in codes.REGULATED.values() else f"{reason} ({values[row]:,g})"
            for reason, found in unusable.items()
            for row in np.flatnonzero(found)
        }
        is_usable = ~np.any([*unusable.values()], axis=0)
        sides = coded(codes.ABOVE).astype(np.int8) - coded(codes.BELOW)
        lower, upper = np.where(sides < 0, -np.inf, values), np.where(sides > 0, np.inf, values)
        floods = [
            FlowInterval(int(years[row]), float(lower[row]), float(upper[row]), historic=True)
            for row in np.flatnonzero(coded(codes.HISTORIC) & is_usable)
        ]
        is_gauged = is_usable & ~coded(codes.HISTORIC)
        if not is_gauged.any():
            why = f"; they are {next(iter(left_out.values()))}" if left_out else ""
            raise UserError(f"{self.label} has no gauged peaks that can be used{why}.")
        caveats = [
            f"Peaks that are {meaning} (code {code}) are fitted with the rest: {count} of them. "
            "Frequency analysis assumes a river that has not changed."
            + " --exclude-regulated leaves them out, as PeakFQ does."
            * (code in codes.REGULATED)
            for code, meaning in (codes.PERHAPS_REGULATED | codes.REGULATED).items()
            if (count := (coded(code) & is_gauged).sum())
        ]
        spanned = range(int(years[is_gauged].min()), int(years[is_gauged].max()) + 1)
        absent = set(spanned).union(map(int, self.years)) - set(years)
        return Sample(
            values[is_gauged],
            years[is_gauged],
            self.description,
            sides=sides[is_gauged],
            left_out=dict.fromkeys(absent, NO_VALUE) | left_out,
            caveats=(*self.caveats, *caveats),
            floods=tuple(floods),
            unknown=frozenset(left_out),
        )

    def _require_one_a_year(self, years: Values) -> None:
        if not len(years):
            raise UserError(f"{self.label} has no peaks that can be used.")
        each, counts = np.unique(years, return_counts=True)
        if counts.max() > MOST_IN_A_YEAR or (len(each) > 1 and np.mean(counts > 1) > _MOST_DOUBLED):
            raise UserError(
                f"{self.label} has {counts.max()} peaks for {each[counts.argmax()]:g}. Keep to one station and "
                "one quantity, name the column of stations with --sites, or give each reading its date."
            )
