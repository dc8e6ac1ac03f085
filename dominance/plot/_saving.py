"""Plots that go to a file rather than a screen."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dominance._saving import save_bytes
from dominance.exceptions import import_extra
from dominance.plot._journal import COLUMN

_MOST_COLUMNS = 3


def draw_off_screen() -> None:
    import_extra("matplotlib", "plot", "Plotting").use("agg")


def save_plots(fits: Sequence[Any], kind: str | None, path: str, publication: bool) -> None:
    """Each fitted estimator's plot, side by side if there are several."""
    from matplotlib import pyplot

    arguments = [] if kind is None else [kind]
    if len(fits) == 1:
        figure = fits[0].plot(*arguments, publication=publication).figure_
    else:
        n_columns = min(len(fits), _MOST_COLUMNS)
        n_rows = -(-len(fits) // n_columns)
        width, height = COLUMN if publication else (6.4, 6)
        figure = pyplot.figure(figsize=(width * n_columns, height * n_rows), layout="constrained")
        for place, fit in enumerate(fits, start=1):
            ax = figure.add_subplot(n_rows, n_columns, place)
            fit.plot(*arguments, ax=ax, publication=publication)
    image = io.BytesIO()
    figure.savefig(image, format=Path(path).suffix[1:].lower(), dpi=600 if publication else 200)
    pyplot.close(figure)
    save_bytes(image.getvalue(), path)
