"""A run's figures beside those that a paper gives for the same model, stream and inputs."""

from collections.abc import Mapping

from xtreme.published import Published, published_for

# After a model's own paper, in this order.
_TABLES = ("mseed/baselines", "seed/baselines", "dan/baselines")
# The papers' count where the record has no gaps; SFC's figures are probably over its 1,168 complete windows.
_FORECASTS = {"sfc": "1,100 or, more probably, 1,168"}
_NEAR_ZERO = 1.05  # times the published rmse


def beside_published(
    model: str,
    recipe: str,
    budget: str,
    data: str,
    has_rain: bool,
    metrics: Mapping[str, float],
    references: Mapping[str, Mapping[str, float]] | None = None,
) -> list[str]:
    """Sentences; none where no paper has this forecaster on this stream."""
    rows = [
        (table, key)
        for table in filter(None, map(published_for, (f"{model}/baselines", *_TABLES)))
        for key in table.figures.get(data, {})
        if key.partition("; ")[0] == model and table.had_rain(key) is not None
    ]
    if not rows:
        return []
    table, key = min(rows, key=lambda row: row[0].had_rain(row[1]) != has_rain)
    notes = [
        f"Beside the {table.source.rstrip('.')}: {_pairs(table, data, key, metrics)}; "
        f"over {metrics['windows']:,} forecasts (published: {_FORECASTS.get(data, '1,600')})."
    ]
    if references and "zero" in references:
        notes.append(_beside_zero(references["zero"]["rmse"], table.figures[data][key][0]))
    if table.had_rain(key) != has_rain:
        notes.append(
            f"The published model {'did not read' if has_rain else 'read'} the rain, unlike this one."
        )
    if (recipe, budget) != ("published", "paper"):
        notes.append(
            f"This run is recipe={recipe} budget={budget}; the paper's is recipe=published budget=paper."
        )
    return notes


def _beside_zero(zero: float, published: float | None) -> str:
    """Ross is dry for most of its test period, and `rmse` then rewards a forecast of nothing."""
    note = (
        f"A forecast of zero has an rmse of {zero:.4g} on the same forecasts (published model: {published})."
    )
    if published and zero < _NEAR_ZERO * published:
        return f"{note} So matching the published figure shows little skill on this stream."
    return note


def _pairs(table: Published, data: str, key: str, metrics: Mapping[str, float]) -> str:
    return ", ".join(
        f"{name} {metrics[name]:.4g} (published: {figure})"
        for name, figure in zip(table.metrics, table.figures[data][key], strict=True)
        if name in metrics
    )
