"""One adapter for neuralforecast's networks, which then train on our windows, with our samplers and losses."""

import inspect
import logging
from contextlib import nullcontext
from typing import Any, Literal

import pandas as pd
import torch
from torch import Tensor, nn
from torch.nn.functional import pad

from xtreme.durations import Duration
from xtreme.errors import UserError, import_extra, suggestion
from xtreme.forecast.models.economies import Anchor, anchored, steps_read
from xtreme.forecast.windows import Windows
from xtreme.training.capabilities import Capabilities
from xtreme.training.process import OwnRandomNumbers

Architecture = Literal[
    "NLinear", "DLinear", "NBEATS", "Informer", "FEDformer", "iTransformer", "NHITS", "PatchTST", "TiDE"
]

# Their moving averages, patches and poolings need a sequence of some length, also on daily data.
_SHORTEST_HISTORY = 32


class NeuralForecast(nn.Module):
    """`options` go to the network's constructor. It gets the covariates if it has a way to take them.

    `add_covariates` gives a way to one that has none, as the papers' multivariate baselines need.
    """

    capabilities = Capabilities(reseeds=True)

    def __init__(
        self,
        history: int,
        horizon: int,
        covariates: int,
        step: pd.Timedelta,
        architecture: Architecture,
        options: dict[str, Any] | None = None,
        recent: Duration | None = None,
        anchor: Anchor = "none",
        add_covariates: bool = False,
    ) -> None:
        super().__init__()
        network = getattr(import_extra("neuralforecast.models", "neuralforecast"), architecture)
        self.anchor, self.horizon = anchor, horizon
        self.history = max(steps_read(recent, step, history), _SHORTEST_HISTORY)
        self.as_series, self.as_exogenous = network.MULTIVARIATE, network.EXOGENOUS_HIST and covariates > 0
        added = add_covariates and covariates > 0 and not (self.as_series or self.as_exogenous)
        # A transformer embeds its known future beside each step. Ours is the covariates' past, and zeros ahead.
        self.as_marks = added and network.EXOGENOUS_FUTR
        self.univariate = not (self.as_series or self.as_exogenous or added)

        arguments = {"h": max(horizon, 2), "input_size": self.history, **(options or {})}
        if architecture == "Informer" and arguments.get("n_head") == 1:
            raise UserError(
                "Informer with one head mixes the windows of a batch. Set model.options.n_head=2."
            )
        if self.as_series:
            arguments["n_series"] = 1 + covariates
        elif self.as_exogenous or self.as_marks:
            names = [f"covariate {index}" for index in range(covariates)]
            arguments["futr_exog_list" if self.as_marks else "hist_exog_list"] = names
        self.network = _construct(network, arguments)
        self.linear = None
        if added and not self.as_marks:
            self.linear = nn.Linear(self.history * covariates, horizon, bias=False)
        _keep_chosen_frequencies(self.network)
        self._freeze_unused_weights(covariates)

    @torch.enable_grad()
    def _freeze_unused_weights(self, covariates: int) -> None:
        """Some networks build layers that they never call."""
        past = torch.randn(2, self.history, 1 + covariates)
        self.eval()(Windows(past[:, :, 0], past[:, :, 1:], past[:, :0], past[:, 0])).sum().backward()
        for weight in self.parameters():
            weight.requires_grad_(weight.grad is not None)
        self.zero_grad()

    def forward(self, windows: Windows) -> Tensor:
        past = windows.stacked[:, -self.history :]
        past = torch.cat([past[:, :1].expand(-1, self.history - past.shape[1], -1), past], dim=1)
        batch = {
            "insample_y": past if self.as_series else past[:, :, :1],
            "insample_mask": torch.ones_like(past[:, :, :1]),
            "hist_exog": past[:, :, 1:] if self.as_exogenous else None,
            "futr_exog": pad(past[:, :, 1:], (0, 0, 0, max(self.horizon, 2))) if self.as_marks else None,
            "stat_exog": None,
        }
        # Informer samples its attention even in eval mode; a forecast must not depend on that draw.
        with nullcontext() if self.training else OwnRandomNumbers():
            output = self.network(batch)[:, : self.horizon, 0]
        if self.linear:
            output = output + self.linear(past[:, :, 1:].flatten(1))
        return anchored(output, windows.last, self.anchor)


def _construct(network: type[nn.Module], arguments: dict[str, Any]) -> nn.Module:
    """The constructor seeds every generator, so its seed is drawn from ours. It also passes on what it does
    not know to a trainer that we never use, so a mistyped option has to be caught here."""
    known = inspect.signature(network).parameters
    for option in arguments.keys() - known.keys():
        raise UserError(
            f"'model.options.{option}' is not a setting of {network.__name__}.{suggestion(option, known)}"
        )
    seeding = logging.getLogger("lightning_fabric.utilities.seed")
    was_silent, seeding.disabled = seeding.disabled, True
    try:
        return network(**arguments, random_seed=int(torch.randint(2**31, ())))
    except Exception as error:  # the library raises bare Exception for bad options
        raise UserError(f"{network.__name__} refuses model.options: {error}") from error
    finally:
        seeding.disabled = was_silent


def _keep_chosen_frequencies(network: nn.Module) -> None:
    """FEDformer draws its Fourier modes when built and keeps them in lists, which no checkpoint would hold."""
    for module in network.modules():
        for name in ("index", "index_q", "index_kv"):
            if isinstance(modes := getattr(module, name, None), list):
                module.register_buffer(f"saved_{name}", torch.tensor(modes))
                module.register_load_state_dict_post_hook(
                    lambda module, _, name=name: setattr(
                        module, name, module.get_buffer(f"saved_{name}").tolist()
                    )
                )
