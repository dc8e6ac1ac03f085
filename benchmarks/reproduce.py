"""Beare and Clarke's simulations: `python -m benchmarks.reproduce [tables | figures]`.

Stop it at any time; the same command resumes.
"""

import argparse

import numpy as np
import pandas as pd

from benchmarks.report import ROOT, save, study
from dominance import DonaldHsuTest, WMWDominanceTest
from dominance.simulation import PPDesign

BATCH = 20_000
RHOS = 0, 0.25, 0.5, 0.75
TAUS = 0.5, 0.75, 1, 1.25, 1.5, np.inf
RECENTERINGS = -0.025, -0.05, -0.1, -0.15, -0.2, -np.inf
GAMMAS = {
    "interior_null": [0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1],
    "boundary_null": np.linspace(0, 0.5, 6),
    "shift_alternative": np.linspace(0, 0.25, 6),
    "crossing_alternative": np.linspace(-0.5, 0.5, 11),
}


def read_paper() -> pd.DataFrame:
    """Tables 1 and 2 as Beare and Clarke print them, in percent."""
    return pd.read_csv(ROOT / "paper_null_rejection.csv", dtype={"tuning": str})


def tables(batches: int) -> None:
    designs = [PPDesign(n=n, rho=rho) for rho in RHOS for n in (25, 50, 100, 200, 500, 1000)]
    tests = {f"wmw {tau:g}": WMWDominanceTest(tau=tau) for tau in TAUS}
    tests |= {f"dh {a:g}": DonaldHsuTest(recentering=a) for a in RECENTERINGS}
    cells, done = read_paper().drop(columns="percent"), []
    for batch in range(batches):
        done.append(study(f"tables-{batch}", designs, tests, BATCH, alpha=[0.05, 0.01]))
        rates = pd.concat(done).rename(columns={"n1": "n"})
        rates[["test", "tuning"]] = rates["test"].str.split(expand=True)
        totals = rates.groupby(list(cells), as_index=False).agg(
            percent=("percent", "mean"), repetitions=("repetitions", "sum")
        )
        save(cells.merge(totals, how="left"), "null_rejection")


def figures() -> None:
    parts = []
    for rho in RHOS:
        taus = TAUS if rho == 0 else (0.75, np.inf)
        tests = {f"WMW, tau={tau:g}": WMWDominanceTest(tau=tau) for tau in taus}
        tests["Donald-Hsu"] = DonaldHsuTest(recentering=-0.139)
        designs = [
            PPDesign(family, round(float(gamma), 3), rho=rho)
            for family, gammas in GAMMAS.items()
            for gamma in gammas
        ]
        parts.append(study(f"figures-{rho}", designs, tests, 5000))
    save(pd.concat(parts).drop(columns=["n1", "n2", "rejections", "percent"]), "size_and_power")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["tables", "figures"])
    parser.add_argument("--batches", type=int, default=5, help="of 20,000 repetitions each")
    options = parser.parse_args()
    if options.part != "figures":
        tables(options.batches)
    if options.part != "tables":
        figures()


if __name__ == "__main__":
    main()
