"""From the files and columns that the user named to the arguments of `fit`."""

from argparse import Namespace
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd

from dominance._files.column import TypedTable
from dominance._files.labels import read_ids
from dominance._files.names import fold, tidy
from dominance._files.opening import read_table
from dominance._files.spelling import SECONDS
from dominance._files.table import ReadOptions, Table
from dominance._messages import listing, warn
from dominance._types import Fields, Threshold, UserData, UserLabel
from dominance.cli._group_summaries import refuse_group_summaries
from dominance.cli._groups import (
    check_groups,
    count_by_group,
    read_groups,
    takes_many_groups,
    without_stray_groups,
)
from dominance.cli._roles import (
    AMOUNTS,
    find_roles,
    list_columns,
    load_covariates,
    load_design,
    read_cutoff,
    read_margin,
    read_values,
)
from dominance.cli._selecting import find_wanted_rows, with_whole_design

# A label that no cell can have, because cells are read without the spaces around them.
_LEFT_OUT = " left out"


@dataclass
class Data:
    """What `fit` takes, and what there is to say about how it was read."""

    X: UserData = None
    y: UserData = None
    keywords: Fields = field(default_factory=dict)
    labels: list[UserLabel] | None = None
    cutoff: Threshold = None
    margin: float = 0
    missing: dict[str, int] = field(default_factory=dict)
    missing_by_sample: dict[str, dict[str, int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # For each outcome, the unit in which each of its samples is written.
    units: dict[str, dict[str, str]] = field(default_factory=dict)
    dates: set[str] = field(default_factory=set)
    matched_codes: set[str] = field(default_factory=set)


def load(options: Namespace, data: Data | None = None) -> Data:
    data = data or Data()
    if len(options.files) > 1:
        _load_files(options, data)
    elif options.columns:
        values, data.keywords = _load_table(options.files[0], options.columns, options, data)
        data.X = pd.DataFrame(values).rename(columns=tidy)
    else:
        values, data.keywords = _load_table(options.files[0], options.outcomes, options, data)
        data.X, data.y = (
            pd.DataFrame(values, copy=False),
            data.keywords.pop("y").rename(options.group),
        )
    if options.strata and not (options.covariates or options.weights or options.clusters):
        data.notes.append(
            "--strata only says how the rows were sampled, and adjusts nothing. To compare like "
            f"with like, use --categorical {options.strata}."
        )
    if unmatched := [code for code in options.na if code not in data.matched_codes]:
        data.notes.append(f"No cell in use has the --na code {listing(unmatched)}.")
    for by_sample in data.units.values():
        _warn_of_units(by_sample)
    return data


def _warn_of_units(by_sample: dict[str, str]) -> None:
    if len(units := set(by_sample.values())) > 1 and ("" not in units or units & {"%", SECONDS}):
        shown = ", ".join(f"{unit or 'none'} in {name}" for name, unit in by_sample.items())
        warn(
            f"The samples are written in different units ({shown}), and are compared as bare "
            "numbers: a duration is its seconds, and the text 5% is 5, but a sheet's cell that "
            "shows 5% is 0.05. Write them alike."
        )


def list_groups(data: Data) -> list[UserLabel]:
    """The labels of the groups in use."""
    return data.labels or (list(data.X) if data.y is None else list(data.y.cat.categories))


def find_label(typed: str, data: Data) -> UserLabel:
    """The group that the user means, however they spelt it."""
    return next((label for label in list_groups(data) if fold(label) == fold(typed)), typed)


def _load_files(options: Namespace, data: Data) -> None:
    parts = [_load_table(path, options.outcomes, options, data) for path in options.files]
    headings = [tidy(next(iter(values))) for values, _ in parts]
    stems = ["stdin" if path == "-" else Path(path).stem for path in options.files]
    names = next(n for n in (headings, stems, options.files) if all(n) and len(set(n)) == len(n))
    if options.labels:
        # Labels put the files in order if they are their names, and otherwise name them.
        known = {fold(own): k for aliases in (stems, names) for k, own in enumerate(aliases)}
        places = [known.get(fold(label)) for label in options.labels]
        if None not in places:
            data.labels = [names[k] for k in places if k is not None]
        elif len(places) == len(names) and all(p in (None, k) for k, p in enumerate(places)):
            names = options.labels
        else:
            raise ValueError(f"--labels must be among {listing(names)}, or name every file anew.")
    if options.by or options.values:
        _stack_files(dict(zip(names, parts, strict=True)), options, data)
        return
    data.X = {
        name: next(iter(values.values())) for name, (values, _) in zip(names, parts, strict=True)
    }
    data.keywords = {key: tuple(design[key] for _, design in parts) for key in parts[0][1]}


def _stack_files(parts: dict[str, tuple[Fields, Fields]], options: Namespace, data: Data) -> None:
    """One long table, with each file's name as its rows' group."""
    tables = {name: pd.DataFrame(values) for name, (values, _) in parts.items()}
    data.X = pd.concat(tables.values(), ignore_index=True)
    data.y = pd.Series(np.repeat(list(tables), list(map(len, tables.values()))), dtype="category")
    data.labels = data.labels or list(tables)
    designs = [design for _, design in parts.values()]
    data.keywords = {
        key: pd.concat([d[key] for d in designs], ignore_index=True) for key in designs[0]
    }
    if options.paired:
        # Rows are matched by their order within each subgroup.
        cells = [data.y, *(own for _, own in data.keywords.get("by", pd.DataFrame()).items())]
        data.keywords["pair_ids"] = data.y.groupby(cells, observed=True, dropna=False).cumcount()


def _load_table(
    path: str, value_names: list[str], options: Namespace, data: Data
) -> tuple[dict[str, pd.Series], dict[str, pd.Series]]:
    """The columns of values, and those that go with them, keyed as `fit` knows them."""
    roles = find_roles(options)
    whole = typed = _open(path, value_names, roles, options, data)
    if options.where:
        is_wanted = find_wanted_rows(whole, options.where)
        typed = whole.take(is_wanted)
    table = typed.table
    value_names = value_names or list(table.columns)
    values = {name: read_values(typed[name], options.levels) for name in value_names}
    for name in value_names:
        data.cutoff = read_cutoff(typed[name], options)
        data.margin = read_margin(typed[name], options)
    design = load_design(typed, roles, options)
    if "y" in roles:
        design["y"], chosen = read_groups(typed[roles["y"]], options.labels or ())
        data.labels = chosen or None

    refuse_group_summaries(table, values, design)

    prefix = f"{table.source}: " if len(options.files) > 1 else ""
    columns = values | {name: design[key] for key, name in roles.items()}
    if options.covariates:
        design["covariates"] = load_covariates(typed, options)
        if not options.missing_covariates:
            columns = dict(design["covariates"].items()) | columns
        data.dates |= {tidy(name) for name in options.covariates if typed[name].kind == "date"}
    kept, gaps = _find_gaps(table, columns, len(options.files) > 1)
    if not any(column.notna().any() for column in columns.values()):
        raise ValueError(f"{table.source} has no usable rows below its header.")
    if "pair_ids" in design and not options.by:
        # A gap in the design spoils that id in every comparison.
        ids = design["pair_ids"]
        has_gap = pd.DataFrame({key: design[key] for key in roles}).isna().any(axis=1)
        is_compared = design["y"].isin(data.labels) if data.labels else True
        values = {name: v.mask(ids.isin(ids[has_gap & is_compared])) for name, v in values.items()}
    data.missing |= {f"{prefix}{name}".rstrip(": "): int(gap.sum()) for name, gap in gaps.items()}
    for name in value_names:
        is_scale = isinstance(values[name].dtype, pd.CategoricalDtype)
        units = data.units.setdefault(name if options.values else "", {})
        units[f"{prefix}{name}"] = "" if is_scale else typed[name].examined.unit
    if "y" in design:
        check_groups(design["y"], options, data.labels, table.notes)
        data.missing_by_sample = {
            name: count_by_group(design["y"][gap], data.labels)
            for name, gap in gaps.items()
            if name != roles["y"]
        }
        if takes_many_groups(options) and not (data.labels or options.by or options.values):
            is_complete = reduce(np.logical_and, (~gap for gap in gaps.values()), kept)
            data.labels = without_stray_groups(design, is_complete, options.reference)
    data.notes += [f"{prefix}{note}" for note in dict.fromkeys(table.notes)]
    if options.where and (options.clusters or options.strata):
        values = with_whole_design(values, is_wanted, {})
        return values, _restore_survey(design, whole, is_wanted, roles, data)
    if kept.all():
        return values, design
    return (
        {name: column[kept].reset_index(drop=True) for name, column in values.items()},
        {key: column[kept].reset_index(drop=True) for key, column in design.items()},
    )


def _open(
    path: str, value_names: list[str], roles: dict[str, str], options: Namespace, data: Data
) -> TypedTable:
    amounts = [name for key, name in roles.items() if key in AMOUNTS]
    numbers = [*(() if options.levels else value_names), *amounts]
    named = list_columns(value_names, roles, options)
    labels = [*(name for key, name in roles.items() if key not in AMOUNTS), *options.categorical]
    labels += options.by
    skipped = options.skip_rows
    settings = ReadOptions(
        options.encoding,
        options.delimiter,
        options.decimal,
        options.sheet,
        options.no_header,
        missing=options.na,
        hints=[*(options.labels or ()), *(options.levels or ()), *(c.value for c in options.where)],
        skip_rows=None if skipped is None else tuple(span for spans in skipped for span in spans),
        value_columns=value_names,
        text_columns=[name for name in named if name in labels or name not in numbers],
        matched=data.matched_codes,
        prefix=options.replicate_weights,
        use_threads=options.jobs != 1,
    )
    table = read_table(path, named, settings)
    ordered = [condition.column for condition in options.where if condition.is_order]
    numbers += [name for name in (*options.covariates, *ordered) if name not in labels]
    # The columns that nobody named are replicate weights, or a file's only one.
    return TypedTable(table, settings, [*numbers, *(table.columns.keys() - set(named))])


def _restore_survey(
    design: Fields,
    whole: TypedTable,
    is_wanted: np.ndarray,
    roles: dict[str, str],
    data: Data,
) -> Fields:
    """The rows that `--where` leaves out get a weight of 0, so their clusters still count."""
    keys = roles.keys() & {"clusters", "strata"}
    units = {key: read_ids(whole[roles[key]]).rename(design[key].name) for key in keys}
    if "counts" in roles:
        units["counts"] = whole[roles["counts"]].numbers
    weights = design.get("sample_weight", pd.Series(np.ones(is_wanted.sum())))
    restored = with_whole_design(design | {"sample_weight": weights}, is_wanted, units)
    restored["sample_weight"] = restored["sample_weight"].where(is_wanted, 0)
    if "y" in design:
        data.labels = data.labels or list(design["y"].cat.categories)
        # Their ids may repeat those of the chosen pairs, so with pairs they join no group.
        others = pd.Series(_LEFT_OUT, index=restored["y"].index)
        if "pair_ids" not in design:
            own = read_groups(whole[roles["y"]], list(map(str, data.labels)))[0]
            others = own.astype(object).where(own.isin(data.labels), _LEFT_OUT)
        restored["y"] = restored["y"].astype(object).where(is_wanted, others).astype("category")
    return restored


def _find_gaps(
    table: Table, columns: dict[str, pd.Series], is_one_sample: bool
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The rows to pass on and, for each column that lacks a cell in any of them, which those are.

    Rows with gaps are left for the fit to omit, which keeps pairs and a survey's design whole.
    """
    gaps = {name: np.asarray(column.array.isna()) for name, column in columns.items()}
    # In a sample's own file, an empty row is a missing value.
    is_empty = reduce(np.logical_and, gaps.values())
    if is_one_sample:
        is_empty = np.zeros_like(is_empty)
    if n_empty := int(np.count_nonzero(is_empty)):
        table.notes.append(f"Dropped {n_empty:,} row(s) with only blank or NA cells.")
        gaps = {name: gap & ~is_empty for name, gap in gaps.items()}
    return ~is_empty, {name: gap for name, gap in gaps.items() if gap.any()}
