"""What `xtreme.load` returns for a generation checkpoint."""

import copy
import logging
import math
from collections.abc import Iterator
from numbers import Integral, Real
from os import PathLike
from pathlib import Path

import pandas as pd

from xtreme.atomic import atomic_path
from xtreme.caveats import warn
from xtreme.data.record import Record
from xtreme.durations import describe, seconds_in
from xtreme.errors import UserError
from xtreme.evt.analysis import FEWEST_YEARS
from xtreme.evt.caveats import SUPPORTED_RECORDS, figure
from xtreme.evt.extraction import YEAR
from xtreme.generation.diffusion.process import Diffusion
from xtreme.generation.peaks import PeakLaws
from xtreme.generation.rates import off_rates, requested_rates
from xtreme.generation.sampling import as_table, sample_batches
from xtreme.generation.windows import Generator
from xtreme.training.predictor import Prediction, Predictor

log = logging.getLogger(__name__)

_RELEASED = (
    "This checkpoint is of release 0.1.0, whose return levels ignore the season and can be several times too "
    "high. Train it again, or take the return level from xtreme frequency and pass it as maximum=."
)
# Far below one block, a level is passed in nearly every block, and their maxima say nothing about it.
_SHORTEST_BLOCKS = 1 / 3


class Synthesiser(Predictor):
    """What `xtreme.load` returns for a generator.

    >>> import xtreme
    >>> from xtreme.data.sources.example import tables
    >>> readings = tables()["daily.csv"].iloc[:, :2]
    >>> model = xtreme.train("conditional_beta_vae", readings, budget="smoke", settings={"plots": False}).model
    >>> floods = model.generate(500, return_period="10y")
    >>> list(floods.columns), floods["sample"].nunique()
    (['sample', 'step', 'value'], 500)
    >>> sum(table["sample"].nunique() for table in model.stream(1000))
    1000
    >>> model.write("samples.csv", 10, seed=1)
    >>> lower, upper = model.return_interval("10y")
    >>> lower < model.return_level("10y") < upper
    True
    """

    model: Generator

    @property
    def peaks(self) -> PeakLaws:
        return PeakLaws(**self.facts["peaks"])

    def generate(
        self,
        count: int = 1000,
        *,
        maximum: float | None = None,
        return_period: str | None = None,
        seed: int = 0,
        sampling_steps: int | None = None,
    ) -> pd.DataFrame:
        """Generate new windows. Unless a peak is chosen, their peaks vary as those of the data do.

        Args:
            count: The number of windows.
            maximum: The peak of every window, in the data's units.
            return_period: Chooses the peak by its return period instead, such as `"100y"`.
            seed: The same seed gives the same windows.
            sampling_steps: With fewer, a diffusion model is faster and less exact.

        Returns:
            A table of `sample`, `step` and `value`, in the data's units.
        """
        tables = self.stream(
            count, maximum=maximum, return_period=return_period, seed=seed, sampling_steps=sampling_steps
        )
        return pd.concat(tables, ignore_index=True)

    def write(
        self,
        output: str | PathLike[str],
        count: int = 1000,
        *,
        maximum: float | None = None,
        return_period: str | None = None,
        seed: int = 0,
        sampling_steps: int | None = None,
    ) -> None:
        """Write what `generate` gives to a CSV file, in constant memory.

        Args:
            output: The file, which appears only when it is complete.
            count: As for `generate`, and so are `maximum`, `return_period`, `seed` and `sampling_steps`.
        """
        tables = self.stream(
            count, maximum=maximum, return_period=return_period, seed=seed, sampling_steps=sampling_steps
        )
        with atomic_path(Path(output)) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
            for index, table in enumerate(tables):
                table.to_csv(file, header=index == 0, index=False, float_format="%.7g", lineterminator="\n")

    def stream(
        self,
        count: int = 1000,
        *,
        maximum: float | None = None,
        return_period: str | None = None,
        seed: int = 0,
        sampling_steps: int | None = None,
    ) -> Iterator[pd.DataFrame]:
        """Generate windows in pieces, so that memory does not grow with their number.

        Args:
            count: As for `generate`, and so are `maximum`, `return_period`, `seed` and `sampling_steps`.

        Returns:
            Tables like that of `generate`, each with a few hundred windows.
        """
        _require_whole("count", count, 1)
        _require_whole("seed", seed, 0)
        model = self._with_steps(sampling_steps)
        batches = sample_batches(
            model, self.layout, self.peaks, count, seed, self._peak(maximum, return_period)
        )

        # Nested, so that a bad request is refused at the call and not at the first table.
        def tables() -> Iterator[pd.DataFrame]:
            done = 0
            for windows in batches:
                yield as_table(windows, done)
                done += len(windows)

        return tables()

    def return_level(self, return_period: str) -> float:
        """The value that the training record exceeds once in a period, on average.

        Args:
            return_period: A duration, such as `"100y"` or `"90d"`.

        Returns:
            The return level. From two years on, it is what `xtreme.frequency` gives for that record.
        """
        return self._return_level(return_period)[0]

    def return_interval(self, return_period: str) -> tuple[float, float] | None:
        """The 95% confidence interval of `return_level`.

        Args:
            return_period: A duration, such as `"100y"`.

        Returns:
            Its lower and upper end, or None for a level so common that it is counted and not fitted.
        """
        return self._return_level(return_period)[1]

    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: float | None) -> Prediction:
        raise UserError(
            "this checkpoint generates windows, and does not predict. "
            "Run: xtreme generate checkpoint=... count=1000 output=samples.csv"
        )

    def _return_level(self, return_period: str) -> tuple[float, tuple[float, float] | None]:
        seconds, peaks, interval = self._seconds(return_period), self.peaks, None
        level, levels, caveats = peaks.return_level(seconds), peaks.levels, []
        if levels is None:
            caveats.append(_RELEASED)
        elif seconds >= levels.fitted_from:
            analysis = levels.analysis
            row, sample = analysis.at([seconds / YEAR]).iloc[0], analysis.sample
            level, interval = float(row.level), (float(row.lower), float(row.upper))
            is_design_value = seconds >= YEAR
            caveats += analysis.warnings if is_design_value else []
            if is_design_value and (sample.threshold is not None or sample.length < FEWEST_YEARS):
                caveats.append(
                    f"The return level rests on only {len(sample.values)} {sample.description}, "
                    f"and a design value needs {FEWEST_YEARS} whole years. "
                    "Take one from a longer record, and pass it as maximum=."
                )
        if not math.isfinite(level):
            raise UserError(
                f"return_period={return_period} is too long to have a return level. Ask for a shorter one."
            )
        if seconds > SUPPORTED_RECORDS * peaks.record_seconds:
            warn(
                f"return_period={return_period} is far beyond the training record of "
                f"{_about(peaks.record_seconds)}: its return level, {self._with_unit(level)}, is extrapolated."
            )
        for caveat in caveats:
            warn(caveat)
        return level, interval

    def _seconds(self, return_period: str) -> float:
        try:
            seconds = seconds_in(str(return_period))
        except ValueError:
            raise UserError(
                f"return_period={return_period} is not a duration. Write it as 100y or 90d."
            ) from None
        window = self.layout.horizon * self.layout.step
        shortest = max(
            window.total_seconds(), 0 if self.peaks.levels else _SHORTEST_BLOCKS * self.peaks.block_seconds
        )
        if seconds <= shortest:
            raise UserError(
                f"return_period={return_period} is too short: it must be over {_about(shortest)} "
                f"for this record and windows of {describe(window)}. Ask for a common peak with maximum=."
            )
        return seconds

    def _warn_of_rates(self) -> None:
        if not self.model.conditional or self.peaks.law == "return_levels":
            return
        if off := off_rates(requested_rates(lambda asked: asked, 1024, self.peaks, self.layout)):
            warn(
                f"these peaks are drawn from the windows' GEV, and exceed {off}. "
                "Train with task.drawn_peaks=return_levels to keep the record's return periods."
            )

    def _peak(self, maximum: float | None, return_period: str | None) -> float | None:
        if maximum is None and return_period is None:
            self._warn_of_rates()
            return None
        if not self.model.conditional:
            raise UserError(
                f"this {type(self.model).__name__} cannot be conditioned on a maximum. Leave out maximum and "
                "return_period, or train a conditional model: fide, conditional_beta_vae or conditional_gan."
            )
        if return_period is not None:
            if maximum is not None:
                raise UserError("maximum and return_period both set the peak. Give only one of them.")
            maximum, interval = self._return_level(return_period)
            within = f" (95% interval: {figure(interval[0])} to {figure(interval[1])})" if interval else ""
            log.info("The peak of return period %s is %s%s.", return_period, self._with_unit(maximum), within)
        if isinstance(maximum, bool) or not isinstance(maximum, Real) or not math.isfinite(maximum):
            raise UserError(f"maximum={maximum} is not a finite number.")
        peak, peaks, floor = float(maximum), self.peaks, self.layout.scaling.floor
        if floor is not None and peak < floor:
            raise UserError(f"maximum={peak:g} cannot be met: these data are never below {floor:g}.")
        if not peaks.lowest <= peak <= peaks.highest:
            warn(
                f"the model was trained on peaks from {figure(peaks.lowest)} to "
                f"{self._with_unit(peaks.highest)}; its windows may miss one of {figure(peak)}."
            )
        return peak

    def _with_steps(self, sampling_steps: int | None) -> Generator:
        if sampling_steps is None:
            return self.model
        if not isinstance(self.model, Diffusion):
            raise UserError(
                f"sampling_steps is for diffusion models, and this is a {type(self.model).__name__}."
            )
        _require_whole("sampling_steps", sampling_steps, 2)
        model = copy.copy(self.model)  # shares the weights
        model.sampling_steps = sampling_steps
        return model

    def _with_unit(self, value: float) -> str:
        return f"{figure(value)} {self.layout.unit}".rstrip()


def _require_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise UserError(f"{name}={value} must be a whole number, at least {least}.")


def _about(seconds: float) -> str:
    unit = next((unit for unit in ("y", "d", "h", "min") if seconds >= seconds_in(f"1{unit}")), "s")
    return f"{seconds / seconds_in(f'1{unit}'):.3g}{unit}"
