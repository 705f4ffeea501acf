"""A table as LaTeX."""

from collections.abc import Sequence

from gridproof.reports.page import Cell, Table
from gridproof.reports.wording import printable

LONGEST_UNWRAPPED = 24  # characters in a cell
_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # At the start of a row, these would be read as arguments of the line break before it.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
    | {"–": "--", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "×": r"$\times$", "≈": r"$\approx$"}
)


def escape(text: str) -> str:
    return printable(text).replace("--", "-\0-").translate(_ESCAPES).replace("\0", "{}")


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text


def _row(cells: Sequence[Cell]) -> str:
    return " & ".join(escape(_text(cell)) for cell in cells) + r" \\"


def render(table: Table) -> str:
    """A `tabular` to input. One with prose in it is a `longtable`, whose columns wrap and whose rows cross pages."""
    lengths = [max(len(_text(cell)) for cell in column) for column in zip(table.header, *table.rows, strict=True)]
    columns = ["l" if index in table.words else "r" for index in range(len(lengths))]
    wraps = any(lengths[index] > LONGEST_UNWRAPPED for index in table.words)
    if wraps:
        weights = [min(max(length, 12), 40) for length in lengths]
        columns = [
            rf">{{\ragged{'right' if side == 'l' else 'left'}\arraybackslash}}"
            rf"p{{\dimexpr {weight / sum(weights) - 0.001:.3f}\linewidth-2\tabcolsep}}"
            for side, weight in zip(columns, weights, strict=True)
        ]
    environment = "longtable" if wraps else "tabular"
    lines = [
        f"% {escape(f'{table.title}. {table.lead or table.caption}'.strip())}",
        f"% Needs the package{'s array, longtable and' if wraps else ''} booktabs.",
        rf"\begin{{{environment}}}{{{''.join(columns)}}}",
        r"\toprule",
        _row(table.header),
        r"\midrule" + (r"\endhead" if wraps else ""),
        *map(_row, table.rows),
        r"\bottomrule",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"
