"""Generated windows beside real ones, for the report."""

import numpy as np
import torch

from xtreme.data.layout import Layout
from xtreme.durations import describe
from xtreme.generation.evaluation import PARTS, WindowScorer, part_of
from xtreme.generation.floods import Match, mean_traits, time_unit
from xtreme.generation.sampling import Windows
from xtreme.reporting.plots import OBSERVED, PREDICTED, REFERENCE, Plot, new_panel, new_panels, target_label

# The percentiles of the maxima at which windows are shown.
_SHOWN = (50, 75, 90, 99)


def comparison_plots(generated: Windows, scorer: WindowScorer, layout: Layout) -> list[Plot]:
    return [
        _examples(generated, scorer.held_out, layout),
        _distributions(generated, scorer, layout),
        _quantiles(generated, scorer, layout),
    ]


def flood_plots(matches: list[Match], base: float, layout: Layout) -> list[Plot]:
    if not matches:
        return []
    panels, axes = new_panels(6, height=2.6)
    unit, per_step = time_unit(layout)
    for axis, place in zip(axes[:3], (0, len(matches) // 3, 2 * len(matches) // 3), strict=True):
        match = matches[place]
        for name, windows, style in (
            ("generated", match.generated[:6], {"color": PREDICTED, "linewidth": 0.9, "alpha": 0.6}),
            ("real", match.real[[len(match.real) // 2]], {"color": OBSERVED, "linewidth": 1.8}),
        ):
            times = (np.arange(layout.horizon) - windows.argmax(1, keepdims=True)) * per_step
            axis.plot(times.T, base + windows.T, **style)[0].set_label(name)  # type: ignore[arg-type]
        axis.set(xlabel=f"{unit} from the peak", ylabel=target_label(layout))
    axes[0].legend(frameon=False, fontsize="small")
    peaks, (real, generated) = [base + match.peak for match in matches], mean_traits(matches)
    titles = ("Volume divided by the peak", "Time above half the peak", "Time of rise")
    for trait, (axis, title) in enumerate(zip(axes[3:], titles, strict=True)):
        axis.plot(peaks, real[:, trait] * per_step, "o", color=OBSERVED, markersize=4)
        axis.plot(peaks, generated[:, trait] * per_step, "o", color=PREDICTED, markersize=4)
        axis.set(title=title, xlabel=f"peak: {target_label(layout)}", ylabel=unit, ylim=(0, None))
    caption = (
        "The first three charts show a large real flood (black) among generated floods with a similar peak. "
        "The others compare each real flood with the mean of such generated floods. "
        "The real floods include those of the training period."
    )
    return [Plot.of_panels("The shape of large floods", panels, caption)]


def _examples(generated: Windows, held_out: Windows, layout: Layout) -> Plot:
    panels, axes = new_panels(len(_SHOWN), height=2.3)
    for name, windows, colour in (("held out", held_out, OBSERVED), ("generated", generated, PREDICTED)):
        ranked = windows[np.argsort(windows.max(1), kind="stable")]
        for axis, percentile in zip(axes, _SHOWN, strict=True):
            axis.plot(ranked[percentile * len(ranked) // 100], color=colour, linewidth=1.3, label=name)
            axis.set_title(f"{percentile}th percentile", fontsize="medium")
            axis.set(xlabel=f"steps of {describe(layout.step)}", ylabel=target_label(layout))
    axes[0].legend(frameon=False, fontsize="small")
    caption = (
        "Each chart shows the real and the generated window whose maximum is at that percentile. "
        "The two need not peak at the same time."
    )
    return Plot.of_panels("Real and generated windows", panels, caption)


def _distributions(generated: Windows, scorer: WindowScorer, layout: Layout) -> Plot:
    panels, axes = new_panels(len(PARTS))
    for axis, part, title in zip(axes, PARTS, ("Maxima", "All values"), strict=True):
        edges = layout.scaling.invert(torch.from_numpy(scorer.edges[part])).numpy()
        for name, windows, style in (
            ("training", scorer.training, {"color": REFERENCE, "fill": True, "alpha": 0.35}),
            ("held out", scorer.held_out, {"color": OBSERVED, "linewidth": 1.3}),
            ("generated", generated, {"color": PREDICTED, "linewidth": 1.8}),
        ):
            values = part_of(windows, part).clip(edges[0], edges[-1])
            axis.stairs(np.histogram(values, edges)[0] / len(values), edges, label=name, **style)  # type: ignore[arg-type]
        if layout.scaling.transform != "linear":
            axis.set_xscale("asinh", linear_width=layout.scaling.magnitude, subs=(3,))
            axis.xaxis.set_major_formatter("{x:g}")
        axis.set(title=title, xlabel=target_label(layout), ylabel="share", xlim=(edges[0], edges[-1]))
    axes[0].legend(frameon=False)
    caption = "These are the bins of the JS and KL figures. The outer bins hold all that lies beyond them."
    return Plot.of_panels("Distributions", panels, caption)


def _quantiles(generated: Windows, scorer: WindowScorer, layout: Layout) -> Plot:
    figure, axis = new_panel(height=3.6)
    probabilities = (np.arange(200) + 0.5) / 200
    held_out = np.quantile(scorer.held_out.max(1), probabilities)
    axis.plot(held_out, held_out, color=OBSERVED, linewidth=1, label="equal")
    for name, windows, colour in (
        ("training", scorer.training, REFERENCE),
        ("generated", generated, PREDICTED),
    ):
        axis.plot(held_out, np.quantile(windows.max(1), probabilities), ".", color=colour, label=name)
    axis.set(xlabel=f"held-out maxima: {target_label(layout)}", ylabel="maxima at the same quantile")
    axis.legend(frameon=False)
    caption = (
        "Where the training maxima leave the line, the two periods differ, "
        "and even a perfect generator would leave it."
    )
    return Plot("Quantiles of the maxima", figure, caption)
