"""Frequency analysis: from a sample of peaks to return levels, their intervals, and reasons for doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, get_args

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.evt import cautions
from xtreme.evt.bulletin17c import Bulletin17CCurve, RegionalSkew
from xtreme.evt.extraction import FEWEST_OVER_THRESHOLD
from xtreme.evt.l_moments import LMomentCurve
from xtreme.evt.likelihood import LikelihoodCurve
from xtreme.evt.sample import Curve, Sample

Distribution = Literal["gev", "gpd", "lp3"]
Fit = Literal["likelihood", "l_moments", "b17c"]

# A decade of readings holds nine whole years, unless it happens to begin in the low season.
FEWEST_YEARS = 9
MOST_PEAKS = 10_000
_FEWEST_DISTINCT = 3
# In smaller samples the likelihood's shape is erratic, and L-moments are the default.
_FEWEST_FOR_LIKELIHOOD = 25


@dataclass(frozen=True)
class Method:
    distribution: Distribution = "gev"
    fit: Fit | None = None  # by default whichever suits the sample
    trend: bool = False
    year: float | None = None  # of the levels, under a trend; by default the record's last
    regional: RegionalSkew | None = None

    def __post_init__(self) -> None:
        for name, known in (("distribution", get_args(Distribution)), ("fit", get_args(Fit))):
            if getattr(self, name) not in (*known, None):
                raise UserError(f"the {name} '{getattr(self, name)}' is not one of {', '.join(known)}.")
        if self.fit is not None and (self.fit == "b17c") != (self.distribution == "lp3"):
            raise UserError(
                f"the distribution {self.distribution} does not go with the fit {self.fit}: lp3 takes b17c, "
                "and gev and gpd take likelihood or l_moments."
            )
        if self.trend and (self.distribution != "gev" or self.fit == "l_moments"):
            raise UserError("a trend needs the distribution gev and the fit likelihood.")
        if self.year is not None and not self.trend:
            raise UserError("levels differ by year only under a trend. Ask for one, or leave the year out.")
        if self.regional and self.distribution != "lp3":
            raise UserError("a regional skew belongs to Bulletin 17C. Use the distribution lp3.")


@dataclass(frozen=True)
class Analysis:
    sample: Sample
    method: Method  # with its fit, and its year, settled
    curve: Curve
    parameters: dict[str, float]
    warnings: list[str]

    @classmethod
    def of(cls, sample: Sample, method: Method = Method()) -> Self:
        """Any sample that can be fitted; `require_enough` refuses those that should not be."""
        if (distinct := len(np.unique(sample.values))) < _FEWEST_DISTINCT:
            raise UserError(
                f"the peaks take only {distinct} different value(s), too few to fit a distribution."
            )
        if method.trend:
            if sample.years is None:
                raise UserError(
                    "a trend needs the year of each peak. Pass a Series that has them as its index."
                )
            year = float(sample.years.max()) if method.year is None else method.year
            method = replace(method, fit="likelihood", year=year)
        fit, curve, warnings = _fitted(sample, method)
        parameters = curve.parameters
        warnings += cautions.of_the_fit(sample, curve)
        if fit != "b17c":
            warnings += cautions.of_peaks_taken_as_exact(sample)
        if method.year is None:
            warnings += cautions.of_an_ignored_trend(sample)
        else:
            parameters |= cautions.trend_test(sample, curve)
            warnings += cautions.of_a_fitted_trend(sample, method.year, parameters["trend_p"])
        warnings += sample.cautions
        return cls(sample, replace(method, fit=fit), curve, parameters, warnings)

    def at(self, periods: Sequence[float] | np.ndarray) -> pd.DataFrame:
        """A row for each of `periods` years: `period`, `level`, `lower`, `upper` and `extrapolated`."""
        years = np.array(periods, dtype=np.float64, ndmin=1)
        shortest = self.sample.length / len(self.sample.values)
        if not (np.isfinite(years) & (years > shortest)).all():
            raise UserError(
                f"a return period must be a number of years over {shortest:.3g}, the time between peaks."
            )
        chances = self.sample.chances(years)
        level, (lower, upper) = self.curve.levels(chances), self.curve.intervals(chances)
        return pd.DataFrame(
            {
                "period": np.ravel(np.asarray(periods)),
                "level": level,
                "lower": np.minimum(lower, level),
                "upper": np.maximum(upper, level),
                "extrapolated": years > cautions.SUPPORTED_RECORDS * self.sample.length,
            }
        )


def require_enough(sample: Sample) -> None:
    count = len(sample.values)
    if round(sample.length, 1) < FEWEST_YEARS:
        partial = (
            f", besides {len(sample.left_out)} left out ({sample.reasons(3)})" if sample.left_out else ""
        )
        raise UserError(
            f"too few years: the record has {sample.length:.3g}{partial}, and return levels need at least "
            f"{FEWEST_YEARS}. Supply a longer record{', or lower the completeness' * ('readings' in partial)}."
        )
    if sample.threshold is not None and count < FEWEST_OVER_THRESHOLD:
        raise UserError(
            f"too few peaks: {count} lie over {sample.threshold:g}, and a fit needs at least "
            f"{FEWEST_OVER_THRESHOLD}. Lower the threshold."
        )
    if count > MOST_PEAKS:
        remedy = "Give a continuous record its times" if sample.threshold is None else "Raise the threshold"
        raise UserError(f"there are {count:,} peaks, and at most {MOST_PEAKS:,} are fitted. {remedy}.")


def _fitted(sample: Sample, method: Method) -> tuple[Fit, Curve, list[str]]:
    if method.distribution == "lp3":
        return "b17c", Bulletin17CCurve(sample, method.regional), []
    if method.fit == "l_moments" or (method.fit is None and len(sample.values) < _FEWEST_FOR_LIKELIHOOD):
        return "l_moments", LMomentCurve(sample), []
    curve = LikelihoodCurve(sample, method.year)
    if method.fit is None and curve.faults:
        why = f"The likelihood fit failed ({', and '.join(curve.faults)}), so these levels are by L-moments."
        return "l_moments", LMomentCurve(sample), [why]
    return "likelihood", curve, []
