"""A run's figures for people: the table in the terminal, and `report.html`."""

import base64
import io
import math
from dataclasses import replace

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from rich.console import Console
from rich.table import Table
from rich.text import Text

from xtreme.durations import describe
from xtreme.reporting.plots import PANEL_WIDTH, Plot, names_its_unit, new_panels
from xtreme.reporting.verdict import Verdict, doubts_on_periods, rows_of
from xtreme.runs import provenance
from xtreme.runs.parts import Parts
from xtreme.runs.settings import flatten
from xtreme.runs.spec import RunSpec
from xtreme.training.progress import Progress
from xtreme.training.task import Evaluation

_DOTS_PER_INCH = 170  # sharp on a phone


def print_figures(spec: RunSpec, parts: Parts, evaluation: Evaluation) -> None:
    header, rows = _table(spec.model_name, evaluation)
    table = Table()
    for index, name in enumerate(["", *header]):
        table.add_column(Text(name), justify="right" if index else "left", overflow="fold")
    for name, cells in rows.items():
        table.add_row(*map(Text, [name, *cells]))
    console = Console()
    console.print(Text(f"{_title(spec, parts)}: {_figures_heading(parts)}"), table)
    if verdict := _verdict(spec, parts, evaluation):
        console.print(Text(verdict.headline, "bold"), soft_wrap=True)
        for line in (*verdict.findings, *(f"Mind: {doubt}" for doubt in verdict.doubts)):
            console.print(Text(f"  {line}"), soft_wrap=True)


def render_report(spec: RunSpec, parts: Parts, evaluation: Evaluation, progress: Progress) -> str:
    dataset = parts.task.dataset
    header, rows = _table(spec.model_name, evaluation)
    plots = [*evaluation.plots, *([_learning_curves(progress.curves)] if progress.curves else [])]
    details = {
        "Recipe": spec.recipe,
        **({"Started from": spec.init} if spec.init else {}),
        "Budget": f"{spec.budget}, seed {spec.seed}",
        "Inputs": ", ".join(parts.task.inputs_used(parts.model)),
        "Grid": f"steps of {describe(dataset.record.step)}",
        "Split": str(dataset.split),
        "Training": f"{len(progress.curves)} epochs in {progress.seconds:.0f} s",
        "Command": provenance.command(spec.overrides),
        "Version": f"xtreme {provenance.code_version()}",
    }
    template = Environment(loader=PackageLoader("xtreme.runs"), autoescape=True).get_template("report.html")
    return template.render(
        title=_title(spec, parts),
        subject=_subject(parts),
        simulated=dataset.record.simulated,
        credit=dataset.record.credit,
        verdict=_verdict(spec, parts, evaluation),
        notes=evaluation.notes,
        heading=_figures_heading(parts),
        header=header,
        rows=rows,
        meanings=evaluation.meanings,
        plots=[(plot, [*map(_image, [plot.figure, *plot.further])]) for plot in plots if spec.plots],
        explorer=evaluation.explorer.packed() if evaluation.explorer and spec.plots else None,
        details=details,
        settings=flatten(spec.stored),
    )


def _verdict(spec: RunSpec, parts: Parts, evaluation: Evaluation) -> Verdict | None:
    """The task's, with the doubts that any run may give."""
    if (verdict := evaluation.verdict) is None:
        return None
    learning = "trained" if not spec.init else "adapted" if spec.optimisation.epochs else "scaled"
    doubts = [*verdict.doubts, *doubts_on_periods(parts.task.dataset, parts.period, learning)]
    if spec.budget == "smoke":
        doubts.append(
            "budget=smoke only checks that a run works. Train with budget=quick to judge the model."
        )
    return replace(verdict, doubts=doubts)


def _subject(parts: Parts) -> str:
    """Such as `discharge, in m³/s. Test period: 1 Jan 2004 to 31 Dec 2005.`."""
    dataset, rows = parts.task.dataset, rows_of(parts.task.dataset, parts.period)
    record, name, unit = dataset.record, dataset.layout.columns[0], dataset.layout.unit
    times, series = pd.DatetimeIndex(record.times[rows]), np.unique(record.series_of_rows()[rows])
    first, last = (f"{day.day} {day:%b %Y}" for day in (times.min(), times.max()))
    where = (
        f" of {len(series):,} {'gauges' if dataset.layout.by_gauge else 'series'}" if len(series) > 1 else ""
    )
    if len(series) == 1 and record.series[series[0]] not in dataset.layout.label:
        where = f" at {record.series[series[0]]}"
    unit = f", in {unit}" if unit and not names_its_unit(dataset.layout) else ""
    return f"{name}{where}{unit}. {parts.period.name.capitalize()} period: {first} to {last}."


def _title(spec: RunSpec, parts: Parts) -> str:
    model = spec.model_name
    if spec.init:
        model = f"pretrained {model}" if spec.init == "pretrained" else f"{model} from a checkpoint"
        model += ", adapted," if spec.optimisation.epochs else ", not adapted,"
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
    panels, axes = new_panels(2, height=2.6)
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
    return Plot.of_panels(
        "Learning curves", panels, "The terms of the loss, and the validation figures, after each epoch."
    )


def _image(figure: Figure) -> tuple[str, bool]:
    """As base64, and whether it needs the page's whole width."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS_PER_INCH)
    return base64.b64encode(image.getvalue()).decode(), figure.get_figwidth() > PANEL_WIDTH
