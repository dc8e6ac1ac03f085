"""The manual's tables and figure for the study of the level."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.level.rates import MOST_WRONG
from benchmarks.report import FIGURES
from benchmarks.summaries import read
from dominance.plot._display import BLUE, GREY, ORANGE, VERMILION

_SILENT = "wrong without a warning"
_FAR_TOO_OFTEN = 12
_N_WORST = 2


def promise() -> pd.DataFrame:
    rates = read("level_random")
    warned, holds = rates["warned"], rates["wrong"] <= MOST_WRONG
    rows = [
        (
            f"Designs on which a claim is {_SILENT} in over {limit}% of runs",
            f"{np.sum(rates[_SILENT] > limit)} of {len(rates)}",
            aim,
        )
        for limit, aim in [(MOST_WRONG, "at most 2"), (_FAR_TOO_OFTEN, "0")]
    ]
    rows.append(("Runs with a warning", f"{warned.mean():.1f}%", "at most 25%"))
    needless = f"Runs with a warning, on the {holds.sum()} designs that hold their level anyway"
    rows.append((needless, f"{warned[holds].mean():.1f}%", "at most 5%"))
    return pd.DataFrame(rows, columns=["", "measured", "our aim"])


def worst_designs() -> pd.DataFrame:
    worst = read("level_random").nlargest(_N_WORST, _SILENT)
    return worst[["design", "worst claim", _SILENT]].round(1)


def power_with_and_without() -> pd.DataFrame:
    cells = read("level_power")
    names = {
        "size": "false rejections",
        "power": "power",
        "power at a true 5%": "size-adjusted power",
    }
    table = cells.rename(columns=names).groupby("design", sort=False)[[*names.values()]]
    return table.agg(lambda rates: " → ".join(f"{rate:.0f}" for rate in rates)).reset_index()


def draw_rates() -> None:
    rates = read("level_random").sort_values(_SILENT, kind="stable", ignore_index=True)
    figure = Figure((7.5, 5), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    stages = rates.groupby("repetitions")[_SILENT]
    for (repetitions, own), colour, marker in zip(
        stages, (GREY, BLUE, VERMILION), ".+o", strict=True
    ):
        label = f"{repetitions:,} runs"
        top.plot(own.index + 1, own, marker, color=colour, markersize=4, label=label)
    for height, name in [(5, "the stated level"), (MOST_WRONG, "counts as a failure")]:
        top.axhline(height, color="black", linewidth=0.7, linestyle="--")
        top.annotate(name, (1, height), (0, 3), textcoords="offset points")
    top.set(ylim=(0, None), ylabel="Wrong without a warning (%)")
    top.set_title("Each design's worst claim, at the 5% level")
    top.legend(loc="upper left", frameon=False)
    bottom.bar(rates.index + 1, rates["warned"], width=1, color=ORANGE)
    bottom.set(ylim=(0, 100), ylabel="Warned (%)", xlabel="Designs, from the best to the worst")
    for ax in (top, bottom):
        ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(FIGURES / "level.png", dpi=110)
