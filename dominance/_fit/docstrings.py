"""The parts that the estimators' docstrings share."""

_SHARED_TEXT = {
    "{shared parameters}": """greater_is_better : bool, default=True
        False for losses, costs or waiting times. "Dominates" always means "is better than".
    cutoff : float or category, default=None
        Only outcomes worse than this count, as with a poverty line.
    alpha : float, default=0.05
        The significance level, strictly between 0 and 0.5.
    n_bootstrap : int, default=10_000
        The number of resamples, from 1 / `alpha` to 100 million.
    paired : bool, default=None
        Whether the samples are matched pairs. By default two arrays are independent, and the
        two columns of a table, or rows with `pair_ids`, are paired.
    labels : (first, second), default=None
        Which label or column is first; it also picks two out of more, and names unnamed arrays.
    nan_policy : {"raise", "omit"}, default="raise"
        "omit" drops rows that lack any entry (whole pairs, if paired), and counts them.
    adjustment : Balancing, default=None
        How to adjust for the `covariates` given to `fit`. With covariates, None is `Balancing()`.
    finite_sample_correction : bool, default=True
        Whether to widen the draws and limits where the data call for it, as with few clusters,
        informative weights or a long tail. False gives the uncorrected method, and warns if a
        correction would have applied. `finite_sample_corrections_` lists those that did, each with
        its `reason`, `factor`, `degrees_of_freedom` and `applies_to`.
    random_state : int, Generator or RandomState, default=None
        With an int, the result is the same for any form of input, `n_jobs` and backend.
    n_jobs : int, default=None
        The number of joblib workers, threads by default. -1 uses every core.
    verbose : bool, default=False
        Whether to show a progress bar.""",
    "{resampling}": """resampling : an object from `dominance.resampling`, default=None
        None is the bootstrap of independent rows, pairs or clusters.""",
    "{order}": """order : int, default=1
        The order of dominance, from 1 to 10.""",
    "{shared attributes}": """statistic_, pvalue_, critical_value_ : float
        A large statistic, and so a small p-value, is evidence against dominance.
    reject_ : bool
        Whether the null, that the first sample dominates the second, is rejected.
    null_distribution_ : ndarray of shape (n_draws,)
        The statistic in each resample.
    grid_, curve_, contact_set_ : ndarray of shape (n_points,)
        Where the curve is read, its values, and which points count as in contact. P-P plots are
        read at i / n2, and the other curves at the distinct pooled values.
    n_samples_, labels_ : tuple
        The size and the label of each sample.
    result_ : DominanceResult
        All of these, with the design and the seed.""",
    "{overriding parameters}": """\
resampling, greater_is_better, cutoff, alpha, n_bootstrap, paired, labels, nan_policy, \
adjustment, random_state, n_jobs, verbose : default=None
        As for a single test. One that is set replaces every inner test's own value.
    finite_sample_correction : bool, default=True
        False switches the corrections off in every inner test. True leaves each test's own choice.
        `finite_sample_corrections_` lists those that applied.""",
}


def fill_docstring(docstring: str) -> str:
    for marker, text in _SHARED_TEXT.items():
        # Python 3.13 strips a docstring's indentation; earlier versions keep it.
        is_stripped = f"    {marker}" not in docstring
        docstring = docstring.replace(marker, text.replace("\n    ", "\n") if is_stripped else text)
    return docstring
