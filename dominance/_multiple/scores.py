"""Feature selection by dominance."""

import numpy as np
from sklearn.base import clone

from dominance._fit.base import DominanceTest
from dominance._fit.members import check_is_test
from dominance._methods.wmw import WMWDominanceTest
from dominance._parameters import resolve_seed
from dominance._samples.columns import check_aligned, read_column, read_columns
from dominance._types import UserData


def dominance_scores(
    X: UserData, y: UserData, test: DominanceTest | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Test each column of X between the two classes of y: a `score_func` for feature selection.

    The null for each column is that the first class (the lower label, unless the test has
    `labels`) dominates the second. So a column scores high if it is larger in the second class
    over some part of its range, and low if it is only ever smaller.

    Parameters
    ----------
    X : array-like of shape (n, n_features)
    y : array-like of shape (n,)
    test : a dominance test, default=None
        By default `WMWDominanceTest(random_state=0)`, so that a selection can be repeated. Pass
        another with `functools.partial`. Only rank tests' scores compare across units.

    Returns
    -------
    scores, pvalues : ndarray of shape (n_features,)

    Raises
    ------
    ValueError
        If a column cannot be tested. A note on the error says which column it is.

    Warns
    -----
    DominanceWarning
        If a column's p-value may not hold its level, as for a single test.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.feature_selection import SelectKBest
    >>> y = np.repeat([0, 1], 50)
    >>> X = np.random.default_rng(0).normal(size=(100, 3)) + np.outer(y, [0, 2, 0])
    >>> SelectKBest(dominance_scores, k=1).fit(X, y).get_support().tolist()
    [False, True, False]
    """
    test = WMWDominanceTest(random_state=0) if test is None else clone(check_is_test(test))
    test.set_params(random_state=resolve_seed(test.random_state))
    columns, is_table = read_columns(X, "X")
    if not is_table:
        raise ValueError("X must be a table of shape (n, n_features); got one dimension.")
    labels = read_column(y, "y")
    check_aligned(labels, columns[0], "y", "X")
    scores, pvalues = np.empty((2, len(columns)))
    for k, column in enumerate(columns):
        try:
            test.fit(column.series.to_frame(), labels.series.array)
        except ValueError as error:
            error.add_note(f"This is column {k if column.name is None else column.name!r} of X.")
            raise
        scores[k], pvalues[k] = test.statistic_, test.pvalue_
    return scores, pvalues
