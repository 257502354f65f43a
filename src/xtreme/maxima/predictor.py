"""A trained model of maxima, put to use on recent readings."""

from dataclasses import asdict, replace
from datetime import datetime
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from xtreme.caveats import about, gathering, warn
from xtreme.data.recent import by_time, frame_to_record, recent_history
from xtreme.data.record import Record
from xtreme.data.sources.forecast_file import with_forecast_table
from xtreme.data.zoning import origin_on, with_zone
from xtreme.durations import later
from xtreme.errors import UserError
from xtreme.maxima.plots import prediction_figure
from xtreme.maxima.predicted import PredictedExtremes
from xtreme.maxima.series import Series
from xtreme.maxima.units import ExtremeScale
from xtreme.quality.checks import Checks, report_codes
from xtreme.reporting.plots import MakeFigure
from xtreme.reporting.wording import spoken
from xtreme.training.predictor import Prediction, Predictor, finite_level, with_chart


class MaximaPredictor(Predictor):
    """What `xtreme.load` returns for a model of block maxima."""

    def predict(
        self,
        readings: pd.DataFrame,
        origin: str | datetime | None = None,
        threshold: float | None = None,
        forecasts: pd.DataFrame | None = None,
        *,
        strict: bool = False,
        check_names: bool = True,
        check_units: bool = True,
    ) -> pd.DataFrame:
        """Predict the maximum of the block that follows the issue time.

        Args:
            readings: Its times are in the index or in a column, and its other columns are those of training.
            origin: The issue time. By default it is that of the latest reading.
            threshold: Adds the `probability` of exceeding it.
            forecasts: Other models' forecasts, with the columns `issued`, `time` and one for each model.
            strict: Raise an error if the inputs draw a warning.
            check_names: Refuse columns whose names show that they are swapped.
            check_units: Warn of, or refuse, readings that seem to be in another unit than those of training.

        Returns:
            One row, with `origin`, `until`, `predicted`, and any parameters and quantiles of the GEV.
            `attrs["warnings"]` and `attrs["notices"]` hold what quality control found. A bare `plot()`
            draws the chart.

        >>> import xtreme
        >>> from xtreme.data.sources.example import tables
        >>> readings = tables()["flow.csv"]
        >>> model = xtreme.train("global_gev", readings, budget="smoke", settings={"plots": False}).model
        >>> row = model.predict(readings, threshold=80).iloc[0]
        >>> (row["until"] - row["origin"]).days, bool(0 < row["probability"] < 1)
        (3, True)
        """
        frame, threshold = by_time(readings), finite_level(threshold)
        with gathering(strict) as caveats:
            record, zone = frame_to_record(frame, self.layout), frame.index.tz
            if forecasts is not None:
                record = with_forecast_table(record, forecasts)
            histories = self._histories(
                record, origin_on(record, origin, zone), Checks(check_names, check_units)
            )
            table = self._table(record, histories, threshold)
        result = table.assign(
            **{name: with_zone(table[name].to_numpy(), record, zone) for name in ("origin", "until")}
        )
        result.attrs = asdict(caveats)
        return with_chart(result, partial(self._figure, histories, table, threshold))

    def answer(self, record: Record, origin: pd.Timestamp | None, threshold: float | None) -> Prediction:
        histories = self._histories(record, origin, self.checks)
        table = self._table(record, histories, threshold)
        summary = self._summary(table.iloc[self._worst(table)], len(table), threshold)
        return Prediction(table, self._figure(histories, table, threshold, Figure), summary)

    def _worst(self, table: pd.DataFrame) -> int:
        return int((self._units.sign * table["predicted"]).argmax())

    def _figure(
        self, histories: dict[int, Record], table: pd.DataFrame, threshold: float | None, make: MakeFigure
    ) -> Figure:
        history, row = list(histories.values())[self._worst(table)], table.iloc[self._worst(table)]
        return prediction_figure(history, row, self.layout, self._units.extreme, threshold, make)

    @property
    def _units(self) -> ExtremeScale:
        return ExtremeScale(**self.facts["units"])

    def _histories(self, record: Record, origin: pd.Timestamp | None, checks: Checks) -> dict[int, Record]:
        """Each series' history, by the row of its origin. Of many series, those that are refused are left out."""
        checks.of_names(record, self.layout)
        histories, refusals = {}, []
        for name, (first, end) in zip(
            record.series, pairwise([*record.starts, len(record.times)]), strict=True
        ):
            times, values = record.times[first:end], record.values[first:end]
            own = replace(record, times=times, values=values, series=(name,), starts=(0,))
            try:
                with about(name):
                    report_codes(own, self.layout, origin)
                    history = recent_history(own, self.layout, origin)
                    checks.of_readings(own, history, self.profile, lowest=self._units.extreme == "minimum")
            except UserError as error:
                if len(record.series) == 1:
                    raise
                refusals.append(f"'{name}': {error}")
            else:
                histories[first + int(np.searchsorted(times, history.times[-1]))] = history
        if not histories:
            raise UserError(f"none of the {len(refusals)} series can be predicted. The first, {refusals[0]}")
        if refusals:
            warn(f"{len(refusals)} of {len(record.series)} series are left out. The first, {refusals[0]}")
        return histories

    def _table(self, record: Record, histories: dict[int, Record], threshold: float | None) -> pd.DataFrame:
        origins, models = np.array(list(histories)), self.facts["forecast_models"]
        series = Series(record, self.layout, self._units, models, origins)
        if models and (lacking := int((~series.has_forecasts(origins)).sum())):
            warn(
                f"{lacking} of {len(origins)} predictions rest on the history alone: "
                "data.forecasts has none for their issue time."
            )
        estimates = PredictedExtremes.of(self.model, series, origins)
        table = pd.DataFrame(
            {
                "series": [history.series[0] for history in histories.values()],
                "origin": record.times[origins],
                "until": later(record.times[origins], np.array(self.layout.horizon), self.layout.step),
                **estimates.columns(),
            }
        )
        if threshold is not None:
            if estimates.estimate.gev is None:
                raise UserError(
                    "this model gives no distribution, and so no exceedance probability. "
                    "Leave out threshold, or train model=deepextrema."
                )
            table = table.assign(threshold=threshold, probability=estimates.chance_of_passing(threshold))
        return table if any(record.series) else table.drop(columns="series")

    def _summary(self, row: pd.Series, count: int, threshold: float | None) -> str:
        layout, extreme = self.layout, self._units.extreme
        which = f" in '{row['series']}', the most extreme of {count} series," if count > 1 else ""
        summary = (
            f"The {extreme}{which} in the {spoken(layout.horizon * layout.step)} after {row['origin']} "
            "is expected to be "
            f"{row['predicted']:.4g} {layout.unit}"
        ).rstrip()
        summary += f" (90% interval: {row['q0.05']:.4g} to {row['q0.95']:.4g})." if "q0.05" in row else "."
        if threshold is not None:
            side = "above" if extreme == "maximum" else "below"
            summary += f" The probability that it is {side} {threshold:g} is {row['probability']:.1%}."
        return f"{summary} The model was trained on {layout.label}."
