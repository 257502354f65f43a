"""A issued as `xtreme predict` prints it: in words for a person, and in plain values for a script."""

from typing import Any

import pandas as pd

from xtreme.errors import some_of
from xtreme.forecast.inference.issued import IssuedForecasts
from xtreme.reporting.wording import amount

_MOST_LISTED = 20  # gauges under warning


def in_words(issued: IssuedForecasts) -> str:
    return "\n".join(_of_one(issued) if len(issued.status) == 1 else _of_many(issued))


def in_values(issued: IssuedForecasts) -> dict[str, Any]:
    """What is unknown is None. Times are ISO text, which ends in Z if they are in UTC."""
    status, zone = issued.status, "Z" if issued.inputs[0].history.zoned else ""
    times = {
        name: each.dt.strftime(f"%Y-%m-%dT%H:%M:%S{zone}")
        for name, each in status.select_dtypes("datetime").items()
    }
    plain = status.assign(**times).astype(object).where(status.notna(), None)
    return {
        "warning_stands": issued.stands,
        "unit": issued.layout.unit,
        "gauges": plain.to_dict("records"),
    }


def _of_one(issued: IssuedForecasts) -> list[str]:
    row, unit = issued.status.iloc[0], issued.layout.unit
    which = f" for {row['series']}" if issued.has_ids else ""
    lines = [
        f"Forecast{which} {_source(issued)}.",
        f"It is highest at {row['peak_time']}, with {_amount(row['peak'], unit)}.",
    ]
    if issued.peak:
        low, high = (_amount(row[name], unit) for name in ("peak_q0.05", "peak_q0.95"))
        lines.append(f"With 90% chance the peak lies between {low} and {high}.")
    if issued.stands is None:
        return [*lines, "No flood level is known, so no warning can be given. Set threshold=LEVEL."]
    if issued.peak:
        lines.append(f"The chance of passing {_amount(row['level'], unit)} is {_percent(row['chance'])}.")
    else:
        level = f"{row['level']:g}"
        outcome = f"passes {level} at {row['passes_at']}" if issued.stands else f"stays under {level}"
        lines.append(f"It {outcome}. This model gives no chances; model=crest does.")
    return [
        *lines,
        f"{'A FLOOD WARNING STANDS' if issued.stands else 'No flood warning stands'}. {_rule(issued)}",
    ]


def _of_many(issued: IssuedForecasts) -> list[str]:
    status = issued.status.iloc[issued.by_danger()]
    judged = status[status["warning_stands"].notna()]
    warned = judged[judged["warning_stands"]]
    lines = [f"Forecasts for {len(status):,} of {len(issued.status):,} gauges {_source(issued)}."]
    if len(warned):
        lines.append(f"A FLOOD WARNING STANDS at {len(warned):,} of {len(judged):,} gauges. {_rule(issued)}")
        lines += [f"  {_in_brief(issued, row)}" for _, row in warned.head(_MOST_LISTED).iterrows()]
        if len(warned) > _MOST_LISTED:
            lines.append(f"  and {len(warned) - _MOST_LISTED:,} more, which --json lists.")
    elif len(judged):
        lines.append(f"No flood warning stands at any of {len(judged):,} gauges. {_rule(issued)}")
        lines.append(f"The nearest to one is {_in_brief(issued, judged.iloc[0])}")
    if unjudged := status["series"][status["warning_stands"].isna()].tolist():
        lines.append(
            f"No flood level is known for {some_of(sorted(unjudged))}. Give levels with threshold=FILE."
        )
    if issued.refusals:
        lines.append(f"There is no forecast, and so no warning, for {some_of([*issued.refusals])}.")
    return lines


def _source(issued: IssuedForecasts) -> str:
    first, last = (pd.Timestamp(each) for each in (issued.times[:, 0].min(), issued.times[:, 0].max()))
    origins = str(last) if first == last else f"between {first} and {last}"
    zone = " UTC" if issued.inputs[0].history.zoned else ""
    return f"from {origins}{zone} by a model trained on {issued.layout.label}"


def _rule(issued: IssuedForecasts) -> str:
    if issued.peak:
        return f"One is given from a chance of {_percent(issued.rule.chance)}."
    return "One is given when the forecast passes the level."


def _in_brief(issued: IssuedForecasts, row: pd.Series) -> str:
    level, peak = (_amount(row[name], issued.layout.unit) for name in ("level", "peak"))
    danger = f"{_percent(row['chance'])} chance of passing {level}" if issued.peak else f"level {level}"
    return f"{row['series']}: {danger}; highest at {row['peak_time']}, with {peak}."


def _amount(value: float, unit: str) -> str:
    """A stage of 351.27 m needs one more digit."""
    return amount(value, unit, digits=5 if abs(value) >= 100 else 4)


def _percent(chance: float) -> str:
    return f"{100 * chance:.3g}%" if chance >= 1e-4 else "under 0.01%"
