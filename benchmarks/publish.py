"""Rewrite the docs' tables and figures from the results: `python -m benchmarks.publish`.

A table goes between the lines `<!-- table: NAME -->` and `<!-- end -->`.
"""

import re
import shutil
import tempfile
from pathlib import Path

import pandas as pd
from matplotlib import pyplot

from benchmarks import compatibility
from benchmarks.level import publish as level
from benchmarks.pages import PAGES, run_page
from benchmarks.report import FIGURES
from benchmarks.summaries import agreement, failures, power, read, speed, speed_of_peers
from benchmarks.worst import TABLES, tabulate_worst
from dominance._summaries.tables import to_markdown
from dominance.plot import RejectionRateDisplay


def build_table(name: str) -> pd.DataFrame:
    if name in TABLES:
        return tabulate_worst(name)
    special = {
        "agreement": agreement,
        "speed": speed,
        "speed_of_peers": speed_of_peers,
        "power": power,
        "level_promise": level.promise,
        "level_worst": level.worst_designs,
        "level_power": level.power_with_and_without,
        "failures": failures,
        "unsupported": compatibility.tabulate_refusals,
    }
    if name in special:
        return special[name]()
    table = read(name).drop(columns="repetitions", errors="ignore").round(2)
    return table.astype(object).where(table.notna(), "") if table.isna().any(axis=None) else table


def with_current_tables(page: str) -> str:
    def fill(match: re.Match[str]) -> str:
        table = re.sub(r"([\w\\]+)\.csv", link, to_markdown(build_table(match[1])))
        return f"<!-- table: {match[1]} -->\n{table}<!-- end -->"

    def link(match: re.Match[str]) -> str:
        name = match[1].replace("\\", "")
        return f"[{name}](../benchmarks/results/{name}.csv)"

    return re.sub(r"<!-- table: (\w+) -->\n.*?<!-- end -->", fill, page, flags=re.DOTALL)


def draw_pages_figures() -> None:
    """A page's figures are the ones that its own Python saves."""
    for page in PAGES:
        with tempfile.TemporaryDirectory() as folder:
            if failures_found := run_page(page, Path(folder)):
                print(failures_found)
            pyplot.close("all")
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
