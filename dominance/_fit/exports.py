"""An estimator's table, in the formats that papers and spreadsheets take."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._saving import FilePath, save_text
from dominance._summaries import tables


class Exports(ABC):
    """Each method returns the text, and also saves it to `path` if that is given.

    With `publication=True` the table has headings in words, few digits, and a note on the method.
    """

    def to_csv(self, path: FilePath | None = None) -> str:
        """The table as CSV, at full precision."""
        return self._export(lambda table, _: tables.to_csv(table), path, publication=False)

    def to_markdown(self, path: FilePath | None = None, *, publication: bool = False) -> str:
        """The table as Markdown; with `publication`, as a paper would print it."""
        return self._export(tables.to_markdown, path, publication)

    def to_html(self, path: FilePath | None = None, *, publication: bool = False) -> str:
        """The table as HTML; with `publication`, as a paper would print it."""
        return self._export(tables.to_html, path, publication)

    def to_latex(self, path: FilePath | None = None, *, publication: bool = False) -> str:
        """The table as a LaTeX tabular; with `publication`, as a paper would print it."""
        return self._export(tables.to_latex, path, publication)

    def _export(
        self, write: Callable[[pd.DataFrame, str], str], path: FilePath | None, publication: bool
    ) -> str:
        check_is_fitted(self)
        table, note = self._publication() if publication else (self._table(), "")
        return save_text(write(table, note), path)

    @abstractmethod
    def _table(self) -> pd.DataFrame: ...

    @abstractmethod
    def _publication(self) -> tuple[pd.DataFrame, str]:
        """The table for a paper, and its note."""
