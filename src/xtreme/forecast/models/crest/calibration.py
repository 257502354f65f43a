"""Widens or narrows Crest's quantiles until they hold their share of the validation period's values."""

import torch
from torch import Tensor, nn

from xtreme.forecast.windows import LEVELS

_MEDIAN = len(LEVELS) // 2
# Windows are calibrated in groups, parted at these quantiles of the predicted peak.
_GROUP_EDGES = (0.5, 0.9)
# A factor moves halfway to its estimate once its group has this many windows. Narrowing needs far more
# evidence than widening, since an interval that is too narrow is the worse fault.
_WINDOWS_TO_WIDEN, _WINDOWS_TO_NARROW = 20, 1000
# The factors act on log flow, where a large one would carry a quantile far beyond any flood.
_LARGEST_FACTOR = 1.5
_PEAK = 2  # its band


def seasons_covered(calendar: Tensor) -> float:
    """From 0 for a few weeks to 1 for whole years; half a year is 0.13. `calendar` is (windows, 2)."""
    return float(1 - calendar.mean(0).norm()) ** 2


class Calibration(nn.Module):
    """A factor on each quantile's distance from the median, for each group of windows and band of leads."""

    # In seasons that validation has not seen, a short record's quantiles have proved too narrow by about this.
    unchecked_factor = 1.15
    bands: Tensor  # (leads + 1,): 0 for early leads, 1 for the rest, 2 for the peak
    shares: Tensor  # (leads + 1, bands)
    edges: Tensor
    factors: Tensor  # (groups, bands, levels)

    def __init__(self, leads: list[int], smooth: bool = False) -> None:
        super().__init__()
        bands = [int(lead > leads[-1] / 8) for lead in leads]
        self.register_buffer("bands", torch.tensor([*bands, _PEAK]), persistent=False)
        # With `smooth`, the early band's factor gives way to the late one's by degrees.
        late = (
            torch.sigmoid(3 * (8 * torch.tensor(leads) / leads[-1]).log()) if smooth else torch.tensor(bands)
        )
        shares = torch.block_diag(torch.stack([1 - late, late], dim=1).float(), torch.ones(1, 1))
        self.register_buffer("shares", shares, persistent=False)
        self.register_buffer("edges", torch.zeros(len(_GROUP_EDGES)))
        self.register_buffer("factors", torch.ones(len(_GROUP_EDGES) + 1, 3, len(LEVELS)))

    def forward(self, quantiles: Tensor, height: Tensor) -> Tensor:
        """`quantiles` is (batch, leads + 1, levels), and `height` (batch,) the predicted peak."""
        median = quantiles[:, :, _MEDIAN, None]
        factors = (self.shares @ self.factors)[torch.bucketize(height.contiguous(), self.edges)]
        return (median + factors * (quantiles - median)).sort(dim=2).values

    def fit(self, quantiles: Tensor, height: Tensor, observed: Tensor, seasons: float = 1.0) -> None:
        """`observed` is (batch, leads + 1), and `seasons` is `seasons_covered` by these windows."""
        self.edges.copy_(height.quantile(height.new_tensor(_GROUP_EDGES)))
        cautious = self.unchecked_factor ** (1 - seasons)
        self.factors.fill_(cautious)
        groups, median = torch.bucketize(height, self.edges), quantiles[:, :, _MEDIAN]
        for index, level in enumerate(LEVELS):
            if index == _MEDIAN:
                continue
            # A value lies beyond the quantile exactly where this ratio passes the factor.
            ratios = ((observed - median) / (quantiles[:, :, index] - median)).nan_to_num()
            for group in groups.unique():
                members = ratios[groups == group]
                for band in self.bands.unique():
                    factor = members[:, self.bands == band].quantile(max(level, 1 - level))
                    factor = factor.clamp(1 / _LARGEST_FACTOR, _LARGEST_FACTOR)
                    count, factor = len(members), factor / cautious
                    if factor > 1:
                        # Peaks follow the season too closely for one season to speak for the others.
                        trust = (seasons if band == _PEAK else 1) * count / (count + _WINDOWS_TO_WIDEN)
                    else:
                        trust = seasons * count / (count + _WINDOWS_TO_NARROW)
                    self.factors[group, band, index] = cautious * factor**trust
        # Only a storm or two lies beyond the outermost quantiles, so those follow their neighbours.
        self.factors[:, :, 0], self.factors[:, :, -1] = self.factors[:, :, 1], self.factors[:, :, -2]
