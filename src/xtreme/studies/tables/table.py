"""An experiment's results as one table, in no format yet."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from xtreme.forecast.verification.events import FEW_FLOODS
from xtreme.published import Published, published_for
from xtreme.reporting.bootstrap import DRAWS
from xtreme.reporting.wording import counted
from xtreme.studies.tables import metrics
from xtreme.studies.tables.comparable import refuse_mixed_data, refuse_mixed_floods, refuse_mixed_table
from xtreme.studies.tables.comparison import Comparison, Result
from xtreme.studies.tables.floods import SharedFloods, shared_floods
from xtreme.studies.tables.published import figure_for, had_rain
from xtreme.studies.tables.rows import (
    Row,
    RowKind,
    assign_rows,
    common_settings,
    in_order,
    labels,
    newest,
)
from xtreme.studies.tables.runs import Experiment, TrackedRun, select


@dataclass(frozen=True)
class Choices:
    metrics: Sequence[str] = ()  # by default the study's, else the task's usual ones
    intervals: Sequence[str] | None = (
        None  # the metrics to show them for; by default the study's, else the first
    )
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    cpu: bool = False
    block: pd.Timedelta | None = None


@dataclass(frozen=True)
class Line:
    row: Row
    label: str
    inputs: str
    section: RowKind
    published_inputs: str = ""  # what the paper's model read


@dataclass(frozen=True)
class Measure:
    """One metric on one data set."""

    metric: str
    results: dict[Row, Result]
    published: dict[Row, float]
    with_intervals: bool


@dataclass(frozen=True)
class Group:
    data: str
    measures: list[Measure]
    seeds: dict[Row, int]
    floods: SharedFloods | None = None


@dataclass(frozen=True)
class ResultTable:
    title: str
    about: str
    lines: list[Line]
    groups: list[Group]
    notes: list[str]


def build_table(experiment: Experiment, choices: Choices) -> ResultTable:
    runs, plan = select(experiment.runs, choices.where), experiment.plan
    finished = [run for run in runs if run.finished]
    refuse_mixed_table(finished)
    # A run that did not finish still gives its row and its data set, which then show as missing.
    runs = select(runs, {key: [finished[0].tags[key]] for key in ("budget", "task", "evaluated_on")})
    rows = assign_rows(runs)
    logged = {name for run in finished for name in run.metrics}
    metrics.refuse_unknown([*choices.metrics, *(choices.intervals or ())], logged)
    shown = [*(choices.metrics or plan.get("metrics") or metrics.USUAL[finished[0].tags["task"]])]
    intervals = choices.intervals if choices.intervals is not None else plan.get("intervals") or shown[:1]
    shown += [metrics.CPU_SECONDS] if choices.cpu else []

    names = dict.fromkeys([*choices.where.get("data", ()), *(run.data for run in runs)])
    comparisons = {
        name: _compare([run for run in finished if run.data == name], rows, choices) for name in names
    }
    compared = [each for each in comparisons.values() if each]
    order = choices.where.get("model") or plan.get("variants", [])
    never_run = [] if choices.where.keys() - {"data", "budget"} else plan.get("variants", [])
    absent = [Row(name) for name in never_run if all(row.name != name for row in rows.values())]
    lines = _lines(in_order([*rows.values(), *absent], order), compared)
    published = published_for(experiment.name)
    if published:
        lines = [_with_published_inputs(line, comparisons, published) for line in lines]
    groups = [
        _group(name, each, shown, intervals, lines, published) if each else _empty_group(name, shown, logged)
        for name, each in comparisons.items()
    ]
    notes = [*_notes(compared, groups, published), *_other_inputs(lines), *_same_predictions(compared, lines)]
    return ResultTable(experiment.name, plan.get("about", ""), lines, groups, notes)


def _compare(runs: list[TrackedRun], rows: dict[TrackedRun, Row], choices: Choices) -> Comparison | None:
    if not runs:
        return None
    repeats = defaultdict(list)
    for run in runs:
        repeats[rows[run]].append(run)
    cells = {row: newest(each) for row, each in repeats.items()}
    refuse_mixed_data(runs, [run for seeds in cells.values() for run in seeds])
    comparison = Comparison(cells, choices.block)
    if superseded := len(runs) - sum(map(len, cells.values())):
        comparison.notes.append(f"{superseded} older run(s) left out")
    return comparison


def _lines(rows: list[Row], comparisons: list[Comparison]) -> list[Line]:
    references = dict.fromkeys(row for each in comparisons for row in each.references)
    rows = [*(row for row in rows if row not in references), *references]
    targets = {run.tags["inputs"].partition(", ")[0] for each in comparisons for run in each.runs}
    lines = []
    for row, label in labels(rows).items():
        section = RowKind.REFERENCES if row in references else RowKind.MODELS
        inputs = {each.cells[row][-1].tags["inputs"] for each in comparisons if row in each.cells}
        if len(targets) > 1:  # each data set has its own name for it
            inputs = {", ".join(["target", *each.split(", ")[1:]]) for each in inputs}
        lines.append(
            Line(row, label, " / ".join(sorted(inputs)), RowKind.BOUNDS if row.is_bound else section)
        )
    return sorted(lines, key=lambda line: line.section)


def _with_published_inputs(
    line: Line, comparisons: dict[str, Comparison | None], published: Published
) -> Line:
    for data, comparison in comparisons.items():
        run = comparison.cells[line.row][-1] if comparison and line.row in comparison.cells else None
        if (rain := had_rain(published, data, line.row, run)) is not None:
            return replace(line, published_inputs="flow, rain" if rain else "flow")
    return line


def _other_inputs(lines: list[Line]) -> list[str]:
    other = [each.label for each in lines if each.inputs and each.published_inputs not in ("", each.inputs)]
    return [f"These read other inputs than the published models: {'; '.join(other)}."] if other else []


def _same_predictions(comparisons: list[Comparison], lines: list[Line]) -> list[str]:
    return [
        f"{each.label}: {' and '.join(repr(line.label) for line in lines if line.row in rows)} have the same "
        "predictions. What sets these rows apart did not change them."
        for each in comparisons
        for rows in each.with_same_predictions()
    ]


def _group(
    data: str,
    comparison: Comparison,
    shown: Sequence[str],
    intervals: Sequence[str],
    lines: list[Line],
    published: Published | None,
) -> Group:
    logged = {name for run in comparison.runs for name in run.metrics}
    if metrics.matching(metrics.OF_FLOODS, metrics.matching(shown, logged)):
        refuse_mixed_floods(comparison.runs)
    measures = []
    for metric in metrics.matching(shown, logged) or shown:
        results, figures = comparison.results(metric), {}
        for row in (line.row for line in lines):
            run = comparison.cells[row][-1] if row in comparison.cells else None
            if published and (figure := figure_for(published, data, row, run, metric)) is not None:
                figures[row] = figure
        wanted = metric in metrics.matching(intervals, logged)
        measures.append(
            Measure(metric, results, figures, wanted and any(each.is_basis for each in results.values()))
        )
    seeds = {row: len(runs) for row, runs in comparison.cells.items()}
    ranks = {row: result.rank for row, result in measures[0].results.items()}
    return Group(comparison.label, measures, seeds, shared_floods(comparison, ranks))


def _empty_group(data: str, shown: Sequence[str], logged: set[str]) -> Group:
    return Group(data, [Measure(metric, {}, {}, False) for metric in metrics.matching(shown, logged)], {})


def _notes(comparisons: list[Comparison], groups: list[Group], published: Published | None) -> list[str]:
    runs = [run for each in comparisons for run in each.runs]
    measures = [measure for group in groups for measure in group.measures]
    counts = {count for group in groups for count in group.seeds.values()}
    seeds = (
        "one seed"
        if counts == {1}
        else f"mean ± deviation over {max(counts) if len(counts) == 1 else 'the'} seeds"
    )
    facts = [f"{runs[0].tags['evaluated_on'].capitalize()} figures", f"budget={runs[0].tags['budget']}"]
    recipes = sorted({run.recipe for run in runs})
    facts.append(f"recipe={recipes[0]}" if len(recipes) == 1 else "both recipes, named in each row")
    notes = [f"{', '.join([*facts, *common_settings(runs)])}; {seeds}."]
    notes += [f"{each.label}: {'; '.join(each.notes)}." for each in comparisons if each.notes]
    if any(measure.with_intervals for measure in measures):
        notes.append(
            f"Differences are from the best run, with the 95% interval of a paired bootstrap over those "
            f"blocks or series ({DRAWS:,} draws). It covers the choice of windows, not that of seeds."
        )
    if any(metrics.matching(metrics.OF_FLOODS, [measure.metric]) for measure in measures):
        notes += [note for each in comparisons if (note := _on_few_floods(each))]
    if published and any(measure.published for measure in measures):
        notes.append(f"Published figures are quoted, not reproduced: {published.source}")
    return notes


def _on_few_floods(comparison: Comparison) -> str:
    floods = min(run.metrics.get("floods", FEW_FLOODS) for run in comparison.runs)
    return (
        f"{comparison.label}: with {counted(floods, 'flood')}, the counts are few."
        if floods < FEW_FLOODS
        else ""
    )


Table = ResultTable  # its name in release 0.2.0
