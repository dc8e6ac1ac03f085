"""The command's options. Nothing slow is imported here."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import dominance
from dominance._measures import MEASURE_RULE
from dominance._methods import NAMES
from dominance.cli._conflicts import find_conflict
from dominance.cli._option_texts import (
    read_condition,
    read_delimiter,
    read_measure_names,
    read_row_ranges,
    read_test_names,
    read_tolerance,
    read_typed_margin,
)

_EXAMPLES = """examples:
  dominance report survey.csv --value income --group region --labels North South --output r.html
  dominance check new.csv old.csv --smaller-is-better --margin 5% --measures mean median
  dominance check new.csv old.csv --smaller-is-better --margin 20 --tolerance 1%
  dominance report test.csv --values visit spend --group arm --reference control --by channel
  dominance compare survey.csv --value income --group year --labels 1986 1978
  dominance compare panel.dta --columns after before --paired --plot pp.png
  dominance rank survey.xlsx --value income --group region --weights weight

Every null hypothesis is that the first sample dominates the second (tends to better values).
A small p-value is evidence against that. A check has no p-value: its first sample is the
candidate, and it exits with 0 for a pass, 3 for a fail and 4 if it is inconclusive."""

_COMMANDS = {
    "report": "say which of two samples is better, where, and by how much",
    "check": "pass or fail a candidate that may be worse than a baseline by a margin",
    "compare": "test two samples in both directions, and give a verdict",
    "invariance": "see whether squares, square roots or logs change a test's answer",
    "rank": "test every pair of many groups, and list the undominated ones",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # Abbreviations would turn every new option into a break for somebody's script.
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=formatter, **settings)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"dominance: error: {message} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(f"dominance {dominance.__version__}")
        parser.exit()


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="dominance",
        description="Is one distribution better than another, everywhere?",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, epilog=_EXAMPLES)
        command.usage = "%(prog)s FILE [FILE ...] [options]"
        command.set_defaults(tests=None, plot_kind=None, reference=None)
        command.set_defaults(order=None, margin=None, measures=None, by=[], values=None)
        _add_data(command)
        if name == "check":
            _add_check(command)
        else:
            _add_tests(command, name)
        if name != "invariance":
            _add_many(command, name)
        _add_output(command, name)
        _add_design(command)
        _add_draws(command)
        _add_survey(command)
        _add_covariates(command)
        _add_file_format(command)
    demo = commands.add_parser("demo", help="run the tests on bundled earnings data, and explain")
    _add_draws(demo, has_data=False)
    words = sys.argv[1:] if argv is None else argv
    # With a space in front, argparse takes -99,9 or -1e3 for a value rather than a flag.
    words = [f" {word}" if re.match(r"-[.\d]", word) else word for word in words]
    if not words:
        parser.print_help(sys.stderr)
        parser.exit(2)
    options = parser.parse_args(words)
    if options.command == "demo":
        return options
    options.measures = options.measures and [name for own in options.measures for name in own]
    options.outcomes = list(dict.fromkeys(options.values or filter(None, [options.value])))
    options.by = list(dict.fromkeys(options.by))
    has_reference = options.reference is not None and options.command != "rank"
    options.is_grid = bool(options.by or options.values or has_reference)
    options.covariates = list(dict.fromkeys([*options.covariates, *options.categorical]))
    if problem := find_conflict(options):
        commands.choices[options.command].error(problem)
    return options


def _add_data(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the data").add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="one table, or a file a sample: CSV, Excel, Stata, SPSS, SAS, Parquet; - for stdin",
    )
    add("--value", metavar="COLUMN", help="the column of values")
    add("--group", metavar="COLUMN", help="the column that says which sample a row is in")
    add("--labels", nargs="+", metavar="LABEL", help="the groups or files, first one first")
    about = "a column for each sample, first one first; needs --paired or --independent"
    add("--columns", nargs="+", metavar="COLUMN", help=about)
    add("--smaller-is-better", action="store_true", help="for losses, costs or waiting times")
    add(
        "--where",
        action="append",
        type=read_condition,
        default=[],
        metavar="CONDITION",
        help="compare only these rows: COLUMN=VALUE, or with != < <= > >=; COLUMN= is a blank "
        "cell. Repeat it for further conditions, or with = for further values",
    )
    add("--counts", metavar="COLUMN", help="in a frequency table, how many each row stands for")
    add("--levels", nargs="+", metavar="ANSWER", help="an ordered scale, from lowest to highest")
    add("--cutoff", metavar="VALUE", help="only worse outcomes count, as with a poverty line")


def _add_many(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument_group("many comparisons").add_argument
    if command != "rank":
        columns: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COLUMN"}
        add("--by", **columns, default=[], help="a comparison for each subgroup, or each benchmark")
        add("--values", **columns, help="a comparison for each of these outcomes")
    add("--reference", metavar="LABEL", help="compare each group with this only")
    choices = ["holm", "bh", "none"] if command in ("rank", "compare") else ["holm", "none"]
    add("--correction", choices=choices, default="holm", help="for their number (default: holm)")


def _add_design(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("sampling design")
    pairing, add = group.add_mutually_exclusive_group().add_argument, group.add_argument
    pairing("--paired", action="store_true", help="the samples are matched, row by row")
    pairing("--independent", action="store_true", help="the samples are independent")
    add("--pair-ids", "--pair-id", metavar="COLUMN", help="with --group, what matches the rows")
    add("--weights", "--weight", metavar="COLUMN", help="sampling weights")
    add("--clusters", "--cluster", metavar="COLUMN", help="primary sampling units")
    add("--strata", metavar="COLUMN", help="sampling strata; they adjust nothing")
    add("--time-series", action="store_true", help="rows are in time order and may be dependent")
    add("--block-length", type=float, metavar="N", help="mean block length; for lmw, block size")


def _add_survey(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("a survey's details")
    add = group.add_argument
    add("--nested", action="store_true", help="cluster numbers restart in each stratum")
    add(
        "--lonely-clusters",
        choices=["raise", "certainty", "adjust", "average"],
        help="for a stratum with one cluster (default: raise)",
    )
    surveys = group.add_mutually_exclusive_group().add_argument
    surveys(
        "--separate-surveys",
        action="store_const",
        const=True,
        dest="separate",
        help="each sample is a survey of its own, though labels may repeat",
    )
    surveys(
        "--same-survey",
        action="store_const",
        const=False,
        dest="separate",
        help="the files share their clusters or replicates",
    )
    add("--replicate-weights", metavar="PREFIX", help="the columns PREFIX1, PREFIX2, ...")
    add("--replicate-method", choices=["brr", "jackknife", "bootstrap", "sdr"], help="their kind")
    add("--fay", type=float, metavar="RHO", help="Fay's coefficient, for brr")
    add("--replicate-scale", nargs="+", type=float, metavar="C", help="in place of the method's")


def _add_covariates(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("covariates, to compare like with like").add_argument
    columns: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "COLUMN"}
    add("--covariates", **columns, help="weight the samples to be alike in these")
    add("--categorical", **columns, help="covariates whose numbers are codes for categories")
    add(
        "--target",
        metavar="WHO",
        help="whose covariates the samples are weighted to: pooled (the default), first, second "
        "or a group's label",
    )
    add(
        "--basis",
        choices=["auto", "coarse", "linear"],
        help="linear balances only means, and coarse is the auto of release 0.3.0 (default: auto)",
    )
    add(
        "--missing-covariates",
        choices=["indicator"],
        help="keep the rows with a blank covariate, and balance blank like a category",
    )


def _add_tests(parser: argparse.ArgumentParser, command: str) -> None:
    group = parser.add_argument_group("the question")
    default = {"compare": "the usual five", "invariance": "lsw", "rank": "wmw, or donald-hsu"}
    if command == "report":
        about = "the pooled quantiles that 'throughout' spans (default: 0.05 0.95)"
        group.add_argument(
            "--quantiles", nargs=2, type=float, default=(0.05, 0.95), metavar="P", help=about
        )
        _add_measures(group, "the rows of the table")
    else:
        about = f"{', '.join(NAMES)} (default: {default[command]})"
        group.add_argument(
            "--tests", "--test", nargs="+", type=read_test_names, metavar="NAME", help=about
        )
    group.add_argument("--order", type=int, metavar="S", help="order of dominance (default: 1)")
    group.add_argument("--alpha", type=float, default=0.05, help="the level (default: 0.05)")


def _add_check(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the question")
    group.add_argument(
        "--margin",
        type=read_typed_margin,
        default="0",
        metavar="AMOUNT",
        help="by how much the candidate may be worse: 5%% of the baseline's values, or 20 in the "
        "data's units (default: 0)",
    )
    group.add_argument(
        "--tolerance",
        type=read_tolerance,
        default=0.01,
        metavar="SHARE",
        help="the share of the rows that may be worse by more than that (default: 1%%)",
    )
    _add_measures(group, "what a pass must show to be within the margin")
    group.add_argument("--alpha", type=float, default=0.05, help="the level (default: 0.05)")


def _add_measures(group: Any, purpose: str) -> None:
    about = f"{purpose}: {MEASURE_RULE}"
    group.add_argument("--measures", nargs="+", type=read_measure_names, metavar="NAME", help=about)


def _add_draws(parser: argparse.ArgumentParser, has_data: bool = True) -> None:
    add = parser.add_argument_group("resampling").add_argument
    add("--seed", type=int, metavar="N", help="repeats a result (default: chosen and reported)")
    add("--n-bootstrap", type=int, default=10_000, metavar="N", help="draws (default: 10000)")
    add("--jobs", type=int, default=-1, metavar="N", help="threads (default: one for each core)")
    if not has_data:
        return
    add(
        "--resampling",
        choices=["bootstrap", "calibrated", "binned"],
        help="(default: bootstrap; report and check choose)",
    )
    add(
        "--no-finite-sample-correction",
        action="store_false",
        dest="finite_sample_correction",
        help="the uncorrected methods, even with few clusters, informative weights or long tails",
    )


def _add_output(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON, and nothing else")
    saved = (
        "the report (.html .txt .json) or its table of differences (.tex .md .csv .tsv .xlsx)"
        if command == "report"
        else "the table: .csv .tsv .xlsx .md .html .tex .txt .json"
    )
    add("--output", metavar="FILE", help=f"save {saved}")
    add("--publication", action="store_true", help="the table and the plot as in a journal")
    add("--plot", metavar="FILE", help="save a plot: .png .pdf .svg .eps .jpg .tif")
    kinds = ["bands" if command == "report" else "lorenz", "pp", "cdf", "null"]
    kinds = ["balance"] if command in ("rank", "check") else [*kinds, "balance"]
    add("--plot-kind", choices=kinds, help="(default: what suits the test)")


def _add_file_format(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("file format, where it cannot be worked out").add_argument
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add(
        "--delimiter",
        type=read_delimiter,
        metavar="CHAR",
        help="what separates cells, or 'tab'",
    )
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add(
        "--na",
        nargs="+",
        type=str.strip,
        default=[],
        metavar="CODE",
        help="more codes for missing, such as -99",
    )
    add("--no-header", action="store_true", help="one-column files start with a value")
    add(
        "--skip-rows",
        nargs="+",
        type=read_row_ranges,
        metavar="ROWS",
        help="such as 2-3 45; 'none' keeps rows like totals",
    )
