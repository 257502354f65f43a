"""The table as a LaTeX float, for a document that loads booktabs and graphicx."""

import unicodedata

from xtreme.studies.tables.grid import Cell, as_grid
from xtreme.studies.tables.table import ResultTable

_ESCAPES = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    # At the start of a row, these would be read as arguments of the line break before it.
    "[": "{[}",
    "*": "{*}",
}
_MARKS = {1: r"\textbf{%s}", 2: r"\underline{%s}"}


def as_latex(table: ResultTable) -> str:
    grid = as_grid(table)
    columns, first = len(grid.header), grid.labels + 1
    names, rules = [""] * grid.labels, ""
    for data, width in grid.groups:
        names.append(rf"\multicolumn{{{width}}}{{c}}{{{_escaped(data)}}}")
        rules += rf"\cmidrule(lr){{{first}-{first + width - 1}}}"
        first += width
    body = []
    for heading, rows in grid.sections.items():
        body.append(r"\midrule")
        if heading:
            body.append(_row([rf"\multicolumn{{{columns}}}{{l}}{{\emph{{{heading}}}}}"]))
        body += [_row([_marked(cell) for cell in row]) for row in rows]
    caption = [f"{table.title}.", table.about, *table.notes, "Bold is best, underlined second best."]
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}.",
        r"\begin{table*}",
        r"\centering",
        rf"\caption{{{_escaped(' '.join(caption))}}}",
        r"\medskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{'l' * grid.labels}{'r' * (columns - grid.labels)}}}",
        r"\toprule",
        _row(names),
        rules,
        _row([_escaped(name) for name in grid.header]),
        *body,
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _marked(cell: Cell) -> str:
    return _MARKS.get(cell.rank or 0, "%s") % _escaped(cell.text)


def _escaped(text: str) -> str:
    composed = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(_ESCAPES.get(character, character) for character in composed)
