"""A run's figures beside those that a paper gives for the same model and stream."""

from collections.abc import Mapping

from xtreme.published import published_for


def beside_published(
    model: str, recipe: str, budget: str, data: str, has_rain: bool, metrics: Mapping[str, float]
) -> list[str]:
    """Sentences; none where no paper has this model on this data."""
    table = published_for(f"{model}/baselines")
    if table is None or (figures := table.figures.get(data, {}).get(model)) is None:
        return []
    pairs = [
        f"{name} {metrics[name]:.4g} (published: {figure})"
        for name, figure in zip(table.metrics, figures, strict=True)
        if name in metrics
    ]
    return [f"Beside the {table.source.rstrip('.')}: {', '.join(pairs)}."]
