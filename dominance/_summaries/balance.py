"""An adjustment for covariates, in words."""

import math

from dominance._formatting import join_words
from dominance._samples.balance import Balance, name_covariate
from dominance._types import UserLabels


def name_covariates(balance: Balance, most: float = math.inf) -> str:
    """Their names or, if there are more than the `most`, their number."""
    names = balance.names
    if len(names) > most:
        return f"{len(names)} covariates"
    return join_words(names)


def name_target(balance: Balance, labels: UserLabels) -> str:
    """`labels` are the groups' names as they are to be shown."""
    if (n_groups := len(balance.target_labels)) > 1:
        return "both samples together" if n_groups == 2 else f"all {n_groups} groups together"
    (target,) = balance.target_labels
    return str(labels[balance.labels.index(target)] if target in balance.labels else target)


def describe_filled(balance: Balance) -> str:
    """A sentence, or nothing if no blank was filled."""
    counts = [f"{count:,} in {name_covariate(name)}" for name, count in balance.filled]
    if not counts:
        return ""
    return (
        f"Blanks that are too few to balance ({', '.join(counts)}) take their covariate's median, "
        "or its commonest category."
    )


def describe_balance(balance: Balance | None, labels: UserLabels) -> dict[str, str]:
    """Named facts for a summary, if there was an adjustment."""
    if balance is None:
        return {}
    columns = f"{balance.n_columns} column{'s' * (balance.n_columns != 1)}"
    facts = {
        "Adjusted for": name_covariates(balance),
        "Weighted to": f"the covariates of {name_target(balance, labels)}",
        "Entropy balancing": f"a basis of {columns}, {balance.basis}",
    }
    pairs = zip(balance.n_unmatched, labels, strict=True)
    if unmatched := [f"{count:,} ({label})" for count, label in pairs if count]:
        facts["Unlike any row of the target"] = f"{' and '.join(unmatched)}, left out"
    if balance.filled:
        facts["Filled in"] = describe_filled(balance)
    return facts
