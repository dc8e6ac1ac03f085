"""Text that reads well in a terminal and in a notebook."""

import textwrap
from typing import Self, TypeAlias

import pandas as pd

from dominance._stored import Stored
from dominance._summaries.tables import escape_html, printable, to_html, to_text

Part: TypeAlias = str | dict[str, str] | pd.DataFrame


class Summary(Stored, str):
    """What `summary()` returns: a string that a notebook shows as HTML."""

    _html = ""

    @classmethod
    def compose(cls, title: str, *parts: Part, width: int = 88, is_markdown: bool = False) -> Self:
        """From paragraphs, lists of named facts and tables. Empty parts are left out.

        If it `is_markdown`, its tables have the bars that let them be pasted as such.
        """
        title = printable(title)
        kept = [part for part in parts if len(part)]
        texts = (_as_text(part, width, is_markdown) for part in kept)
        summary = cls("\n\n".join([f"{title}\n{'=' * len(title)}", *texts]))
        body = "\n".join(map(_as_html, kept))
        summary._html = f"<div>\n<h4>{escape_html(title)}</h4>\n{body}\n</div>"
        return summary

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self._html


def _as_text(part: Part, width: int, is_markdown: bool) -> str:
    if isinstance(part, str):
        # Sentences start on their own line, so that a hypothesis is rarely split over two.
        return "\n".join(
            textwrap.fill(printable(line), width, break_long_words=False, break_on_hyphens=False)
            for line in part.split("\n")
        )
    if isinstance(part, dict):
        width = max(map(len, part))
        return "\n".join(printable(f"{name:<{width}}  {value}") for name, value in part.items())
    return to_text(part, is_markdown)


def _as_html(part: Part) -> str:
    if isinstance(part, str):
        lines = (escape_html(printable(line)) for line in part.split("\n"))
        return f"<p>{'<br/>'.join(lines)}</p>"
    if isinstance(part, dict):
        left = 'style="text-align: left"'
        rows = (
            f"<tr><th {left}>{escape_html(name)}</th><td {left}>{escape_html(value)}</td></tr>"
            for name, value in part.items()
        )
        return f"<table>{''.join(rows)}</table>"
    return to_html(part)
