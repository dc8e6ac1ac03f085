"""What the command writes: JSON and tables. A file is written whole or not at all."""

import io
import json
import math
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import dominance
from dominance._fit.exports import table_of
from dominance._grid.estimator import grid_findings_of
from dominance._grid.figures import render_grid_page
from dominance._report.findings import Findings
from dominance._report.page import render_page
from dominance._saving import check_writable, save_bytes, save_text
from dominance._summaries import tables
from dominance._types import Fields
from dominance.cli._messages import in_command_words
from dominance.exceptions import import_extra
from dominance.plot._saving import draw_off_screen

JSON_VERSION = 1

# Each takes a table and its note.
_TEXT_FORMATS: dict[str, Callable[[pd.DataFrame, str], str]] = {
    ".csv": lambda table, _: tables.to_csv(table),
    ".tsv": lambda table, _: tables.to_csv(table, "\t"),
    ".md": tables.to_markdown,
    ".html": lambda table, note: f'<meta charset="utf-8">\n{tables.to_html(table, note)}',
    ".tex": tables.to_latex,
    ".txt": lambda table, _: f"{tables.to_text(table)}\n",
}
_EXTENSIONS = {
    "--output": [*_TEXT_FORMATS, ".json", ".xlsx"],
    "--plot": [".png", ".pdf", ".svg", ".eps", ".jpg", ".tif"],
}
_FINDINGS = [
    *["labels", "verdicts", "invariant", "decision_changes", "skipped", "undominated"],
    *["maximality_pvalue", "finding", "second_order_finding"],
]


def check_names(options: Namespace) -> None:
    for flag, name in {"--output": options.output, "--plot": options.plot}.items():
        if name is None:
            continue
        if any(_is_same_file(name, source) for source in options.files):
            raise ValueError(f"{flag} {name} would overwrite the input; choose another name.")
        if Path(name).suffix.lower() not in _EXTENSIONS[flag]:
            raise ValueError(f"{flag} {name} must end in one of {' '.join(_EXTENSIONS[flag])}.")


def check_targets(options: Namespace) -> None:
    """Refuse, before any long work, a file that cannot be written."""
    for flag, name in {"--output": options.output, "--plot": options.plot}.items():
        if name is None:
            continue
        path = Path(name)
        is_report = options.command == "report" and flag == "--output"
        try:
            check_writable(path)
        except OSError as error:
            raise ValueError(f"{flag} {name} cannot be written. {error.strerror}.") from error
        if flag == "--plot" or (is_report and path.suffix.lower() == ".html"):
            draw_off_screen()
        elif path.suffix.lower() == ".xlsx":
            import_extra("openpyxl", "files", "Writing Excel")


def _is_same_file(target: str, source: str) -> bool:
    try:
        ours = os.stat(target)
        theirs = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
    except (OSError, ValueError):
        return False
    if ours.st_ino and theirs.st_ino:
        return os.path.samestat(ours, theirs)
    # Some network drives number every file 0, which leaves only the names to go by.
    return os.path.normcase(os.path.realpath(target)) == os.path.normcase(os.path.realpath(source))


def to_json(fit: Any, options: Namespace, facts: Fields) -> str:
    lead = fit.estimators_[0] if options.is_grid else fit
    document = {"format_version": JSON_VERSION, "package_version": dominance.__version__, **facts}
    document |= {"alpha": options.alpha, "n_bootstrap": lead.n_bootstrap}
    document |= {"paired": lead.paired, "numpy_version": np.__version__}
    document |= {"greater_is_better": lead.greater_is_better, "cutoff": lead.cutoff}
    document["finite_sample_correction"] = lead.finite_sample_correction
    document |= _describe_grid(fit, options) if options.is_grid else _describe_fit(fit)
    return json.dumps(document, indent=2, allow_nan=False)


def _describe_grid(grid: dominance.DominanceGrid, options: Namespace) -> Fields:
    facts = {"reference": grid.reference, "by": options.by, "correction": options.correction}
    facts |= {"results": _records(grid.results_), "skipped": _records(grid.skipped_)}
    facts["finite_sample_corrections"] = list(map(asdict, grid.finite_sample_corrections_))
    if options.command == "check":
        facts["verdict"] = grid.verdict_
    pairs = zip(grid.estimators_, grid_findings_of(grid).warnings, strict=True)
    key = {"report": "reports", "check": "checks", "compare": "tests"}[options.command]
    facts[key] = [
        {"alpha": fit.alpha, **_describe_fit(fit), "warnings": list(map(in_command_words, warned))}
        for fit, warned in pairs
    ]
    return facts


