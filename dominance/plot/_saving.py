"""Plots that go to a file rather than a screen."""

from dominance._report.saving import replacing
from dominance.exceptions import import_extra
from dominance.plot._display import Display


def draw_off_screen() -> None:
    import_extra("matplotlib", "plot", "Plotting").use("agg")


def save_display(display: Display, path: str) -> None:
    from matplotlib import pyplot

    with replacing(path) as scratch:
        display.figure_.savefig(scratch, dpi=200)
    pyplot.close(display.figure_)
