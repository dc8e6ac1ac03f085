"""An estimator's table, in the formats that papers and spreadsheets take."""

from abc import ABC, abstractmethod

import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._saving import FilePath, save_text
from dominance._summaries import tables


class Exports(ABC):
    """Each method returns the text, and also saves it to `path` if that is given.

    With `publication=True` the table has headings in words, few digits, and a note on the method.
    A subclass fills in two hooks, `_table` and `_publication`.
    """

    def to_csv(self, path: FilePath | None = None) -> str:
        """The table as CSV, at full precision.

        Raises
        ------
        OSError
            If `path` cannot be written. A file that is there already is left as it was.
        """
        return save_text(tables.to_csv(table_of(self)[0]), path)

    def to_markdown(self, path: FilePath | None = None, *, publication: bool = False) -> str:
        """The table as Markdown; with `publication`, as a paper would print it.

        Raises
        ------
        OSError
            If `path` cannot be written. A file that is there already is left as it was.
        """
        return save_text(tables.to_markdown(*table_of(self, publication)), path)

    def to_html(self, path: FilePath | None = None, *, publication: bool = False) -> str:
        """The table as HTML; with `publication`, as a paper would print it.

        Raises
        ------
        OSError
            If `path` cannot be written. A file that is there already is left as it was.
        """
        return save_text(tables.to_html(*table_of(self, publication)), path)

    def to_latex(self, path: FilePath | None = None, *, publication: bool = False) -> str:
        """The table as a LaTeX tabular; with `publication`, as a paper would print it.

        Raises
        ------
        OSError
            If `path` cannot be written. A file that is there already is left as it was.
        """
        return save_text(tables.to_latex(*table_of(self, publication)), path)

    @abstractmethod
    def _table(self) -> pd.DataFrame:
        """Called for every export but a publication's."""

    @abstractmethod
    def _publication(self) -> tuple[pd.DataFrame, str]:
        """Called for the table that a paper would print, and its note."""


def table_of(fit: Exports, publication: bool = False, **layout: bool) -> tuple[pd.DataFrame, str]:
    """The table, and its note if it has one. Only reports take options for their `layout`."""
    check_is_fitted(fit)
    return fit._publication(**layout) if publication else (fit._table(), "")
