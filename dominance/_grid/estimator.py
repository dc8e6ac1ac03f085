"""A whole study, or a whole suite of benchmarks, in one call."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from joblib import effective_n_jobs
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._bands.non_dominance import NonDominanceTest
from dominance._check.estimator import NonInferiorityCheck
from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.check import CheckVerdict
from dominance._diagnostics.size import FRAGILE, count_resampled_rows, find_fragile
from dominance._fit.base import DominanceTest
from dominance._fit.members import HoldsMembers
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._grid.figures import display_grid, render_grid_page
from dominance._grid.findings import EstimatorKind, GridFindings
from dominance._grid.layout import Comparison, LongTable, Samplewise
from dominance._grid.running import Attempt, attempt, copy_for, warn_by_kind
from dominance._grid.words import name_comparisons, publish_grid, summarise_grid
from dominance._messages import Message, Option, listing
from dominance._multiple.adjusting import Adjusting, read_correction
from dominance._multiple.base import MultipleTest
from dominance._parameters import resolve_seed
from dominance._report.estimator import DominanceReport, findings_of
from dominance._samples.forms import FitInput
from dominance._saving import FilePath, save_text
from dominance._summaries.summary import Summary
from dominance._types import (
    Canvas,
    NanPolicy,
    RandomState,
    Threshold,
    UserData,
    UserLabel,
    UserLabels,
)
from dominance.plot import Display
from dominance.resampling._parallel import map_tasks
from dominance.resampling._progress import Progress
from dominance.resampling._resampling import Resampling

_KINDS: dict[type, EstimatorKind] = {
    DominanceTest: "test",
    NonDominanceTest: "non-dominance",
    DominanceReport: "report",
    NonInferiorityCheck: "check",
}
_OWN_COLUMNS = {"outcome", "first", "second", "n_first", "n_second", "reason", "finding", "verdict"}
_OWN_COLUMNS |= {"measure", "change", "change_lower", "change_upper", "pvalue", "pvalue_adjusted"}
_OWN_COLUMNS |= {"reject"}


class DominanceGrid(HoldsMembers, MultipleTest):
    """Make a comparison for each outcome, subgroup and group, and allow for how many there are.

    Each comparison gives what its estimator would give alone, with the same seed and level. They
    run in parallel, in processes by default. There may be up to 10,000 of them.

    Parameters
    ----------
    estimator : estimator or dict of estimators, default=None
        Any test, `NonDominanceTest`, `NonInferiorityCheck` or, by default, `DominanceReport`. A
        dict of one kind gives each outcome its own settings.
    correction : {"holm", "bh", "none"}, default="holm"
        Tests get Holm's or Benjamini and Hochberg's adjusted p-values. Reports and checks have no
        single p-value, so "holm" divides `alpha` by the number of comparisons: for all of a report,
        and for a check's fail. The draws are raised if the corrected level needs more.
    reference : label, default=None
        The control group, with which each other is compared. Without one there must be two groups,
        or two `labels`.
    {overriding parameters}

    Attributes
    ----------
    results_ : DataFrame
        A row for each comparison: `outcome`, the columns of `by`, the `first` and `second` group,
        and their sizes `n_first` and `n_second`. Then `pvalue`, `pvalue_adjusted` and `reject` for
        a test, `finding` for a report, or `verdict` for a check. The last two also have their
        first `measure`, with its `change`, `change_lower` and `change_upper`.
    estimators_ : list
        The fitted estimators, in the order of those rows.
    skipped_ : DataFrame
        The comparisons that could not be made, each with its `reason`.
    verdict_ : {"pass", "fail", "inconclusive"}
        For checks: "fail" if any fails, and "pass" if all pass. A skipped comparison prevents a
        pass, unless only the candidate has it.
    labels_ : tuple

    See Also
    --------
    PairwiseDominance : Every pair of many groups, in both directions.

    Notes
    -----
    The formulas are under "Many comparisons" in :doc:`/methods`.

    References
    ----------
    Berger, R. L. (1982). Multiparameter hypothesis testing and acceptance sampling. Technometrics
    24(4), 295-300.

    Examples
    --------
    >>> import numpy as np
    >>> site, arm = np.repeat(["north", "south"], 200), np.tile(["new", "old"], 200)
    >>> X = np.random.default_rng(0).normal(2 * ((site == "north") & (arm == "new")))[:, None]
    >>> DominanceGrid(random_state=0).fit(X, arm, by=site).results_["finding"].tolist()
    ['first better throughout', 'undecided']
    """

    estimators_: list[Any]
    skipped_: pd.DataFrame
    verdict_: CheckVerdict
    _holder = "estimator"

    def __init__(
        self,
        estimator: TwoSampleEstimator | Mapping[Any, TwoSampleEstimator] | None = None,
        correction: Adjusting = "holm",
        *,
        reference: UserLabel = None,
        resampling: Resampling | None = None,
        greater_is_better: bool | None = None,
        cutoff: Threshold = None,
        alpha: float | None = None,
        n_bootstrap: int | None = None,
        paired: bool | None = None,
        labels: UserLabels | None = None,
        nan_policy: NanPolicy | None = None,
        adjustment: Balancing | None = None,
        finite_sample_correction: bool = True,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool | None = None,
    ) -> None:
        self._keep_shared(locals())
        self.estimator = estimator
        self.correction = correction
        self.reference = reference

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = self.reference is not None
        tags.input_tags.allow_nan = self.nan_policy != "raise"
        return tags

    def fit(
        self,
        X: UserData,
        y: UserData = None,
        *,
        by: UserData = None,
        pair_ids: UserData = None,
        sample_weight: UserData = None,
        clusters: UserData = None,
        strata: UserData = None,
        counts: UserData = None,
        replicate_weights: UserData = None,
        covariates: UserData = None,
    ) -> Self:
        """Make every comparison.

        Parameters
        ----------
        X : table of shape (n, n_outcomes)
            A blank drops its row for that outcome alone, unless the grid's `nan_policy` is "raise".
            With one outcome and no `by`, the other forms of a single test's `fit` will do too.
        y : array-like of shape (n,)
            Each row's group.
        by : array-like of shape (n,) or (n, k), default=None
            Each row's subgroup. A subgroup keeps a survey's whole design, and is balanced alone.
        pair_ids, sample_weight, clusters, strata, counts, replicate_weights, covariates
            As for a single test.

        Raises
        ------
        ValueError
            If a parameter is invalid, or if no comparison can be made.

        Warns
        -----
        DominanceWarning
            Once for each kind of warning or refusal, with the names of its comparisons.
        """
        return self._fit_arguments(locals())

    def summary(self) -> Summary:
        """A line for each comparison, with the failures on top. It can be pasted as Markdown."""
        return summarise_grid(grid_findings_of(self))

    def plot(self, *, ax: Canvas = None, publication: bool = False) -> Display:
        """Draw a forest plot of the changes."""
        return display_grid(grid_findings_of(self))._draw(ax, publication)

    def to_html(
        self, path: FilePath | None = None, *, publication: bool = False, notes: Sequence[str] = ()
    ) -> str:
        """The table as HTML. Reports make one page instead, with any `notes`, unless `publication`.

        Raises
        ------
        OSError
            If `path` cannot be written. A file that is there already is left as it was.
        """
        if publication or (findings := grid_findings_of(self)).kind != "report":
            return super().to_html(path, publication=publication)
        return save_text(
            render_grid_page(findings, list(map(findings_of, findings.fits)), notes), path
        )

    def _publication(self, with_errors: bool = True) -> tuple[pd.DataFrame, str]:
        return publish_grid(self._findings_, with_errors)

    def _gather_corrections(self) -> list[FiniteSampleCorrection]:
        return [own for part in self._findings_.corrections() for own in part]

    def _fit(self, data: FitInput) -> None:
        correction, layout = read_correction(self.correction), self._read_layout(data)
        estimators, kind = self._choose_estimators(layout, correction)
        lead = next(iter(estimators.values()))
        labels = lead.labels if self.labels is None else self.labels
        if labels is not None and self.reference is not None and self.reference not in labels:
            labels = [*labels, self.reference]
        comparisons = layout.list_comparisons(labels, self.reference)
        possible = [own for own in comparisons if min(own.sizes) >= 2]
        n_sharing = 1 if correction == "none" else max(len(possible), 1)
        made = iter(self._run(layout, possible, estimators, n_sharing))
        attempts = [next(made) if min(own.sizes) >= 2 else _lacks_rows(own) for own in comparisons]

        rows = [(own.outcome, *own.subgroup, *own.labels) for own in comparisons]
        columns = pd.Index(["outcome", *layout.by, "first", "second"], tupleize_cols=False)
        keys = pd.DataFrame(rows, columns=columns)
        names = np.array(name_comparisons(keys), dtype=object)
        is_made = np.array([own.fit is not None for own in attempts], dtype=bool)
        if not is_made.any():
            reason = "No subgroup has rows of these groups. Rows without a subgroup do not count."
            first = next(iter(attempts), Attempt(None, [], reason))
            raise first.error(first.reason)
        # What only the candidate has is new, and cannot have become worse.
        is_lost = ~is_made & [
            kind != "check" or own.sizes[1] > 0 or not own.sizes[0] for own in comparisons
        ]
        self.estimators_ = [own.fit for own in attempts if own.fit is not None]
        reasons = [str(own.reason) for own in attempts if own.fit is None]
        self.skipped_ = keys[~is_made].assign(reason=reasons).reset_index(drop=True)
        self._findings_: GridFindings = GridFindings(
            kind=kind,
            correction=correction,
            keys=keys[is_made].reset_index(drop=True),
            names=names[is_made].tolist(),
            fits=self.estimators_,
            warnings=[own.warnings for own in attempts if own.fit is not None],
            skipped=self.skipped_,
            skipped_names=names[~is_made].tolist(),
            blocking=names[is_lost].tolist(),
            n_sharing=n_sharing,
            has_more_draws=self.estimators_[0].n_bootstrap > lead.n_bootstrap,
        )
        self.results_ = self._findings_.tabulate()
        if kind == "test":
            n_rows = [count_resampled_rows(fit.result_) for fit in self.estimators_]
            alphas = [fit.alpha for fit in self.estimators_]
            for place in np.flatnonzero(find_fragile(self.results_, n_rows, alphas)):
                self._findings_.warnings[place].append(FRAGILE)
        by_name = dict(zip(names, attempts, strict=True))
        warn_by_kind(
            {name: own.warnings for name, own in by_name.items()}, len(names), "may not hold"
        )
        refusals = {name: [by_name[name].reason] for name in names[is_lost]}
        warn_by_kind(refusals, len(names), "could not be made")
        if kind == "check":
            self.verdict_ = self._findings_.verdict
        self.labels_ = tuple(layout.labels)
        self._note_columns(None if isinstance(layout, Samplewise) else list(layout.outcomes))

    def _read_layout(self, data: FitInput) -> LongTable | Samplewise:
        keywords = dict(data.keywords)
        has_subgroups = keywords["by"] is not None
        is_table = not isinstance(data.X, Mapping) and np.ndim(data.X) == 2
        if data.y is not None and (is_table or has_subgroups or self.reference is not None):
            layout = LongTable(data, refuses_blanks=self.nan_policy == "raise")
            if taken := _OWN_COLUMNS & set(layout.by):
                problem = f" has a column named {listing(taken)}, as the results have. Rename it."
                raise ValueError(Message(Option("by"), problem))
            return layout
        if keywords.pop("by") is not None:
            raise ValueError("by needs a table of outcomes as X, and each row's group as y.")
        return Samplewise(data._replace(keywords=keywords))

    def _choose_estimators(
        self, layout: LongTable | Samplewise, correction: str
    ) -> tuple[dict[UserLabel, Any], EstimatorKind]:
        """For each outcome, a checked clone with the grid's settings."""
        given: Any = DominanceReport() if self.estimator is None else self.estimator
        if not isinstance(given, Mapping):
            given = dict.fromkeys(layout.outcomes, given)
        if set(given) != set(layout.outcomes):
            raise ValueError(
                f"A dict of estimators needs one for each outcome ({listing(layout.outcomes)}), "
                f"and no other; got {listing(given)}."
            )
        kinds = {
            next((k for t, k in _KINDS.items() if isinstance(e, t)), None) for e in given.values()
        }
        if len(kinds) > 1 or (kind := kinds.pop()) is None:
            raise TypeError(
                "estimator must be a test, NonDominanceTest, NonInferiorityCheck or "
                f"DominanceReport, or a dict of one of those kinds; got {self.estimator!r}."
            )
        if correction == "bh" and kind in ("report", "check"):
            raise ValueError(
                f"Benjamini and Hochberg's correction needs p-values, and a {kind} has no single "
                "one. Use 'holm', which divides the level, or 'none'."
            )
        seed = resolve_seed(self.random_state)
        estimators = {name: self._override(given[name], seed) for name in layout.outcomes}
        if self.labels is None and len({repr(own.labels) for own in estimators.values()}) > 1:
            raise ValueError("The estimators' labels differ; set labels on the grid.")
        for name, column in layout.outcomes.items():
            if self.nan_policy is None and column is not None and column.missing.any():
                estimators[name].nan_policy = "omit"
        return estimators, kind

    def _run(
        self,
        layout: LongTable | Samplewise,
        comparisons: list[Comparison],
        estimators: dict[UserLabel, Any],
        n_sharing: int,
    ) -> list[Attempt]:
        lead = next(iter(estimators.values()))
        # Workers that no comparison needs go to the draws within each.
        n_inner = max(effective_n_jobs(lead.n_jobs) // max(len(comparisons), 1), 1)
        settings = {"n_jobs": n_inner, "verbose": False}
        tasks = (
            (
                copy_for(estimators[own.outcome], n_sharing, labels=own.labels, **settings),
                layout.select(own),
            )
            for own in comparisons
        )
        attempts = []
        with Progress(len(comparisons), lead.verbose, "comparison") as progress:
            # Processes: with small samples much of a comparison is Python, which holds the GIL.
            for own in map_tasks(attempt, None, tasks, lead.n_jobs, prefer_threads=False):
                attempts.append(own)
                progress.update(1)
        return attempts


def _lacks_rows(comparison: Comparison) -> Attempt:
    size, label = min(zip(comparison.sizes, comparison.labels, strict=True), key=lambda p: p[0])
    return Attempt(
        None, [], f"Sample {label!r} has {'only one value' if size else 'no values'} here."
    )


def grid_findings_of(grid: DominanceGrid) -> GridFindings:
    check_is_fitted(grid)
    return grid._findings_
