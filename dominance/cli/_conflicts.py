"""Options that make no sense together."""

import argparse
import re

_FOR_PRINT = ".tex", ".md", ".html"


def find_conflict(o: argparse.Namespace) -> str | None:
    """The first way in which the options make no sense together."""
    is_pair = o.command != "rank" and o.reference is None
    n_files = len(o.files)
    needed = "two" if is_pair else "two or more"

    def is_miscounted(items: list[str] | None) -> bool:
        if not items:
            return False
        return len(set(items)) < max(len(items), 2) or (is_pair and len(items) > 2)

    has_design = o.weights or o.clusters or o.strata or o.counts or o.where or o.covariates
    has_design = has_design or o.by
    has_options = (
        o.nested or o.lonely_clusters or (o.separate is not None and not o.replicate_weights)
    )
    chosen = {
        f"--resampling {o.resampling}": o.resampling not in (None, "bootstrap"),
        "--time-series": o.time_series or o.block_length is not None,
        "--replicate-weights": o.replicate_weights,
        "the survey options": has_options and o.resampling != "binned",
    }
    ways = [way for way, is_chosen in chosen.items() if is_chosen]
    conflicts = {
        f"{o.command} takes one table, or {needed} different files": (
            n_files > 1 and is_miscounted(o.files)
        ),
        "--group and --columns are for one table, not a file for each sample": (
            n_files > 1 and (o.group or o.columns)
        ),
        "use either --columns, or --value with --group": o.columns and (o.outcomes or o.group),
        "use either --value or --values": o.value and o.values,
        "--by needs --value with --group, or a file for each sample": o.by and o.columns,
        "--by cannot hold the column of --value, --values or --group": (
            {*o.outcomes, o.group} & set(o.by)
        ),
        "--plot-kind is for one comparison, and not for --by or --values": (
            o.plot_kind and (o.by or o.values or (o.is_grid and o.command != "report"))
        ),
        "say where the samples are: --value COLUMN --group COLUMN, or --columns A B": (
            n_files == 1 and not (o.columns or (o.outcomes and o.group))
        ),
        "check must know which sample is the candidate: use --labels CANDIDATE BASELINE": (
            o.command == "check" and o.group and not o.labels and o.reference is None
        ),
        f"--columns takes {needed} different names": is_miscounted(o.columns),
        f"--labels takes {needed} different labels": is_miscounted(o.labels),
        "--levels takes two or more different answers": o.levels
        and len({a.casefold() for a in o.levels}) < max(len(o.levels), 2),
        "with --columns, their order says which is first; leave out --labels": (
            o.columns and o.labels
        ),
        "--columns needs --paired or --independent, because a file cannot say which it is": (
            o.columns and not (o.paired or o.independent)
        ),
        f"{' and '.join(ways)} each choose a way of resampling; use one": len(ways) > 1,
        "--replicate-weights needs --weights and --replicate-method": (
            o.replicate_weights and not (o.weights and o.replicate_method)
        ),
        "--replicate-method, --fay and --replicate-scale need --replicate-weights": (
            (o.replicate_method or o.fay is not None or o.replicate_scale)
            and not o.replicate_weights
        ),
        "--nested, --lonely-clusters and the choice of surveys need --clusters or --strata": (
            has_options and not (o.clusters or o.strata)
        ),
        "--target, --basis, --missing-covariates and --plot-kind balance need --covariates": (
            (o.target or o.basis or o.missing_covariates or o.plot_kind == "balance")
            and not o.covariates
        ),
        "--covariates cannot hold the column of --value, --columns or --group": (
            {*o.outcomes, o.group, *(o.columns or ())} & set(o.covariates)
        ),
        "--tolerance 100% leaves nothing to check without --measures": (
            o.command == "check" and o.tolerance == 1 and not o.measures
        ),
        "the poverty measures need the line, as --cutoff": (
            o.cutoff is None and any(re.match("head|pov", name) for name in o.measures or ())
        ),
        "--plot-kind needs --plot": o.plot_kind and not o.plot,
        "--publication needs --plot, or an --output that ends in .tex, .md or .html": (
            o.publication and not (o.plot or (o.output or "").lower().endswith(_FOR_PRINT))
        ),
        "--pair-ids goes with --value and --group": o.pair_ids and not o.group,
        "--pair-ids contradicts --independent": o.pair_ids and o.independent,
        "--paired with --group needs --pair-ids, to say which rows match": (
            o.paired and o.group and not o.pair_ids
        ),
        "--weights, --counts, --clusters, --strata, --covariates, --by and --where need --value": (
            n_files > 1 and has_design and not o.outcomes
        ),
        "--no-header is for one-column files, without --value": (
            o.no_header and (n_files == 1 or o.outcomes)
        ),
        f"{o.command} takes one test{' for many comparisons' * o.is_grid}": (
            (o.command != "compare" or o.is_grid) and sum(map(len, o.tests or [])) > 1
        ),
    }
    return next((message for message, applies in conflicts.items() if applies), None)
