"""The ids of gauges, as frames and spreadsheets hand them over."""

import unicodedata
from collections.abc import Collection, Iterable

import pandas as pd

from xtreme.errors import UserError
from xtreme.reading import vocabulary


def matched(names: Iterable[str], known: Collection[str]) -> dict[str, str]:
    """The known id of each name that has one. A spreadsheet, and pandas too, drops the zeros from 01013500."""
    names = list(names)
    found = {name: name for name in names if name in known}
    by_spelling: dict[str, list[str]] = {}
    for name in set(known) - set(found):
        by_spelling.setdefault(_spelling(name), []).append(name)
    for name in names:
        if name not in found and len(alike := by_spelling.get(_spelling(name), [])) == 1:
            found[name] = alike[0]
    return found


def _spelling(name: str) -> str:
    """macOS may write an accent as a character of its own."""
    return (name.lstrip("0") or "0") if name.isdecimal() else unicodedata.normalize("NFC", name)


def as_ids(cells: pd.Series | pd.Index) -> list[str]:
    """As text, in which 7.0 is 7."""
    return [
        str(int(each) if isinstance(each, float) and each.is_integer() else each).strip() for each in cells
    ]


def categories_of(ids: pd.Series | pd.Index) -> pd.Categorical:
    """Each row's id as text, in the order in which they first appear."""
    codes, found = pd.factorize(ids)
    names = pd.Index(as_ids(found))
    if (codes < 0).any() or "" in names:
        raise UserError(f"a row of the frame has no '{ids.name}'. Fill it in.")
    return pd.Categorical(names, names.unique()).take(codes)


def id_column(frame: pd.DataFrame, named: str | None, trained: str, inputs: Collection[str]) -> str | None:
    """The frame's column of ids: the one `named`, that of training, `series`, or what tells equal times apart."""
    if named is not None:
        if list(frame.columns).count(named) != 1:
            raise UserError(f"the frame needs one column '{named}'. It has: {', '.join(frame.columns)}.")
        return named
    spare = [name for name in frame.columns.drop_duplicates(keep=False) if name not in inputs]
    for name in (trained, "series"):
        if name in spare and frame.shape[1] > len(inputs):
            return name
    spare = [name for name in spare if frame[name].dtype.kind != "f"]
    keys = [name for name in spare if vocabulary.KEY.search(name) or vocabulary.PLACE.search(name)]
    if len(keys) == 1 and not inputs:
        return keys[0]
    # A few equal times are repeated rows, or the hour that a clock goes back; or a gauge has a longer step.
    repeats = frame.index.duplicated().sum()
    telling = [
        name
        for name in (spare if repeats >= len(frame) / 4 else keys)
        if pd.MultiIndex.from_arrays([frame[name], frame.index]).duplicated().sum() < repeats / 10
    ]
    if len(telling) > 1:
        raise UserError(
            f"the frame holds several gauges. Say with series= which has their ids: {', '.join(telling)}."
        )
    return next(iter(telling), None)
