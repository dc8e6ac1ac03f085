"""The docs' tables that gather or condense the stored results."""

import numpy as np
import pandas as pd

from benchmarks.report import RESULTS
from benchmarks.reproduce import read_paper
from dominance._summaries.tables import Figure, map_cells

# A rate above this misses the 5% level by more than 2.5 points.
FAILING = 7.5
# The stored names of the tests and ratios in the main table of speeds, and the words for them.
SPEED_TESTS = {
    "WMW": "WMW",
    "WMW, tau=inf": "standard WMW",
    "Donald-Hsu": "Donald-Hsu",
    "Barrett-Donald": "Barrett-Donald",
    "LSW": "LSW",
}
SPEED_RATIOS = {
    "fit / NumPy's index drawing": "A whole fit, against NumPy only drawing the rows' numbers",
    "CPS earnings / continuous": "Real earnings, with ties, against continuous values",
    "weighted and clustered / plain": "Weights and clusters, against plain rows",
    "12 covariates / weighted": "Twelve covariates, against weights alone",
    "order 2 / order 1": "Second order, against first",
    "calibrated / bootstrap": "The calibrated permutation, against the bootstrap",
    "two threads / one thread": "Two threads, against one",
    "time per value per draw, 10**6 / 10**5 values": (
        "For each value and resample: a million values a sample, against 100,000"
    ),
    "10**6 values: five-point, 10,000 draws / continuous, 1,000": (
        "A million ratings, against a million continuous values with a tenth of the resamples"
    ),
}


def read(name: str) -> pd.DataFrame:
    table = pd.read_csv(RESULTS / f"{name}.csv", dtype={"tuning": str})
    return table.drop(columns=["section", "version"], errors="ignore")


def beside_the_paper() -> pd.DataFrame:
    cells = read("null_rejection").merge(read_paper().rename(columns={"percent": "paper"}))
    variance = cells["percent"] * (100 - cells["percent"])
    # Both Monte Carlo errors, and the paper's rounding to one decimal.
    expected = variance * (1 / cells["repetitions"] + 1 / 100_000) + 0.1**2 / 12
    return cells.assign(gap=cells["percent"] - cells["paper"], expected=expected)


def agreement() -> pd.DataFrame:
    rows = []
    for test, cells in beside_the_paper().groupby("test", sort=False):
        rows.append(
            {
                "test": {"wmw": "WMW", "dh": "Donald-Hsu"}[test],
                "mean": cells["gap"].mean(),
                "mean absolute": cells["gap"].abs().mean(),
                "largest": cells["gap"].abs().max(),
                "root mean square": np.sqrt((cells["gap"] ** 2).mean()),
                "that, by chance alone": np.sqrt(cells["expected"].mean()),
            }
        )
    return pd.DataFrame(rows).round(2)


def failures() -> pd.DataFrame:
    measured = pd.concat([read("dependence_warnings"), read("failure_warnings")])
    rows = [
        (design, wrong, f"{warned:.0f}")
        for design, _, warned, wrong in measured.itertuples(index=False)
        if wrong > FAILING
    ]
    # Whether these get a warning follows from the design itself.
    papers_tau = read("tau").set_index(["n1", "rho"])["beare-clarke"]
    rows += [
        ("the paper's tau, 500 pairs with correlation 0.99", papers_tau[500, 0.99], "always"),
        ("the paper's tau, 2,000 pairs with correlation 0.9", papers_tau[2000, 0.9], "always"),
        (
            "the bootstrap, with 5 values in each sample, or 10 beside 200",
            read("small_samples").query("n1 <= 10")["WMW"].max(),
            "always",
        ),
        (
            "the bootstrap, with 2% non-zero among 200 and 1,800",
            read("calibrated_rare")["WMW, bootstrap"].max(),
            "always",
        ),
        (
            "the bootstrap, with 30 values beside 1,000",
            read("small_samples").query("n1 == 30")["WMW"].max(),
            "never",
        ),
        ("ties='step', with shared values", read("ties")["WMW, step"].max(), "always"),
        ("five imputations stacked, 10% imputed", read("imputations")["stacked"].min(), "never"),
    ]
    return pd.DataFrame(rows, columns=["design", "wrong", "warned"]).round(1)


def power() -> pd.DataFrame:
    """Every test's power, and the most by which it falls short of the best on any design."""
    table = read("tails_power").drop(columns="repetitions").set_index("design")
    table = table.rename(columns={"Delta": "Numerical delta"})
    table.loc["largest shortfall from the best"] = table.rsub(table.max(axis=1), axis=0).max()
    return map_cells(
        table, lambda rate: Figure("" if np.isnan(rate) else f"{rate:.0f}")
    ).reset_index()


def speed() -> pd.DataFrame:
    """The ratios that were measured for all of the main tests, with a column for each."""
    cells = read("speed").query("test in @SPEED_TESTS and ratio_of in @SPEED_RATIOS")
    table = cells.pivot_table("ratio", "ratio_of", "test", sort=False).round(2)
    table = table.loc[list(SPEED_RATIOS), list(SPEED_TESTS)]
    table = table.rename(index=SPEED_RATIOS, columns=SPEED_TESTS)
    shown = map_cells(table, lambda ratio: Figure("" if np.isnan(ratio) else f"{ratio:.2f}"))
    return shown.rename_axis("time, as a multiple (less is better)").reset_index()


def speed_of_peers() -> pd.DataFrame:
    cells = read("speed").query("ratio_of.str.startswith('per draw')")
    return pd.DataFrame(
        {
            "test": cells["test"].replace(SPEED_TESTS),
            "peer": cells["ratio_of"].str.split().str[2],
            "times faster for each resample": cells["ratio"].map("{:.2g}".format).astype(float),
        }
    )
