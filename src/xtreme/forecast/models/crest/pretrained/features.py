"""What the pretrained networks are told of a river and of its recent past."""

import math
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from xtreme.data.signatures import LAGS, LOGARITHMIC_FROM, RECORD, SIGNATURES, VOLATILITY
from xtreme.forecast.models.crest.signatures import signature_features
from xtreme.forecast.models.spans import carried_forward, interpolation

# In steps. The spans of a history end at the first; the networks forecast at the second.
SPAN_ENDS = (1, 2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 28, 36, 48, 64, 96, 144, 216, 360, 540, 900, 1440)
LEADS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 72, 96, 144, 216, 288)
_STORES = (1.5, 4, 10, 25, 60, 150, 400)  # how long each holds its water
_HEADROOM = 1.0  # in log flow: a short record may not have seen a flood
FEATURES = 5 * len(SPAN_ENDS) + 2 * len(_STORES) + SIGNATURES + 3


@dataclass(frozen=True)
class Past:
    flow: (
        Tensor  # (batch, spans): each span's mean, newest first, in multiples of the river's; NaN is unknown
    )
    rain: Tensor  # the same
    signatures: Tensor  # (batch, SIGNATURES)
    clock: Tensor  # (batch, 2), the time of day
    season: Tensor  # (batch, 2)
    step_hours: float


@dataclass(frozen=True)
class State:
    features: Tensor  # (batch, FEATURES)
    newest: Tensor  # (batch, 1), in log flow, as are the others
    ceiling: Tensor  # (batch, 1), above which a forecast is restrained
    reach: Tensor  # (batch, leads), the size of this river's usual change by each of `LEADS`


def log_flow(flow: Tensor) -> Tensor:
    return torch.asinh(flow / LOGARITHMIC_FROM)


class Features(nn.Module):
    at_spans: Tensor  # (lags, spans - 1)
    at_leads: Tensor  # (lags, leads)
    draining: Tensor  # (spans, stores)
    age: Tensor  # (FEATURES,): from 0 for what is new to 1 for what may identify a window

    def __init__(self) -> None:
        super().__init__()
        ends = np.array([0, *SPAN_ENDS])
        distances = np.diff((ends[1:] + ends[:-1]) / 2)
        for name, lags in (("at_spans", distances), ("at_leads", np.array(LEADS))):
            self.register_buffer(name, interpolation(np.log(LAGS), np.log(lags)), persistent=False)
        held = -np.diff(np.exp(-ends[:, None] / np.array(_STORES)), axis=0)
        self.register_buffer("draining", torch.tensor(held).float(), persistent=False)
        by_span, by_store = (torch.linspace(0, 1, len(each)).square() for each in (SPAN_ENDS, _STORES))
        age = torch.cat([by_span.repeat(4), by_store.repeat(2)])
        self.register_buffer("age", nn.functional.pad(age, (0, FEATURES - len(age))), persistent=False)

    def forward(self, past: Past) -> State:
        unknown, has_rain = past.flow.isnan().float(), past.rain.isfinite().float()
        flow, rain = carried_forward(past.flow).nan_to_num(1.0), past.rain.nan_to_num()
        level = log_flow(flow)
        newest, volatility = level[:, :1], past.signatures[:, VOLATILITY]
        # Against the river's own usual change, so that a slow river's rise shows as clearly as a quick one's.
        changes = torch.asinh(level.diff() * torch.exp(-volatility @ self.at_spans)) / 2
        rain_stores = (rain @ self.draining) / (has_rain @ self.draining).clamp_min(0.2)
        features = [
            torch.asinh(3 * (level - newest)),
            newest / 2 - 1,
            changes,
            torch.log1p(rain) / 1.5,
            torch.asinh(rain / (flow[:, :1].abs() + 0.2) / 16),
            torch.asinh(3 * (log_flow(flow @ self.draining / self.draining.sum(0)) - newest)),
            torch.log1p(rain_stores) - 0.5 * has_rain[:, :1],
            unknown,
            1 - has_rain.cumsum(1).eq(0).float().mean(1, keepdim=True),
            has_rain.mean(1, keepdim=True),
            torch.full_like(newest, math.log(past.step_hours) / 2),
            signature_features(past.signatures, past.clock, past.season),
        ]
        ceiling = newest.maximum(past.signatures[:, RECORD, None]) + _HEADROOM
        return State(torch.cat(features, dim=1), newest, ceiling, torch.exp(volatility @ self.at_leads))
