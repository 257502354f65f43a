"""What both kinds of Crest do with their networks: train them in turn, pool them and calibrate them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import torch
from torch import Tensor, nn

from xtreme.data.layout import Layout
from xtreme.data.scaling import Scaling
from xtreme.forecast.inference.peak import fit_tail_shape
from xtreme.forecast.models.crest.calibration import seasons_covered
from xtreme.forecast.models.crest.ensemble import Decoder, Members
from xtreme.forecast.models.crest.runoff.calibration import calibrate_river, calibrate_service
from xtreme.forecast.models.crest.runoff.hybrid import Hybrid
from xtreme.forecast.models.crest.runoff.network import Steering
from xtreme.forecast.models.crest.runoff.objective import runoff_loss
from xtreme.forecast.models.crest.starting import continued
from xtreme.forecast.models.crest.upstream import LEARNING_RATE, Examples, Upstream
from xtreme.forecast.windows import Batch, Forecast, Quantiles, Windows
from xtreme.reporting.section import Section
from xtreme.training.capabilities import Capabilities
from xtreme.training.phases import Phase, Terms, Update

if TYPE_CHECKING:
    from xtreme.hydrology.catchment import Conditions


@dataclass(frozen=True)
class CrestForecast(Forecast):
    ensembles: dict[str, Members]
    last: Tensor  # (batch, 1), the target at the origin, or its newest reading
    logarithm: Scaling | None = field(default=None, kw_only=True)  # what gives the members' log flow


class BaseCrest(nn.Module, ABC):
    """The ensemble `blind` forecasts from the past alone, and the `hybrid` from the precipitation to come.

    Checkpoints of releases 0.1.0 and 0.2.0 have a second ensemble, `informed`, in the hybrid's place.
    """

    capabilities = Capabilities(reads_gaps=True, reads_rain_forecast=True)
    continued = staticmethod(continued)
    runoff_rate: float | None = None  # by default training.learning_rate
    tail_shape: Tensor

    def __init__(
        self,
        scalings: tuple[Scaling, ...],
        logarithm: Scaling,
        informed_epochs: int,
        rain_forecast: str | None = None,
        hybrid: Hybrid | None = None,
        reads_signatures: bool = False,
    ) -> None:
        super().__init__()
        self.scalings, self.logarithm, self.informed_epochs = scalings, logarithm, informed_epochs
        self.rain_forecast, self.hybrid = rain_forecast, hybrid
        self.capabilities = replace(
            self.capabilities, reads_signatures=reads_signatures, reads_catchment=hybrid is not None
        )
        self.upstream: Upstream | None = None
        self.runoff_upstream: Upstream | None = None  # for the forecast without more rain
        self.register_buffer("tail_shape", torch.tensor(0.2))

    def _route(self, columns: range, history: int, members: int, runoff_members: int) -> None:
        """Use these series as upstream gauges."""
        if columns:
            rest = (history, self._decoder("blind").leads, self.scalings, columns)
            self.upstream = Upstream(members, *rest, trees=100)
            self.runoff_upstream = Upstream(runoff_members, *rest) if self.hybrid else None

    @abstractmethod
    def _members(self, windows: Windows) -> tuple[dict[str, Members], Tensor]:
        """Also the ceiling, (batch, 1), above which log flow is restrained."""

    @abstractmethod
    def _steering(self, windows: Windows, stores: Tensor) -> Steering:
        """`stores` is the soil and the snow of the conceptual model."""

    @abstractmethod
    def _decoder(self, name: str) -> Decoder: ...

    @abstractmethod
    def _weights(self) -> dict[str, list[nn.Parameter]]:
        """Those that train, by phase."""

    def phases(self, usual: Phase) -> list[Phase]:
        """The networks train in turn: told the rain, they have far more to learn before they start to memorise."""
        weights, objective, score = self._weights(), usual.updates[0].objective, usual.score
        assert score is not None
        blind = Update(weights["blind"], lambda batch, epoch: objective(_blindly(batch), epoch))
        phases = [Phase("blind" if self.rain_forecast else "", [blind], lambda batch: score(_blindly(batch)))]
        if self.upstream:
            update = Update([*self.upstream.parameters()], self._upstream_loss, LEARNING_RATE)
            phases.append(Phase("upstream", [update], partial(_total, self._upstream_loss)))
        if "informed" in weights:
            phases.append(
                Phase("informed", [Update(weights["informed"], objective)], score, self.informed_epochs)
            )
        if "runoff" in weights:
            updates = [Update(weights["runoff"], self._runoff_loss, self.runoff_rate)]
            if self.runoff_upstream:
                updates.append(Update([*self.runoff_upstream.parameters()], self._runoff_loss, LEARNING_RATE))
            phases.append(Phase("runoff", updates, partial(_total, self._runoff_loss), self.informed_epochs))
        return phases

    def forward(self, windows: Windows) -> CrestForecast:
        # The networks are too small to gain from bf16, and the first hours need the digits.
        with torch.autocast(windows.target.device.type, enabled=False):
            ensembles, ceiling = self._members(windows) if self.training else self._routed(windows)
            points = {name: members.point.mean(0) for name, members in ensembles.items()}
            flows = {}
            if not self.training:
                for name, members in ensembles.items():
                    flows[name] = self.logarithm.invert(self._decoder(name).pooled(members, ceiling))
                if self.hybrid and windows.rain_ahead is not None and windows.rain_ahead.isfinite().any():
                    points["informed"], flows["informed"] = self.hybrid(*self._steered(windows), windows)
            values = self.scalings[0].apply(_where_informed(windows, points))
            forecast = CrestForecast(values, ensembles, _newest(windows.target), logarithm=self.logarithm)
            if self.training:
                return forecast
            scaled = self.scalings[0].apply(_where_informed(windows, flows)).sort(dim=2).values
            return replace(forecast, quantiles=Quantiles(scaled[:, :-1], scaled[:, -1], self.tail_shape))

    @torch.no_grad()
    def fit_residuals(self, training: Iterable[Batch], validation: Iterable[Batch]) -> None:
        def examples(batches: Iterable[Batch]) -> Examples:
            for batch in map(_blindly, batches):
                yield (
                    batch.windows,
                    self._members(batch.windows)[0]["blind"],
                    self.scalings[0].invert(batch.future),
                )

        if self.upstream:
            self.upstream.fit_trees(examples(training), examples(validation), self.logarithm)

    @torch.no_grad()
    def calibrate(self, validation: Iterable[Batch]) -> None:
        batches = list(validation)
        seasons = seasons_covered(torch.cat([batch.windows.calendar[:, 0] for batch in batches]))
        if self.upstream:
            self.upstream.measure_travel([batch.windows for batch in batches])
        if self.hybrid:
            calibrate_river(self.hybrid, batches, self._steered, seasons)
            if self.rain_forecast == "file":
                calibrate_service(self.hybrid, batches, self._steered, seasons)
            batches = [*map(_blindly, batches)]
        futures = torch.cat([batch.future for batch in batches])
        outputs = [self._routed(batch.windows)[0] for batch in batches]
        for name in outputs[0]:
            decoder = self._decoder(name)
            decoder.calibration.fit(
                torch.cat([decoder.mean_quantiles(output[name]) for output in outputs]),
                torch.cat([output[name].height for output in outputs]),
                outputs[0][name].observed(self._logarithm(futures)),
                seasons,
            )
        peaks = torch.cat([self(batch.windows).quantiles.peak for batch in batches])
        restore = self.scalings[0].restore
        self.tail_shape.fill_(fit_tail_shape(restore(peaks), restore(futures.amax(1))))

    def describe(self, layout: Layout) -> list[Section]:
        return [self.upstream.describe(layout)] if self.upstream and self.upstream.travel.any() else []

    def _routed(self, windows: Windows) -> tuple[dict[str, Members], Tensor]:
        ensembles, ceiling = self._members(windows)
        if self.upstream:
            plain = windows, ensembles["blind"], self._decoder("blind")
            ensembles["blind"] = self.upstream.with_trees(self.upstream(*plain), *plain)
        return ensembles, ceiling

    def _steered(self, windows: Windows) -> tuple[Steering, "Conditions"]:
        """Where there is snow, the networks read the rain and melt that reached the soil, not the precipitation."""
        assert windows.catchments is not None
        conditions = windows.catchments(True)
        if conditions.water is not None:
            rain, others = windows.covariates.tensor_split([1], dim=2)
            water = self.scalings[1].apply(rain.new_tensor(conditions.water.T)).unsqueeze(2)
            windows = replace(
                windows, covariates=torch.cat([torch.where(rain.isnan(), rain, water), others], dim=2)
            )
        steering = self._steering(windows, windows.target.new_tensor(conditions.stores))
        if self.runoff_upstream:
            steering = replace(steering, dry=self.runoff_upstream(windows, steering.dry, steering.decoder))
        return steering, conditions

    def _upstream_loss(self, batch: Batch, epoch: int) -> Terms:
        assert self.upstream is not None
        windows, decoder, was_training = _blindly(batch).windows, self._decoder("blind"), self.training
        with torch.autocast(batch.future.device.type, enabled=False):
            with (
                torch.no_grad()
            ):  # the forecast to correct is the finished one, without the noise of training
                plain = self.eval()._members(windows)[0]["blind"]
            self.train(was_training)
            last, future = map(self.scalings[0].invert, (_newest(windows.target).nan_to_num(), batch.future))
            return self.upstream.loss(self.upstream(windows, plain, decoder), last, future, self.logarithm)

    def _runoff_loss(self, batch: Batch, epoch: int) -> Terms:
        assert self.hybrid is not None
        with torch.autocast(batch.future.device.type, enabled=False):
            steering, conditions = self._steered(batch.windows)
            water, future = (
                self.hybrid.water_that_came(batch, conditions),
                self.scalings[0].invert(batch.future),
            )
            usual = (future - future[:, :1]).abs().nanmean().nan_to_num() / self.hybrid.unit + 0.01
            return runoff_loss(steering, water, future, self.hybrid.unit, usual, self.hybrid.step_hours)

    def _logarithm(self, scaled: Tensor) -> Tensor:
        return self.logarithm.apply(self.scalings[0].invert(scaled))


def _total(loss: Callable[[Batch, int], Terms], batch: Batch) -> Terms:
    return {"loss": torch.stack([*loss(batch, 0).values()]).sum()}


def _newest(series: Tensor) -> Tensor:
    places = torch.arange(series.shape[1], device=series.device)
    return series.gather(1, (places * series.isfinite()).amax(dim=1, keepdim=True))


def _blindly(batch: Batch) -> Batch:
    return replace(batch, windows=replace(batch.windows, rain_ahead=None))


def _where_informed(windows: Windows, outputs: dict[str, Tensor]) -> Tensor:
    """The output that was told the precipitation for windows that have a forecast of it, and the other elsewhere."""
    if windows.rain_ahead is None or len(outputs) == 1:
        return next(iter(outputs.values()))
    informed = windows.rain_ahead.isfinite().any(dim=1).view(-1, *[1] * (outputs["blind"].dim() - 1))
    return torch.where(informed, outputs["informed"], outputs["blind"])
