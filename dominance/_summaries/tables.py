"""Tables as text, CSV, Markdown, HTML and LaTeX. In each, users' labels stay plain text."""

import csv
import html
import io
import re
from collections.abc import Callable
from numbers import Real

import numpy as np
import pandas as pd

from dominance._types import UserData, UserLabel

_SMALL_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_CAPITAL_GREEK = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
# pdfLaTeX stops at these characters, which labels often have.
_MATHEMATICS = {
    **dict.fromkeys("≤≦⩽", r"\leq"),
    **dict.fromkeys("≥≧⩾", r"\geq"),
    "≠": r"\neq",
    "≈": r"\approx",
    "∞": r"\infty",
    "√": r"\surd",
    "∆": r"\Delta",
    **{chr(0x2080 + digit): f"_{digit}" for digit in range(10)},
    # HTML and LaTeX give the Greek letters the same names.
    **{html.unescape(f"&{name};"): f"\\{name}" for name in _SMALL_GREEK.split()},
    **{html.unescape(f"&{name};"): f"\\{name}" for name in _CAPITAL_GREEK.split()},
}
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    **{symbol: f"${command}$" for symbol, command in _MATHEMATICS.items()},
    "\u2212": "$-$",
}
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")


class Figure(str):
    """A number that is already written out, and is to be aligned like one."""


def map_cells(table: pd.DataFrame, change: Callable[[UserData], object]) -> pd.DataFrame:
    """Unlike `DataFrame.map` from pandas 3 on, this does not turn a `Figure` into plain text."""
    rows = [list(map(change, row)) for row in table.to_numpy(dtype=object)]
    return pd.DataFrame(rows, table.index, table.columns, dtype=object)


def with_minus_signs(cell: object) -> object:
    """In print, a negative figure has a minus sign rather than a hyphen."""
    return Figure(re.sub(r"(?<!e)-(?=[\d∞])", "\u2212", cell)) if isinstance(cell, Figure) else cell


def printable(text: object) -> str:
    """One line, without the control characters that would move a cursor or break a table."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", str(text))


def format_number(value: float) -> str:
    """Six digits, as a table's cell has them. Millions are written out, and 0 has no sign."""
    return f"{value:,.0f}" if 999_999 < abs(value) < 1e15 else f"{value + 0.0:.6g}"


def format_pvalue(pvalue: float) -> str:
    return f"{pvalue:.4f}" if pvalue >= 0.995e-4 else f"{pvalue:.1e}"


def escape_html(text: str) -> str:
    # Notebooks typeset whatever stands between two dollar signs in one text node.
    return html.escape(text).replace("$", "<span>$</span>")


def to_text(table: pd.DataFrame, has_bars: bool = False) -> str:
    rows, is_numeric = _cells(table, lambda text: text.replace("|", "\\|") if has_bars else text)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    shapes = list(zip(widths, is_numeric, strict=True))
    if has_bars:
        rows.insert(1, ["-" * (width - 1) + (":" if right else "-") for width, right in shapes])
    aligned = (
        [
            c.rjust(width) if right else c.ljust(width)
            for c, (width, right) in zip(row, shapes, strict=True)
        ]
        for row in rows
    )
    return "\n".join(f"| {' | '.join(r)} |" if has_bars else "  ".join(r).rstrip() for r in aligned)


def to_csv(table: pd.DataFrame, delimiter: str = ",") -> str:
    """Full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def defuse(cell: UserData) -> object:
        is_formula = isinstance(cell, str) and _FORMULA.match(cell)
        return f"'{cell}" if is_formula and not _SIGNED_NUMBER.fullmatch(cell) else cell

    text = io.StringIO()
    rows = [table.columns, *table.itertuples(index=False)]
    csv.writer(text, delimiter=delimiter).writerows(map(defuse, row) for row in rows)
    return text.getvalue()


def to_markdown(table: pd.DataFrame, note: str = "") -> str:
    def escape(text: str) -> str:
        return html.escape(re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text), quote=False)

    (header, *rows), is_numeric = _cells(table, escape)
    rule = ["--:" if right else ":--" for right in is_numeric]
    lines = "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])
    return f"{lines}\n{escape(printable(note))}\n" if note else lines


def to_html(table: pd.DataFrame, note: str = "") -> str:
    (header, *rows), is_numeric = _cells(table, escape_html)

    def render(tag: str, row: list[str]) -> str:
        cells = (
            f'<{tag} style="text-align: {"right" if right else "left"}">{cell}</{tag}>'
            for cell, right in zip(row, is_numeric, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    body = "".join(render("td", row) for row in rows)
    style = "caption-side: bottom; text-align: left"
    caption = f'<caption style="{style}">{escape_html(printable(note))}</caption>\n' if note else ""
    head = f"<thead>\n{render('th', header)}</thead>\n"
    return f"<table>\n{caption}{head}<tbody>\n{body}</tbody>\n</table>\n"


def to_latex(table: pd.DataFrame, note: str = "") -> str:
    """A `tabular` that needs no package."""

    def escape(text: str) -> str:
        return "".join(_LATEX.get(character, character) for character in text)

    cells, is_numeric = _cells(table, escape)
    header, *rows = (" & ".join(row) + " \\\\\n" for row in cells)
    columns = "".join("r" if right else "l" for right in is_numeric)
    body = f"\\hline\n{header}\\hline\n{''.join(rows)}\\hline\n"
    note = re.sub(r'"([^"]*)"', r"``\1''", escape(printable(note)))
    below = f"\\par\\smallskip\\noindent{{\\footnotesize {note}\\par}}\n" if note else ""
    return f"\\begin{{tabular}}{{{columns}}}\n{body}\\end{{tabular}}\n{below}"


def _cells(table: pd.DataFrame, escape: Callable[[str], str]) -> tuple[list[list[str]], list[bool]]:
    """The header and rows as escaped text, and which columns are numbers."""

    def show(name: UserLabel, cell: UserData) -> str:
        if name in ("first", "second") or not isinstance(cell, Real | np.bool_):
            return printable(cell)
        if cell != cell:
            return ""
        if isinstance(cell, bool | np.bool_):
            return "yes" if cell else "no"
        is_pvalue = str(name).replace("-", "").startswith("pvalue")
        return format_pvalue(float(cell)) if is_pvalue else format_number(float(cell))

    rows = [list(map(show, table.columns, row)) for row in table.itertuples(index=False)]
    header = [printable(name) for name in table.columns]
    is_numeric = [
        dtype.kind in "if" or (len(table) > 0 and all(isinstance(cell, Figure) for cell in column))
        for dtype, column in zip(table.dtypes, table.to_numpy(dtype=object).T, strict=True)
    ]
    return [[escape(cell) for cell in row] for row in [header, *rows]], is_numeric
