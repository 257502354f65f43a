"""Which metrics a table shows, and which of two values is the better."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from xtreme.errors import UserError, suggestion

USUAL = {
    "forecast": ("rmse", "rmse_short"),
    "maxima": ("rmse", "correlation"),
    "generation": ("js_maxima", "kl_maxima", "crps_maxima", "predictive_score"),
}
CPU_SECONDS = "training_cpu_seconds"
OF_FLOODS = ("floods*", "false_alarms*", "warning_*", "brier*", "hits", "misses", "pod", "far", "csi")
_HIGHER_IS_BETTER = (
    "nse*",
    "kge",
    "*skill*",
    "correlation",
    "*_correlation",
    "accuracy_*",
    "f1_*",
    "floods_caught",
    "hits",
    "pod",
    "csi",
    "warning_hours",
)
_DESCRIPTIVE = (
    "windows*",
    "floods",
    "warning_chance",
    "warning_share",
    "width_*",
    "*_level",
    "lag1_autocorrelation",
    "change_skewness",
    "nearest_distance",
    "*_seconds",
)


def badness(metric: str, value: float) -> float | None:
    """Lower is better. None for a figure that only describes."""
    metric = metric.removesuffix("_without_forecast")
    if any(fnmatchcase(metric, pattern) for pattern in _DESCRIPTIVE):
        return None
    if metric.endswith("_ratio"):
        return abs(value - 1)
    if metric == "bias":
        return abs(value)
    if metric.startswith("coverage_90"):
        return abs(value - 0.9)
    return -value if any(fnmatchcase(metric, pattern) for pattern in _HIGHER_IS_BETTER) else value


def matching(patterns: Sequence[str], logged: Iterable[str]) -> list[str]:
    """A pattern such as `f1_*` stands for names that depend on the data set."""
    names = sorted(_figures(logged), key=lambda name: (len(name), name))
    return list(dict.fromkeys(name for pattern in patterns for name in names if fnmatchcase(name, pattern)))


def refuse_unknown(patterns: Sequence[str], logged: Iterable[str]) -> None:
    known = sorted(_figures(logged))
    for pattern in patterns:
        if not matching([pattern], logged):
            raise UserError(
                f"no run has the metric '{pattern}'.{suggestion(pattern, known)} "
                f"They have: {', '.join(known)}."
            )


def _figures(logged: Iterable[str]) -> list[str]:
    """A run's own results, without its learning curves and its references' figures."""
    return [name for name in logged if "/" not in name and not name.startswith("reference.")]
