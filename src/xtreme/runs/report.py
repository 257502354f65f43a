"""A run's figures for people: the table in the terminal, and `report.html`."""

import base64
import io
import math

from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from rich.console import Console
from rich.table import Table
from rich.text import Text

from xtreme.durations import describe
from xtreme.runs import provenance
from xtreme.runs.parts import Parts
from xtreme.runs.settings import flatten
from xtreme.runs.spec import RunSpec
from xtreme.training.plots import Plot, new_figure
from xtreme.training.progress import Progress
from xtreme.training.task import Evaluation


def print_figures(spec: RunSpec, parts: Parts, evaluation: Evaluation) -> None:
    header, rows = _table(spec.model_name, evaluation)
    table = Table()
    for index, name in enumerate(["", *header]):
        table.add_column(Text(name), justify="right" if index else "left", overflow="fold")
    for name, cells in rows.items():
        table.add_row(*map(Text, [name, *cells]))
    console = Console()
    console.print(Text(f"{_title(spec.model_name, parts)}: {_figures_heading(parts)}"), table)


def render_report(spec: RunSpec, parts: Parts, evaluation: Evaluation, progress: Progress) -> str:
    dataset = parts.task.dataset
    header, rows = _table(spec.model_name, evaluation)
    plots = [*evaluation.plots, *([_learning_curves(progress.curves)] if progress.curves else [])]
    details = {
        "Recipe": spec.recipe,
        "Budget": f"{spec.budget}, seed {spec.seed}",
        "Inputs": ", ".join(parts.task.inputs_used(parts.model)),
        "Grid": f"steps of {describe(dataset.record.step)}",
        "Split": str(dataset.split),
        "Training": f"{len(progress.curves)} epochs in {progress.seconds:.0f} s",
        "Data credit": dataset.record.credit,
        "Command": provenance.command(spec.overrides),
        "Version": f"xtreme {provenance.code_version()}",
    }
    template = Environment(loader=PackageLoader("xtreme.runs"), autoescape=True).get_template("report.html")
    return template.render(
        title=_title(spec.model_name, parts),
        simulated=dataset.record.simulated,
        notes=evaluation.notes,
        heading=_figures_heading(parts),
        header=header,
        rows=rows,
        meanings=evaluation.meanings,
        plots=[(plot, _png(plot.figure)) for plot in plots if spec.plots],
        details={name: text for name, text in details.items() if text},
        settings=flatten(spec.stored),
    )


def _title(model: str, parts: Parts) -> str:
    return f"{model} on {parts.task.dataset.layout.label}"


def _figures_heading(parts: Parts) -> str:
    unit = parts.task.dataset.layout.unit
    return f"{parts.period.name.lower()} figures" + (f", in {unit}" if unit else "")


def _table(model: str, evaluation: Evaluation) -> tuple[list[str], dict[str, list[str]]]:
    columns = [evaluation.metrics, *evaluation.references.values()]
    rows = {name: [_number(column.get(name, math.nan)) for column in columns] for name in evaluation.metrics}
    return [model, *evaluation.references], rows


def _number(value: float) -> str:
    if not math.isfinite(value):
        return "-"
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 1000 else f"{value:#.4g}"


def _learning_curves(curves: list[dict[str, float]]) -> Plot:
    figure, axes = new_figure(columns=2)
    for axis, stage in zip(axes, ("training", "validation"), strict=True):
        names = dict.fromkeys(name for epoch in curves for name in epoch if f"{stage}/" in name)
        for name in names:
            values = [epoch.get(name, math.nan) for epoch in curves]
            axis.plot(range(1, len(curves) + 1), values, marker=".", label=name.replace(f"{stage}/", ""))
        shown = [epoch[name] for epoch in curves for name in names if name in epoch]
        if shown and min(shown) > 0 and max(shown) > 20 * min(shown):
            axis.set_yscale("log")
        axis.set(title=stage.capitalize(), xlabel="epoch")
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
        if names:
            axis.legend(frameon=False, fontsize="small")
    return Plot(
        "Learning curves", figure, "The terms of the loss, and the validation figures, after each epoch."
    )


def _png(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=120)
    return base64.b64encode(image.getvalue()).decode()
