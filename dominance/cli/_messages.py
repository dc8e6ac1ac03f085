"""What the command says on standard error, in its own words rather than the library's."""

import logging
import re
import shlex
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial

import pandas as pd

from dominance._files.names import tidy
from dominance._files.spelling import SECONDS_A_DAY
from dominance._summaries.tables import printable
from dominance.resampling._progress import logger

# The library's words for things, and the command's.
_FLAGS = {
    r"call fit\(X, y\) with X .*": "name it with --group, and the values with --value.",
    r"replace (.*) with NaN": r"use --na \1",
    r"Pass the numbers themselves .*, or stay": "Give the numbers themselves, or stay",
    r"pass them as counts": "name the column with --counts",
    r"resampling=StationaryBootstrap\(\)": "--time-series",
    r"\bgreater_is_better=False": "--smaller-is-better",
    r"^(cutoff|counts|reference)\b": r"--\1",
    r"with labels\.$": "with --labels.",
    r"resampling=SurveyBootstrap\(nested=True\)": "--nested",
    r"resampling=SurveyBootstrap\(lonely_clusters='adjust'\)": "--lonely-clusters adjust",
    r"resampling=SurveyBootstrap\(separate=True\)": "--separate-surveys",
    r"\bseparate=False": "--same-survey",
    r"\bBinnedBootstrap\b": "--resampling binned",
    r"ReplicateWeights\(.*\) is": "The --replicate-method, with its --fay or --replicate-scale, is",
    r"\breplicate_weights\b": "--replicate-weights",
    r"\bsample_weight\b": "--weights",
    r"\bpair_ids\b": "--pair-ids",
    r"\bn_bootstrap=": "--n-bootstrap ",
    r"\bn_bootstrap\b": "--n-bootstrap",
    r"^order=": "--order ",
    r"\bn_jobs\b": "--jobs",
    r"\brandom_state must be .*;": "--seed must be 0 or more;",
    r"\bblock_length=": "--block-length ",
    r"\bblock_length\b": "--block-length",
    r"\bpaired=False": "--independent",
    r"(resampling=)?CalibratedPermutation(\(\))?": "--resampling calibrated",
    r"DonaldHsuTest\(order=2\), Barrett.*LSWTest\(order=2\)": "--tests dh,bd,lsw --order 2",
    r"DonaldHsuTest\(order=2\)": "--tests donald-hsu --order 2",
    r"\bBarrettDonaldTest\b": "--tests barrett-donald",
    r"\bLMWTest\b": "--tests lmw",
    r"resampling=ReplicateWeights\(method\)": "--replicate-method",
    r"method='brr' and fay=": "--replicate-method brr --fay ",
    r"\b(target|basis)='(\w+)'": r"--\1 \2",
    r"\btarget=": "--target ",
    r"^target must": "--target must",
    r"Balancing\(missing='indicator'\)": "--missing-covariates indicator",
    r"pass the column as covariates": "name the column with --categorical",
    r"^covariates\b": "--covariates",
    r"(?<=combined with )covariates": "--covariates",
    r"\bscale=": "--replicate-scale ",
    r"as clusters=": "with --clusters",
    r"\bCombinedTest\b": "--tests combined",
    r"Use method='bootstrap'": "Use --tests wmw",
}
_ROWS_TO_KEEP = re.compile(r"use only the rows with (.*)([<>]=)([-+.\de]+)\.$")


def in_command_words(message: object, dates: Collection[str] = ()) -> str:
    """`dates` name the covariates that the library was given as days."""
    text = printable(message)
    for pattern, flag in _FLAGS.items():
        # Quoted text is the user's own: a column may well be called sample_weight.
        text = re.sub(rf"(?<!'){pattern}", flag, text)
    return _ROWS_TO_KEEP.sub(partial(_as_where, dates=dates), text)


def _as_where(found: re.Match[str], dates: Collection[str]) -> str:
    name, sign, bound = found.groups()
    if name in dates:
        moment = pd.Timestamp(0) + pd.Timedelta(seconds=round(float(bound) * SECONDS_A_DAY))
        bound = tidy(moment)
    return f"use --where {shlex.quote(f'{name}{sign}{bound}')}."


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
