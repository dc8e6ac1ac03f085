"""What works with what, as the estimators and the resamplings themselves declare it."""

from itertools import count, takewhile
from typing import Any

import pandas as pd

import dominance
from dominance._fit.members import adapt
from dominance._fit.setup import setup_of
from dominance.resampling._resampling import Feature

RESAMPLINGS = {
    "Bootstrap (default)": dominance.SurveyBootstrap(),
    "Calibrated permutation": dominance.CalibratedPermutation(),
    "Binned bootstrap": dominance.BinnedBootstrap(),
    "Replicate weights": dominance.ReplicateWeights("brr"),
    "Stationary bootstrap": dominance.StationaryBootstrap(),
}
_DATA = {
    "Pairs": Feature.PAIRS,
    "Weights": Feature.SURVEY,
    "Clusters and strata": Feature.SURVEY,
    "Covariates": Feature.COVARIATES,
    "Orders above 1": Feature.HIGHER_ORDER,
}
_ENDINGS = "Test", "Bands", "Report", "InferiorityCheck"
METHODS = [name for name in dominance.__all__ if name.endswith(_ENDINGS)]


def methods_and_resamplings() -> pd.DataFrame:
    rows = []
    for name in sorted(METHODS):
        method = getattr(dominance, name)()
        accepts = {
            label: _mark(_works(method, resampling)) for label, resampling in RESAMPLINGS.items()
        }
        rows.append({"Method": name, "Orders": _list_orders(method), **accepts})
    return pd.DataFrame(rows)


def resamplings_and_data() -> pd.DataFrame:
    rows = []
    for label, resampling in RESAMPLINGS.items():
        takes = {name: feature in resampling._takes for name, feature in _DATA.items()}
        # Replicate weights hold the whole design, so the input's check refuses any more of it.
        takes["Clusters and strata"] &= Feature.REPLICATES not in resampling._takes
        rows.append({"Resampling": label} | {name: _mark(works) for name, works in takes.items()})
    return pd.DataFrame(rows)


def _works(method: Any, resampling: Any) -> bool:
    """At the method's lowest order."""
    if not hasattr(method, "resampling"):
        return False
    return setup_of(adapt(method, None, resampling)).needs <= resampling._takes


def _mark(works: bool) -> str:
    return "yes" if works else "no"


def _list_orders(method: Any) -> str:
    if isinstance(method, dominance.LorenzDominanceTest):
        return "inequality"
    if not hasattr(method, "order"):
        return str(setup_of(method).order)

    def is_valid(order: int) -> bool:
        try:
            adapt(method, order, None)
        except ValueError:
            return False
        return True

    return f"1 to {max(takewhile(is_valid, count(1)))}"


def tabulate_refusals() -> pd.DataFrame:
    """For each resampling, the methods and the data that it does not take."""
    methods = methods_and_resamplings().set_index("Method").drop("LMWTest")
    data = resamplings_and_data().set_index("Resampling")
    rows = [
        (
            name,
            ", ".join(methods.index[methods[name] == "no"]),
            ", ".join(data.columns[data.loc[name] == "no"]).lower(),
        )
        for name in RESAMPLINGS
    ]
    rows = [row for row in rows if any(row[1:])]
    return pd.DataFrame(rows, columns=["Resampling", "Not with these methods", "Nor with"])