def _describe_fit(fit: Any) -> Fields:
    facts = {name: getattr(fit, f"{name}_") for name in _FINDINGS if hasattr(fit, f"{name}_")}
    if isinstance(fit, dominance.DominanceReport):
        facts["resampling"] = fit.test_.result_.resampling
        facts["differences"] = _records(fit.differences_)
        facts["superiority"] = asdict(fit.superiority_)
        facts |= _describe_bands(fit.bands_)
    results = _records(fit.results_ if hasattr(fit, "results_") else table_of(fit)[0])
    if isinstance(fit, dominance.NonInferiorityCheck):
        facts |= {
            name: cell for name, cell in results[0].items() if name not in ("first", "second")
        }
        facts["resampling"] = fit.result_.resampling
    if hasattr(fit, "effects_"):
        facts |= {"measures": fit.measures, "effects": _records(fit.effects_)}
    if hasattr(fit, "balance_"):
        facts["adjustment"] = {"target": fit.adjustment.target, "basis": fit.adjustment.basis}
        facts["adjustment"]["missing"] = fit.adjustment.missing
        facts["balance"] = _records(fit.balance_)
    stated = list(map(asdict, fit.finite_sample_corrections_))
    return facts | {"finite_sample_corrections": stated, "results": results}


def _describe_bands(bands: Any) -> Fields:
    bounds = ("violation_bound", "violation_ratio", "violation_ratio_bound")
    facts = _records(pd.DataFrame([{name: getattr(bands, f"{name}_") for name in bounds}]))[0]
    regions, outcome = bands.regions_, bands.result_.distributions.outcome
    if outcome.categories is not None:
        # The ends themselves are released as positions on the scale.
        levels = {
            f"{end}_level": regions[end].map(outcome.category_near) for end in ("start", "stop")
        }
        regions = regions.assign(**levels)
    facts["crossings"] = bands.crossings_.tolist()
    return facts | {"regions": _records(regions), "quantiles": _records(bands.quantiles_)}


def save_output(
    fit: Any,
    reports: list[Findings],
    options: Namespace,
    document: str,
    text: str,
    notes: list[str],
) -> None:
    path = options.output
    extension = Path(path).suffix.lower()
    if extension == ".json":
        save_text(f"{document}\n", path)
    elif reports and extension == ".html" and not options.publication:
        if options.is_grid:
            save_text(render_grid_page(grid_findings_of(fit), reports, notes), path)
        else:
            save_text(render_page(reports[0], notes), path)
    elif reports and extension == ".txt":
        save_text(f"{text}\n", path)
    elif extension == ".xlsx":
        _save_workbook(_choose_table(fit, options, extension)[0], path)
    else:
        save_text(_TEXT_FORMATS[extension](*_choose_table(fit, options, extension)), path)


def _choose_table(fit: Any, options: Namespace, extension: str) -> tuple[pd.DataFrame, str]:
    """With its note. A report's is its measures: as in a paper, or at full precision."""
    if options.command != "report":
        return table_of(fit, options.publication and extension in (".tex", ".md", ".html"))
    if extension in (".tex", ".md", ".html"):
        return table_of(fit, publication=True, with_errors=options.publication)
    has_many = options.by or options.values
    name = "effects_" if options.measures or has_many else "differences_"
    if not options.is_grid:
        return getattr(fit, name), ""
    keys = grid_findings_of(fit).keys.drop(columns="second").rename(columns={"first": "group"})
    keys = keys if has_many else keys[["group"]]
    parts = [getattr(own, name) for own in fit.estimators_]
    keys = keys.loc[keys.index.repeat(list(map(len, parts)))].reset_index(drop=True)
    table = pd.concat(parts, ignore_index=True)
    return (pd.concat([keys, table], axis=1) if has_many or len(parts) > 1 else table), ""


def _records(table: pd.DataFrame) -> list[Fields]:
    """The rows, with None for infinities and NaN, which JSON and Excel cannot hold."""
    return [
        {
            name: None if isinstance(cell, float) and not math.isfinite(cell) else cell
            for name, cell in row.items()
        }
        for row in table.to_dict("records")
    ]


def _save_workbook(table: pd.DataFrame, path: str) -> None:
    workbook = import_extra("openpyxl", "files", "Writing Excel").Workbook()
    for row in [list(table), *(record.values() for record in _records(table))]:
        workbook.active.append([tables.printable(c) if isinstance(c, str) else c for c in row])
    for cells in workbook.active.iter_rows():
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # Or a label such as =1+1 would be a formula.
    contents = io.BytesIO()
    workbook.save(contents)
    save_bytes(contents.getvalue(), path)
