"""Frequency analysis: from a sample of peaks to return levels, their intervals, and caveats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, get_args

import numpy as np
import pandas as pd

from xtreme.errors import UserError
from xtreme.evt import caveats
from xtreme.evt.bulletin17c import Bulletin17CCurve, RegionalSkew
from xtreme.evt.extraction import FEWEST_OVER_THRESHOLD
from xtreme.evt.l_moments import LMomentCurve
from xtreme.evt.likelihood import LikelihoodCurve
from xtreme.evt.minima import MinimaCurve
from xtreme.evt.moving_window import MovingWindow
from xtreme.evt.sample import CONFIDENCE, Curve, Sample, Values

Distribution = Literal["gev", "gumbel", "gpd", "lp3"]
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
    low_outlier_threshold: float | None = None
    confidence: float = CONFIDENCE

    def __post_init__(self) -> None:
        for name, known in (("distribution", get_args(Distribution)), ("fit", get_args(Fit))):
            if getattr(self, name) not in (*known, None):
                raise UserError(f"the {name} '{getattr(self, name)}' is not one of {', '.join(known)}.")
        if self.fit is not None and (self.fit == "b17c") != (self.distribution == "lp3"):
            raise UserError(
                f"the distribution {self.distribution} does not go with the fit {self.fit}: lp3 takes b17c, "
                "and the others take likelihood or l_moments."
            )
        if self.trend and (self.distribution not in ("gev", "gumbel") or self.fit == "l_moments"):
            raise UserError("a trend needs the distribution gev or gumbel, and the fit likelihood.")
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
    window: MovingWindow | None = None
    shorter: "Analysis | None" = None  # of the next shorter window, whose curve this one must not cross

    @classmethod
    def of(cls, sample: Sample, method: Method = Method()) -> Self:
        """Any sample that can be fitted; `require_enough` refuses those that should not be."""
        if (distinct := len(np.unique(sample.values))) < _FEWEST_DISTINCT and not sample.low:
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
        warnings += caveats.of_the_fit(sample, curve)
        if fit != "b17c":
            warnings += caveats.of_peaks_taken_as_exact(
                sample, method.low_outlier_threshold, fit == "l_moments"
            )
        if method.year is None:
            warnings += caveats.of_an_ignored_trend(sample)
        else:
            steady = _curve(sample, replace(method, year=None), "likelihood")
            parameters |= caveats.trend_test(curve, steady)
            warnings += caveats.of_a_fitted_trend(sample, method.year, parameters["trend_p"])
        warnings += sample.caveats
        return cls(sample, replace(method, fit=fit), curve, parameters, warnings)

    def levels(self, periods: Values) -> Values:
        levels = self.curve.levels(self.sample.probabilities(periods))
        if self.window and self.shorter and self.shorter.window:
            has_one = periods > self.shorter.sample.between
            others = self.shorter.levels(periods[has_one])
            limits = self.window.limits_after(self.shorter.window, others, self.sample.low)
            levels[has_one] = levels[has_one].clip(*limits)
        return levels

    def at(self, periods: Sequence[float] | np.ndarray) -> pd.DataFrame:
        """A row for each of `periods` years: `period`, `level`, `lower`, `upper` and `extrapolated`."""
        years, shortest = np.array(periods, dtype=np.float64, ndmin=1), self.sample.between
        if not (np.isfinite(years) & (years > shortest)).all():
            raise UserError(
                f"a return period must be a number of years over {shortest:.3g}, the time between peaks."
            )
        level = self.levels(years)
        lower, upper = self.curve.intervals(self.sample.probabilities(years), self.method.confidence)
        return pd.DataFrame(
            {
                "period": np.ravel(np.asarray(periods)),
                "level": level,
                "lower": np.minimum(lower, level),
                "upper": np.maximum(upper, level),
                "extrapolated": years > caveats.SUPPORTED_RECORDS * self.sample.span,
            }
        )

    def warnings_at(self, periods: Sequence[float]) -> list[str]:
        """Those that concern only some return periods."""
        years = np.array(periods, dtype=np.float64)
        probabilities = self.sample.probabilities(years)
        is_cut = self.curve.is_cut(probabilities, self.method.confidence)
        is_moved = self.levels(years) != self.curve.levels(probabilities)
        return [*caveats.of_cut_intervals(years[is_cut]), *caveats.of_crossing_curves(years[is_moved])]


def require_enough(sample: Sample) -> None:
    count = len(sample.values)
    if round(sample.length, 1) < FEWEST_YEARS:
        found, remedy = f"{sample.length:.3g}", "Supply a longer record"
        if sample.description.startswith(("maxima", "minima")):
            found += f" {sample.description}"
        if sample.left_out:
            found += f", besides {len(sample.left_out)} left out ({sample.reasons(3)})"
        if "readings" in found:
            remedy = (
                "A year is named for its end. Supply a longer record, set its first month with --year-start, "
                "or lower the completeness"
            )
        raise UserError(
            f"too few years: the record has {found}, and return levels need at least {FEWEST_YEARS}. {remedy}."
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
        return "b17c", _curve(sample, method, "b17c"), []
    if sample.has_history or method.low_outlier_threshold:
        if method.fit == "l_moments":
            raise UserError(
                "L-moments cannot use historical floods or censor low outliers. Use the fit likelihood."
            )
        if len(np.unique(sample.values[sample.values >= (method.low_outlier_threshold or -np.inf)])) < 5:
            raise UserError("fewer than 5 different peaks are measured and above the low-outlier threshold.")
        return "likelihood", _curve(sample, method, "likelihood"), []
    is_short = len(sample.values) < _FEWEST_FOR_LIKELIHOOD and method.distribution != "gumbel"
    fit = method.fit or ("l_moments" if is_short else "likelihood")
    curve = _curve(sample, method, fit)
    if method.fit is None and fit == "likelihood" and curve.faults:
        why = f"The likelihood fit failed ({', and '.join(curve.faults)}), so these levels are by L-moments."
        return "l_moments", _curve(sample, method, "l_moments"), [why]
    return fit, curve, []


def _curve(sample: Sample, method: Method, fit: Fit) -> Curve:
    is_gumbel = method.distribution == "gumbel"
    # The lowest minima are what a study of low flows is about, so none is an outlier.
    outliers = 0.0 if sample.low else method.low_outlier_threshold

    def of(peaks: Sample) -> Curve:
        if fit == "b17c":
            return Bulletin17CCurve(peaks, method.regional, outliers)
        if fit == "l_moments":
            return LMomentCurve(peaks, is_gumbel)
        return LikelihoodCurve(peaks, method.year, is_gumbel, outliers)

    return MinimaCurve(sample, of, mirrored=fit != "b17c") if sample.low else of(sample)
