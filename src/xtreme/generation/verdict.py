"""Whether to trust a generator, in words. Its reference is what real training windows score."""

from collections.abc import Mapping

import numpy as np

from xtreme.data.layout import Layout
from xtreme.generation import rates
from xtreme.generation.evaluation import WindowScorer
from xtreme.generation.sampling import Windows
from xtreme.reporting.verdict import Grade, Verdict
from xtreme.reporting.wording import amount, counted

# For each figure, what it is about, and the excess over real windows' that is noticeable, and that is useless.
_LIMITS = {
    "js_maxima": ("peaks", 0.05, 0.2),
    "js_all": ("values", 0.05, 0.2),
    "lag1_error": ("changes from step to step", 0.1, 0.3),
}
_COPYING = 0.25  # of the distance between real windows
_SHAPE_TOLERATED = 1.25
_FEW_WINDOWS = 30


def verdict_on(
    generated: Windows,
    scorer: WindowScorer,
    figures: Mapping[str, float],
    real: Mapping[str, float],
    passes: dict[int, float],
    on_shapes: str,
    layout: Layout,
) -> Verdict:
    (usual, rare), (real_usual, real_rare) = (
        [amount(level, layout.unit, 3) for level in np.quantile(each.max(1), [0.5, 0.99])]
        for each in (generated, scorer.training)
    )
    findings = [
        f"Half of its windows peak above {usual}, and one in a hundred above {rare}. "
        f"For the real training windows, those figures are {real_usual} and {real_rare}.",
        f"Its lag-1 autocorrelation is {figures['lag1_autocorrelation']:.2f}, "
        f"against {real['lag1_autocorrelation']:.2f} in real windows.",
        on_shapes,
    ]
    if off := rates.off_rates(passes):
        findings.append(f"The generated windows do not keep the record's return periods: they exceed {off}.")
    elif passes:
        findings.append(
            f"It keeps the record's return periods, checked up to the {max(passes)}-year return level."
        )

    caveats = [] if passes else ["Too few windows were generated to check any return period."]
    if real["js_maxima"] > _LIMITS["js_maxima"][1]:
        caveats.append(
            "The held-out period's peaks differ from the training period's, so even real windows score poorly."
        )
    if scorer.separate_windows < _FEW_WINDOWS:
        caveats.append(
            f"The held-out period has room for only {counted(scorer.separate_windows, 'separate window')}, "
            "so the figures are very uncertain."
        )
    shown = {f"typical peak (real: {real_usual})": usual, f"rare peak (real: {real_rare})": rare}
    if volumes := _volume_ratios(figures):
        shown["of the volume of the largest real floods"] = f"{volumes[-1]:.0%}"
    return Verdict(*_judged(figures, real, passes), findings, caveats, shown)


def _judged(
    figures: Mapping[str, float], real: Mapping[str, float], passes: dict[int, float]
) -> tuple[Grade, str]:
    for name, (subject, _, useless) in _LIMITS.items():
        if not figures[name] - real[name] <= useless:
            return Grade.USELESS, f"This model is useless: its {subject} are nothing like the real ones."
    if figures["nearest_distance"] < _COPYING * real["nearest_distance"]:
        return Grade.MIXED, "Its windows are close to copies of the training windows, and add little."
    for name, (subject, noticeable, _) in _LIMITS.items():
        if figures[name] - real[name] > noticeable:
            return Grade.MIXED, f"Its {subject} differ noticeably from the real ones."
    like = "Its windows are like the real ones"
    if not passes:
        return Grade.MIXED, f"{like}, but its rare peaks are untested."
    if rates.off_rates(passes):
        return Grade.MIXED, f"{like}, but its rare peaks come too often or too seldom."
    if not (volumes := _volume_ratios(figures)):
        return Grade.MIXED, f"{like}, but it generated no flood as large as the largest real ones."
    worst = max(volumes, key=lambda ratio: max(ratio, 1 / max(ratio, 1e-9)))
    if not 1 / _SHAPE_TOLERATED <= worst <= _SHAPE_TOLERATED:
        return Grade.MIXED, f"{like}, but its largest floods have {worst:.0%} of the volume of real ones."
    return Grade.GOOD, f"{like}."


def _volume_ratios(figures: Mapping[str, float]) -> list[float]:
    """Of the large floods and of the very largest, which a good mean of the former can hide."""
    return [figures[name] for name in ("flood_volume_ratio", "largest_flood_volume_ratio") if name in figures]
