"""The basis: the functions of the covariates whose means are made equal."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import clone

from dominance._balancing.covariates import Covariate
from dominance._balancing.terms import Terms, count_columns
from dominance._samples.adjustment import in_chunks, weighted_products

# Each draw costs rows times columns, and the solver's steps cost that times columns again.
MOST_BASIS_COLUMNS = 200
MOST_CELLS = 5 * 10**8
# A transformer's size is judged from this many rows, before any memory is spent on all of them.
_ROWS_PROBED = 5000
# A combination of standardised columns with less variance than this is taken to be constant.
_COLLINEAR = 1e-10


class Basis(NamedTuple):
    """`matrix` has a row of ones, and then the whitened columns, centred at the target's mean.

    `whitening` leads there from the standardised columns. `owners` has the covariate that each of
    those came from, and is empty for a user's own basis.
    """

    matrix: np.ndarray
    whitening: np.ndarray
    owners: np.ndarray


def is_within_limit(n_columns: int, n_rows: int) -> bool:
    return n_columns <= MOST_BASIS_COLUMNS and n_columns * n_rows <= MOST_CELLS


def check_basis_size(n_columns: int, n_rows: int, remedy: str) -> None:
    if not is_within_limit(n_columns, n_rows):
        raise ValueError(
            f"The basis would have {n_columns:,} columns for {n_rows:,} rows. The limit is "
            f"{MOST_BASIS_COLUMNS} columns, and {MOST_CELLS:,} numbers in all. {remedy}"
        )


def piecewise_linear_basis(
    covariates: list[Covariate], terms: list[Terms], target_shares: np.ndarray
) -> Basis:
    """An indicator for each category but one, and each number's terms."""
    widths = list(map(count_columns, covariates, terms))
    matrix = np.ones((1 + sum(widths), target_shares.size))
    blocks = np.split(matrix[1:], np.cumsum(widths)[:-1])
    for covariate, own_terms, columns in zip(covariates, terms, blocks, strict=True):
        if covariate.categories is None:
            own_terms.fill(covariate.values, columns)
            continue
        for code, column in enumerate(columns, start=1):
            column[:] = covariate.values == code
    return _whiten(matrix, target_shares, np.repeat(np.arange(len(covariates)), widths))


def transformed_basis(
    covariates: list[Covariate], transformer: Any, target_shares: np.ndarray
) -> Basis:
    """The transformer's columns, and one for each number that has blanks."""
    markers = [covariate.values for covariate in covariates if covariate.marks_blanks]
    table = pd.concat([own.to_series() for own in covariates if not own.marks_blanks], axis=1)
    fitted = clone(transformer).fit(table)
    remedy = "Use a transformer that makes fewer columns."
    if len(table) > _ROWS_PROBED:
        # Some transformers depend on all the rows, and may fail on a few of them.
        probed = 0
        with suppress(ValueError):
            probed = fitted.transform(table[:_ROWS_PROBED]).shape[1]
        check_basis_size(probed, len(table), remedy)
    columns = fitted.transform(table)
    n_columns = len(markers) + columns.shape[1]
    check_basis_size(n_columns, len(table), remedy)
    matrix = np.ones((1 + n_columns, len(table)))
    rule = f"basis={transformer!r:.60} must turn the covariates into finite numbers"
    try:
        dense = np.asarray(columns.toarray() if sparse.issparse(columns) else columns)
        matrix[1:] = [*dense.T, *markers]
    except (TypeError, ValueError) as error:
        raise ValueError(f"{rule}: {error}") from error
    if not np.isfinite(matrix).all():
        raise ValueError(f"{rule}, but some are NaN or infinite.")
    return _whiten(matrix, target_shares, np.empty(0, dtype=np.intp))


def _whiten(matrix: np.ndarray, target_shares: np.ndarray, owners: np.ndarray) -> Basis:
    """In place. Constant and collinear columns drop out, and the columns' units cancel."""
    columns = matrix[1:]
    n_rows = matrix.shape[1]
    for column in columns:
        # Measuring from one of the values keeps a constant column exactly 0.
        column -= column[0]
        column /= abs(column).max() or 1
        column -= column @ target_shares
        column /= np.sqrt(column @ column / n_rows) or 1
    variances, directions = np.linalg.eigh(weighted_products(columns, np.full(n_rows, 1 / n_rows)))
    is_kept = variances > _COLLINEAR
    whitening = directions[:, is_kept] / np.sqrt(variances[is_kept])
    whitening = whitening @ _find_invariant_axes(columns, whitening)
    rank = whitening.shape[1]
    for rows in in_chunks(columns):
        columns[:rank, rows] = whitening.T @ columns[:, rows]
    for column in columns[:rank]:
        # Whitening magnifies what rounding left of the mean.
        column -= column @ target_shares
    return Basis(matrix[: 1 + rank], whitening, owners)


def _find_invariant_axes(columns: np.ndarray, whitening: np.ndarray) -> np.ndarray:
    """A rotation of the whitened columns that the covariates' units and order cannot change.

    Binned draws use the columns' own axes, so a seeded result needs this. The axes are those of
    the fourth moments, and each points towards its longer tail.
    """
    rank = whitening.shape[1]
    third, fourth = np.zeros(rank), np.zeros((rank, rank))
    for rows in in_chunks(columns):
        whitened = whitening.T @ columns[:, rows]
        stretched = whitened * np.sum(whitened**2, axis=0)
        third += stretched.sum(axis=1)
        fourth += stretched @ whitened.T
    _, axes = np.linalg.eigh(fourth)
    return np.asarray(axes * np.where(third @ axes < 0, -1, 1))
