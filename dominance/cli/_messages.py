"""What the command says on standard error, in its own words rather than the library's."""

import logging
import shlex
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial

import pandas as pd

from dominance._files.names import tidy
from dominance._files.spelling import SECONDS_A_DAY
from dominance._messages import Message, Option, respell
from dominance._summaries.tables import printable
from dominance.resampling._progress import logger

# For each option that the library's messages can name here, the command's words for it.
FLAGS = {
    # The data.
    "labels": "--labels",
    "reference": "--reference",
    "by": "--by",
    "cutoff": "--cutoff",
    "counts": "--counts",
    "greater_is_better=False": "--smaller-is-better",
    "replace {} with NaN": "use --na {}",
    "pass them as counts": "name the column with --counts",
    "call fit(X, y) with X of shape (n, 1), such as df[['value']]": (
        "name it with --group, and the values with --value"
    ),
    "Pass the numbers themselves (from read_stata, with convert_categoricals=False)": (
        "Give the numbers themselves"
    ),
    # The sampling design.
    "paired=False": "--independent",
    "pair_ids": "--pair-ids",
    "sample_weight": "--weights",
    "clusters": "--clusters",
    "as clusters=": "with --clusters",
    "strata": "--strata",
    "resampling=SurveyBootstrap(nested=True)": "--nested",
    "resampling=SurveyBootstrap(lonely_clusters='adjust')": "--lonely-clusters adjust",
    "resampling=SurveyBootstrap(separate=True)": "--separate-surveys",
    "separate=False": "--same-survey",
    "replicate_weights": "--replicate-weights",
    "resampling=ReplicateWeights(method)": "--replicate-method",
    "ReplicateWeights{}": "The --replicate-method, with its --fay or --replicate-scale,",
    "method='brr'": "--replicate-method brr",
    "fay": "--fay",
    "method='brr' and fay={:g}": "--replicate-method brr --fay {:g}",
    "scale": "--replicate-scale",
    "scale={:.2g}": "--replicate-scale {:.2g}",
    "block_length": "--block-length",
    "block_length={}": "--block-length {}",
    "block_length='auto'": "An automatic --block-length",
    "subsample_size": "--block-length",
    # The ways of resampling.
    "SurveyBootstrap": "--resampling bootstrap",
    "BinnedBootstrap": "--resampling binned",
    "CalibratedPermutation": "--resampling calibrated",
    "resampling=CalibratedPermutation()": "--resampling calibrated",
    "ReplicateWeights": "--replicate-weights",
    "StationaryBootstrap": "--time-series",
    "resampling=StationaryBootstrap()": "--time-series",
    # Covariates.
    "covariates": "--covariates",
    "pass the column as covariates": "name the column with --categorical",
    "target": "--target",
    "target={!r}": "--target {}",
    "basis='coarse'": "--basis coarse",
    "Balancing(missing='indicator')": "--missing-covariates indicator",
    # The tests.
    "BarrettDonaldTest": "--tests barrett-donald",
    "LMWTest": "--tests lmw",
    "LorenzDominanceTest": "--tests lorenz-dominance",
    "LorenzPPTest": "--tests lorenz",
    "DonaldHsuTest(order=2)": "--tests donald-hsu --order 2",
    "DonaldHsuTest(order=2), BarrettDonaldTest(order=2) and LSWTest(order=2)": (
        "--tests dh,bd,lsw --order 2"
    ),
    "method='bootstrap'": "--tests wmw",
    "method={!r}": "--tests wmw-{}",
    "order": "--order",
    "order={}": "--order {}",
    "alpha": "--alpha",
    "alpha={}": "--alpha {}",
    "finite_sample_correction=False": "--no-finite-sample-correction",
    "quantiles": "--quantiles",
    "margin": "--margin",
    "with relative=True": "as a percentage, such as --margin 5%",
    "measures": "--measures",
    "measures=['mean']": "--measures mean",
    "measures=['mean', 'median']": "--measures mean median",
    "n_bootstrap": "--n-bootstrap",
    "n_bootstrap={}": "--n-bootstrap {}",
    "n_jobs": "--jobs",
    "random_state": "--seed",
    "kind='pp'": "--plot-kind pp",
}
ROWS_TO_KEEP = "only the rows with {}{}{}"


def in_command_words(message: object, dates: Collection[str] = ()) -> str:
    """An error, a warning or its text. `dates` name the covariates that were passed on as days."""
    if isinstance(message, Exception) and message.args and isinstance(message.args[0], Message):
        message = message.args[0]
    text = message if isinstance(message, Message) else str(message)
    return printable(respell(text, partial(_as_flag, dates=dates)))


def _as_flag(option: Option, dates: Collection[str]) -> str:
    if option.template != ROWS_TO_KEEP:
        return FLAGS.get(option.template, option.template).format(*option.values)
    name, sign, bound = map(str, option.values)
    if name in dates:
        bound = tidy(pd.Timestamp(0) + pd.Timedelta(seconds=round(float(bound) * SECONDS_A_DAY)))
    return f"--where {shlex.quote(name + sign + bound)}"


@contextmanager
def foretelling(can_bin: bool) -> Iterator[None]:
    """Pass on the library's word that the draws will take long, with what would help."""
    advice = (
        "--resampling binned gives the same answer sooner."
        if can_bin
        else "Fewer --n-bootstrap draws are quicker."
    )
    handler = logging.StreamHandler(sys.stderr)
    level = logger.level
    handler.setFormatter(logging.Formatter(f"dominance: %(message)s {advice}"))
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
