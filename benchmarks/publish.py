"""Rewrite the docs' tables and figures from the results: `python -m benchmarks.publish`.

A table goes between the lines `<!-- table: NAME -->` and `<!-- end -->`.
"""

import re
import shutil
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks import compatibility
from benchmarks.level import publish as level
from benchmarks.pages import PAGES, run_page
from benchmarks.report import FIGURES
from benchmarks.summaries import (
    agreement,
    calibrated_power,
    check_random,
    check_speed,
    covariates_power,
    covariates_random,
    failures,
    false_rejections,
    power,
    ranges,
    read,
    speed,
    speed_of_others,
    speed_of_peers,
)
from dominance._summaries.tables import to_markdown
from dominance.plot import RejectionRateDisplay

SETTINGS = ["n", "n1", "n2", "rho", "gamma", "groups", "repetitions"]


def build_table(name: str) -> pd.DataFrame:
    special = {
        "false_rejections": false_rejections,
        "agreement": agreement,
        "speed": speed,
        "speed_of_others": speed_of_others,
        "speed_of_peers": speed_of_peers,
        "calibrated_power": calibrated_power,
        "power": power,
        "level_promise": level.promise,
        "level_worst": level.worst_designs,
        "level_hard": level.hard_designs,
        "level_power": level.power_with_and_without,
        "failures": failures,
        "check_random": check_random,
        "check_speed": check_speed,
        "covariates_power": covariates_power,
        "covariates_random": covariates_random,
        "methods_and_resamplings": compatibility.methods_and_resamplings,
        "resamplings_and_data": compatibility.resamplings_and_data,
        "limits": lambda: ranges("limits", r"^(WMW(, tau=inf)?|.*Donald.*?|LSW), "),
        "resources": lambda: ranges("resources", r"^\w+(Test|Comparison), "),
        "large": lambda: ranges(
            "large", r"^(WMW|.*Donald.*?|LSW|Non-dominance|Bands), (?=.*10\*\*6 a)"
        ),
    }
    if name in special:
        return special[name]()
    table = read(name)
    table = table.loc[:, (table != 0).any() | (table.columns != "refused")]
    rates = table.select_dtypes("number").columns.difference(SETTINGS)
    table = table.round(dict.fromkeys(rates, 1)).rename(columns={"use": "design used"})
    return table.astype(object).where(table.notna(), "") if table.isna().any(axis=None) else table


def with_current_tables(page: str) -> str:
    def fill(match: re.Match[str]) -> str:
        return f"<!-- table: {match[1]} -->\n{to_markdown(build_table(match[1]))}<!-- end -->"

    return re.sub(r"<!-- table: (\w+) -->\n.*?<!-- end -->", fill, page, flags=re.DOTALL)


def draw_pages_figures() -> None:
    """A page's figures are the ones that its own Python saves."""
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            if failures_found := run_page(page, Path(folder)):
                print(failures_found)
            for name in re.findall(r"figures/(\w+\.png)", page.read_text("utf-8")):
                if Path(folder, name).exists():
                    shutil.copy(Path(folder, name), FIGURES)


def draw_papers_figures() -> None:
    studies = "size_and_power", "calibrated_figures", "combined_figures"
    rates = pd.concat(map(read, studies), ignore_index=True)
    # The tests that every panel has come first, so that they keep their colours.
    rates = rates.assign(rarity=-rates["test"].map(rates["test"].value_counts()))
    rates = rates.sort_values(["rarity", "design"], kind="stable").drop(columns="rarity")
    for kind, suffix in (("size", "null"), ("power", "alternative")):
        for pairing, is_paired in (("independent", False), ("pairs", True)):
            chosen = rates[rates["design"].str.endswith(suffix) & ((rates["rho"] > 0) == is_paired)]
            display = RejectionRateDisplay(chosen, "gamma").plot()
            display.figure_.savefig(FIGURES / f"{kind}_{pairing}.png", dpi=110)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(with_current_tables(path.read_text("utf-8")), "utf-8")
    draw_pages_figures()
    draw_papers_figures()
    level.draw_rates()
