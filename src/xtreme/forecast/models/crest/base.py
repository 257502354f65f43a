"""What both kinds of Crest do with their ensembles: train them in turn, pool them and calibrate them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import torch
from torch import Tensor, nn

from xtreme.data.scaling import Scaling
from xtreme.forecast.inference.peak import fit_tail_shape
from xtreme.forecast.models.crest.calibration import seasons_covered
from xtreme.forecast.models.crest.ensemble import Decoder, Members
from xtreme.forecast.windows import Batch, Forecast, Quantiles, Windows
from xtreme.training.capabilities import Capabilities
from xtreme.training.phases import Phase, Update


@dataclass(frozen=True)
class CrestForecast(Forecast):
    ensembles: dict[str, Members]
    last: Tensor  # (batch, 1), the target at the origin, or its newest reading
    logarithm: Scaling | None = field(default=None, kw_only=True)  # what gives the members' log flow


class BaseCrest(nn.Module, ABC):
    """The ensemble `blind` forecasts from the past alone, and `informed`, if there is one, with the rain to come."""

    capabilities = Capabilities(reads_gaps=True, reads_rain_forecast=True)
    tail_shape: Tensor

    def __init__(self, scalings: tuple[Scaling, ...], logarithm: Scaling, informed_epochs: int) -> None:
        super().__init__()
        self.scalings, self.logarithm, self.informed_epochs = scalings, logarithm, informed_epochs
        self.register_buffer("tail_shape", torch.tensor(0.2))

    @abstractmethod
    def _members(self, windows: Windows) -> tuple[dict[str, Members], Tensor]:
        """Also the ceiling, (batch, 1), above which log flow is restrained."""

    @abstractmethod
    def _decoder(self, name: str) -> Decoder: ...

    @abstractmethod
    def _weights(self) -> dict[str, list[nn.Parameter]]:
        """Those that train, by ensemble."""

    def phases(self, usual: Phase) -> list[Phase]:
        """The ensembles train in turn: the informed one has far more to learn before it starts to memorise."""
        weights = self._weights()
        if "informed" not in weights:
            return [usual]
        objective, score = usual.updates[0].objective, usual.score
        assert score is not None
        blind = Update(weights["blind"], lambda batch, epoch: objective(_blindly(batch), epoch))
        return [
            Phase("blind", [blind], lambda batch: score(_blindly(batch))),
            Phase("informed", [Update(weights["informed"], objective)], score, self.informed_epochs),
        ]

    def forward(self, windows: Windows) -> CrestForecast:
        # The networks are too small to gain from bf16, and the first hours need the digits.
        with torch.autocast(windows.target.device.type, enabled=False):
            ensembles, ceiling = self._members(windows)
            points = {name: members.point.mean(0) for name, members in ensembles.items()}
            values = self.scalings[0].apply(_where_informed(windows, points))
            forecast = CrestForecast(values, ensembles, _newest(windows.target), logarithm=self.logarithm)
            if self.training:
                return forecast
            pooled = {name: self._decoder(name).pooled(each, ceiling) for name, each in ensembles.items()}
            flows = self.logarithm.invert(_where_informed(windows, pooled))
            scaled = self.scalings[0].apply(flows).sort(dim=2).values
            return replace(forecast, quantiles=Quantiles(scaled[:, :-1], scaled[:, -1], self.tail_shape))

    @torch.no_grad()
    def calibrate(self, validation: Iterable[Batch]) -> None:
        batches = list(validation)
        futures = torch.cat([batch.future for batch in batches])
        outputs = [self._members(batch.windows)[0] for batch in batches]
        seasons = seasons_covered(torch.cat([batch.windows.calendar[:, 0] for batch in batches]))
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

    def _logarithm(self, scaled: Tensor) -> Tensor:
        return self.logarithm.apply(self.scalings[0].invert(scaled))


def _newest(series: Tensor) -> Tensor:
    places = torch.arange(series.shape[1], device=series.device)
    return series.gather(1, (places * series.isfinite()).amax(dim=1, keepdim=True))


def _blindly(batch: Batch) -> Batch:
    return replace(batch, windows=replace(batch.windows, rain_ahead=None))


def _where_informed(windows: Windows, outputs: dict[str, Tensor]) -> Tensor:
    """The informed ensemble's output for windows that have a rain forecast, and the blind one's elsewhere."""
    if windows.rain_ahead is None or len(outputs) == 1:
        return next(iter(outputs.values()))
    informed = windows.rain_ahead.isfinite().any(dim=1).view(-1, *[1] * (outputs["blind"].dim() - 1))
    return torch.where(informed, outputs["informed"], outputs["blind"])
