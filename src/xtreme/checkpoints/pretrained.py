"""`checkpoint=pretrained`: the weights that ship with the package, on whatever gauge they are given."""

from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd
from torch import Tensor

from xtreme.caveats import warn
from xtreme.checkpoints.building import construct
from xtreme.checkpoints.shipped import WEIGHTS
from xtreme.checkpoints.tensors import load_tensors
from xtreme.data.layout import Layout
from xtreme.data.record import Record
from xtreme.data.scaling import Scaling
from xtreme.durations import exact_steps, nearest_steps
from xtreme.errors import UserError
from xtreme.forecast.models.crest.pretrained.limits import refuse_unless_flow
from xtreme.forecast.models.crest.pretrained.model import PretrainedCrest
from xtreme.forecast.models.crest.starting import SIZES
from xtreme.forecast.predictor import Forecaster
from xtreme.training.process import beside_training

_LABEL = "other rivers, gauged and simulated"


def pretrained_weights() -> dict[str, Tensor]:
    weights: dict[str, Tensor] = load_tensors(WEIGHTS, "pretrained")["state_dict"]
    return weights


class PretrainedForecaster(Forecaster):
    """Every gauge is new to it. It takes the step of the readings, and their rain if they have any."""

    step = columns = None
    released = False

    def __init__(self) -> None:
        self._weights = pretrained_weights()
        self._by_layout: dict[Layout, Forecaster] = {}
        usual = self._forecaster(_layout(pd.Timedelta(hours=1), has_rain=True))
        super().__init__(usual.model, usual.layout, usual.facts)

    def suited_to(self, record: Record) -> Forecaster:
        if further := record.columns[1 + record.has_rain : len(record.columns) - record.has_temperature]:
            raise UserError(
                f"the pretrained Crest reads flow, rain and temperature alone. Leave out {', '.join(further)}, "
                "or fine-tune it with: xtreme train model=crest init=pretrained ..."
            )
        if len(record.series) == 1:  # of many, such a gauge is refused alone
            refuse_unless_flow(record)
        if record.rain_forecast is not None:
            _check_rain_to_scale_by(record)
        layout = _layout(record.step, has_rain=record.has_rain, has_temperature=record.has_temperature)
        return self._forecaster(
            replace(layout, unit=record.unit, rain_unit=record.rain_unit, is_stage=record.is_stage)
        )

    def _forecaster(self, layout: Layout) -> Forecaster:
        if layout not in self._by_layout:
            with beside_training():
                model = construct(PretrainedCrest, SIZES, "model", layout.derived())
            model.start_from(self._weights)
            self._by_layout[layout] = Forecaster(model, layout, {})
        return copy(self._by_layout[layout])


def _layout(step: pd.Timedelta, *, has_rain: bool, has_temperature: bool = False) -> Layout:
    scalings = {"flow": Scaling("asinh", floor=0.0)}
    scalings |= {"rain": Scaling("asinh")} if has_rain else {}
    scalings |= {"temperature": Scaling("linear")} if has_temperature else {}
    return Layout(
        columns=tuple(scalings),
        has_rain=has_rain,
        step_seconds=step.total_seconds(),
        # The defaults of a user's file, so that a run with training.epochs=0 tests this very forecast.
        history=exact_steps("about 15d", step, "data.history"),
        horizon=exact_steps("about 3d", step, "data.horizon"),
        longest_fill=nearest_steps("3h", step, at_least=0),
        scalings=tuple(scalings.values()),
        label=_LABEL,
        by_gauge=True,
        has_temperature=has_temperature,
    )


def _check_rain_to_scale_by(record: Record) -> None:
    if not record.has_rain:
        raise UserError(
            "a precipitation forecast is set against the rain of the past. Supply that too, as data.rain."
        )
    for name, rows in record.spans().items():
        if not np.nansum(record.values[rows, 1]) > 0:
            which = f" of '{name}'" if name else ""
            warn(
                f"No rain fell in the readings{which}, so the precipitation forecast has no scale and is not used."
            )
