"""A run's report."""

from dataclasses import replace

import numpy as np
import pandas as pd

from xtreme.durations import describe
from xtreme.reporting.learning_curves import learning_curves
from xtreme.reporting.page import Report
from xtreme.reporting.plots import names_its_unit
from xtreme.reporting.section import SelfDescribing
from xtreme.reporting.verdict import Verdict, caveats_on_periods, rows_of
from xtreme.reporting.wording import WITHOUT_FORECAST, counted, days_between
from xtreme.runs import provenance
from xtreme.runs.parts import Parts
from xtreme.runs.settings import flatten
from xtreme.runs.spec import RunSpec
from xtreme.training.progress import Progress
from xtreme.training.task import Evaluation


def print_figures(spec: RunSpec, parts: Parts, evaluation: Evaluation) -> None:
    _report(spec, parts, evaluation).print()


def render_report(spec: RunSpec, parts: Parts, evaluation: Evaluation, progress: Progress) -> str:
    dataset, model = parts.task.dataset, parts.model
    details = {
        "Recipe": spec.recipe,
        **({"Checkpoint" if spec.checkpoint else "Started from": spec.init} if spec.init else {}),
        "Budget": f"{spec.budget}, seed {spec.seed}",
        "Inputs": ", ".join(parts.task.inputs_used(model)),
        "Grid": f"steps of {describe(dataset.record.step)}",
        "Split": str(dataset.split),
        "Training": f"{counted(len(progress.curves), 'epoch')} in {progress.seconds:.0f} s",
        "Command": provenance.command(spec.overrides),
        "Version": f"xtreme {provenance.code_version()}",
    }
    report = replace(
        _report(spec, parts, evaluation),
        sections=model.describe(dataset.layout) if isinstance(model, SelfDescribing) else (),
        details=details,
        settings=flatten(spec.stored),
    )
    if spec.plots:
        plots = [*evaluation.plots, *filter(None, [learning_curves(progress.curves)])]
        report = replace(report, plots=plots, explorer=evaluation.explorer)
    return report.html()


def _report(spec: RunSpec, parts: Parts, evaluation: Evaluation) -> Report:
    record, unit = parts.task.dataset.record, parts.task.dataset.layout.unit
    return Report(
        _title(spec, parts),
        _subject(parts),
        _verdict(spec, parts, evaluation),
        f"{parts.period.name.lower()} figures" + (f", in {unit}" if unit else ""),
        _columns(spec.model_name, evaluation),
        evaluation.meanings,
        evaluation.main,
        evaluation.notes,
        simulated=record.simulated,
        credit=record.credit,
    )


def _columns(model: str, evaluation: Evaluation) -> dict[str, dict[str, float]]:
    metrics = evaluation.metrics
    own = {name: value for name, value in metrics.items() if not name.endswith(WITHOUT_FORECAST)}
    if len(own) == len(metrics):
        # The model persistence has a reference of the same name.
        return {"model" if model in evaluation.references else model: own, **evaluation.references}
    withheld = {name: metrics.get(name + WITHOUT_FORECAST, np.nan) for name in own}
    return {"no forecast": withheld, "upper bound": own, **evaluation.references}


def _verdict(spec: RunSpec, parts: Parts, evaluation: Evaluation) -> Verdict | None:
    """The task's, with the caveats that any run may give."""
    if (verdict := evaluation.verdict) is None:
        return None
    learning = "trained" if not spec.init else "fine-tuned" if spec.optimisation.epochs else "scaled"
    caveats = [*verdict.caveats, *caveats_on_periods(parts.task.dataset, parts.period, learning)]
    if spec.budget == "smoke":
        caveats.append(
            "budget=smoke only checks that a run works. Train with budget=quick to judge the model."
        )
    return replace(verdict, caveats=caveats)


def _subject(parts: Parts) -> str:
    """Such as `discharge, in m³/s. Test period: 1 Jan 2004 to 31 Dec 2005.`."""
    dataset, rows = parts.task.dataset, rows_of(parts.task.dataset, parts.period)
    record, name, unit = dataset.record, dataset.layout.columns[0], dataset.layout.unit
    times, series = pd.DatetimeIndex(record.times[rows]), np.unique(record.series_of_rows()[rows])
    where = (
        f" of {len(series):,} {'gauges' if dataset.layout.by_gauge else 'series'}" if len(series) > 1 else ""
    )
    if len(series) == 1 and record.series[series[0]] not in dataset.layout.label:
        where = f" at {record.series[series[0]]}"
    unit = f", in {unit}" if unit and not names_its_unit(dataset.layout) else ""
    return f"{name}{where}{unit}. {parts.period.name.capitalize()} period: {days_between(times.min(), times.max())}."


def _title(spec: RunSpec, parts: Parts) -> str:
    model = spec.model_name
    if spec.init:
        model = f"pretrained {model}" if spec.init == "pretrained" else f"{model} from a checkpoint"
        model += (
            ", fine-tuned,"
            if spec.optimisation.epochs
            else ", zero-shot,"
            if spec.init == "pretrained"
            else ""
        )
    return f"{model} on {parts.task.dataset.layout.label}"
