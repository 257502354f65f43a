"""The table for other programs: one record for each row, data set and metric, in full precision."""

import pandas as pd

from xtreme.studies.tables.table import ResultTable


def as_records(table: ResultTable) -> pd.DataFrame:
    records = []
    for group in table.groups:
        for measure in group.measures:
            for line in table.lines:
                result = measure.results.get(line.row)
                low, high = (result and result.interval) or (None, None)
                records.append(
                    {
                        "row": line.label,
                        "kind": line.section.name.lower().removesuffix("s"),
                        "inputs": line.inputs,
                        "data": group.data,
                        "metric": measure.metric,
                        "seeds": group.seeds.get(line.row),
                        "mean": result and result.mean,
                        "deviation": result and result.deviation,
                        "rank": result and result.rank,
                        "difference": result and (0.0 if result.is_basis else result.difference),
                        "difference_low": low,
                        "difference_high": high,
                        "published": measure.published.get(line.row),
                        "published_inputs": line.published_inputs,
                    }
                )
    return pd.DataFrame(records).astype({"seeds": "Int64", "rank": "Int64"})
