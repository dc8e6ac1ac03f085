"""What each of the command's options takes from its column."""

from argparse import Namespace

import pandas as pd

from dominance._files.column import FileColumn, TypedTable
from dominance._files.labels import read_ids, read_levels
from dominance._files.names import fold, tidy
from dominance._files.spelling import is_number
from dominance._messages import listing
from dominance._types import Fields, Threshold

# For each of `fit`'s arguments, the option that names its column.
_OPTIONS = {
    "y": "group",
    "sample_weight": "weights",
    "clusters": "clusters",
    "strata": "strata",
    "pair_ids": "pair_ids",
    "counts": "counts",
}
AMOUNTS = "sample_weight", "counts"


def find_roles(options: Namespace) -> dict[str, str]:
    """The name of the column for each of `fit`'s arguments that has one."""
    return {key: name for key, option in _OPTIONS.items() if (name := getattr(options, option))}


def list_columns(value_names: list[str], roles: dict[str, str], options: Namespace) -> list[str]:
    conditioned = (condition.column for condition in options.where)
    return [*value_names, *roles.values(), *conditioned, *options.covariates]


def read_values(column: FileColumn, levels: list[str] | None) -> pd.Series:
    if levels:
        return read_levels(column, levels)
    if (scale := column.stored_categories) is not None and scale.ordered:
        codes = {fold(code): code for code in column.options.missing}
        dropped = [level for level in scale.categories if fold(level) in codes]
        column.options.matched.update(codes[fold(level)] for level in dropped)
        return pd.Series(column.cells).cat.remove_categories(dropped)
    if labels := column.value_labels:
        shown = listing(f"{tidy(code)} = {text}" for code, text in sorted(labels.items()))
        column.table.notes.append(
            f"Column {column.name!r} is compared by its codes ({shown}); drop any that mean "
            "missing with --na."
        )
    return column.numbers


def read_cutoff(column: FileColumn, options: Namespace) -> Threshold:
    if options.cutoff is None:
        return None
    text = options.cutoff.strip()
    if options.levels or not is_number(text):
        return next((level for level in options.levels or () if fold(level) == fold(text)), text)
    return column.read_typed(text, "--cutoff")


def read_margin(column: FileColumn, options: Namespace) -> float:
    if options.margin is None:
        return 0
    text, share = options.margin
    if share is None:
        if not is_number(text):
            raise ValueError(f"--margin {text} is not a number.")
        return column.read_typed(text, "--margin")
    if column.examined.unit == "%":
        column.table.notes.append(
            f"--margin {text} is relative to the baseline's values. For percentage points, leave "
            "out the sign."
        )
    return float(share)


def load_design(typed: TypedTable, roles: dict[str, str], options: Namespace) -> Fields:
    """Everything but the groups and the covariates."""
    design = {
        key: _read_amounts(typed[name]) if key in AMOUNTS else read_ids(typed[name])
        for key, name in roles.items()
        if key != "y"
    }
    if options.replicate_weights:
        named = list_columns(list(typed.options.value_columns), roles, options)
        replicates = {
            name: typed[name].numbers for name in typed.table.columns if name not in named
        }
        design["replicate_weights"] = pd.DataFrame(replicates)
    return design


def _read_amounts(column: FileColumn) -> pd.Series:
    # Stata stores dates as labelled numbers.
    if column.value_labels and column.kind == "date":
        column.refuse_dates()
    return column.numbers
