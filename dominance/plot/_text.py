"""Text on a plot: plain, whatever the user's labels hold, and wrapped to the room that it has."""

import textwrap
from collections.abc import Sequence
from typing import Any

from dominance._formatting import quote
from dominance._summaries.tables import printable
from dominance._types import Axes, LegendEntry, UserLabel

# Without these, matplotlib would typeset a label such as $x_1$.
PLAIN = {"parse_math": False, "usetex": False}
_LONGEST_LABEL = 28
# The width of an average character, in font sizes.
_CHARACTER = 0.56
# Below this many points of width, text is set smaller.
_NARROW = 230


def shorten(label: UserLabel, longest: int = _LONGEST_LABEL) -> str:
    """A label that leaves room for the plot. Long ones often differ only at the end."""
    text = printable(label)
    return text if len(text) <= longest else f"{text[: longest - 12]}…{text[-11:]}"


def cite(label: UserLabel) -> str:
    """A label within a sentence."""
    return quote(shorten(label))


def wrap(text: str, width: int = 60) -> str:
    lines = (
        textwrap.fill(printable(line), width, break_on_hyphens=False) for line in text.split("\n")
    )
    return "\n".join(lines)


class Label:
    """A title or an axis label, wrapped to the room that its Axes has at the figure's size."""

    def __init__(self, ax: Axes, text: str, place: str, legend: Any = None) -> None:
        from dominance.plot._fitting import Refitter

        self._ax, self._text, self._place, self._legend = ax, text, place, legend
        self._entries = [] if legend is None else [entry.get_text() for entry in legend.get_texts()]
        # Laying out changes the Axes' share of the figure, so the share before it is kept.
        self._shares = ax.get_position(original=True).size
        self._room: tuple[float, ...] = ()
        self._fit()
        ax.add_artist(Refitter(self._fit))

    @classmethod
    def on_top(cls, ax: Axes, text: str, entries: Sequence[LegendEntry] = ()) -> "Label":
        """A title, with a legend between it and the Axes, where it can cover no curve."""
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0.2}
        tight = {"handlelength": 1.3, "handletextpad": 0.5, "columnspacing": 1, "labelspacing": 0.3}
        legend = add_legend(ax, entries, ncols=2, **place, **tight) if entries else None
        return cls(ax, text, "top", legend)

    @classmethod
    def on_x(cls, ax: Axes, text: str) -> "Label":
        return cls(ax, text, "x")

    @classmethod
    def on_y(cls, ax: Axes, text: str) -> "Label":
        return cls(ax, text, "y")

    def _fit(self) -> None:
        from matplotlib import rcParams

        ax = self._ax
        room = tuple(self._shares * ax.figure.bbox.size / ax.figure.dpi * 72)
        if room == self._room:
            return
        (width, height), self._room = room, room
        size = rcParams["font.size"] * (1 if width > _NARROW else 0.75)
        # A title is centred on its Axes, which long labels beside it push towards the edge.
        length = {"top": 0.92 * width, "x": width, "y": 0.9 * height}[self._place]
        letters = max(int(length / (size * _CHARACTER)), 8)
        style = {"fontsize": size, **PLAIN}
        if self._place == "top":
            ax.set_title(wrap(self._text, letters), pad=self._fit_legend(width, size) + 7, **style)
        else:
            axis = ax.xaxis if self._place == "x" else ax.yaxis
            axis.set_label_text(wrap(self._text, letters), **style)
            # Both axes, because a panel in a grid may have a label on only one.
            ax.tick_params(labelsize=0.95 * size)
            for either in (ax.xaxis, ax.yaxis):
                either.get_offset_text().set_fontsize(0.95 * size)

    def _fit_legend(self, width: float, title_size: float) -> float:
        """Return its height, in points."""
        if self._legend is None:
            return 0
        size = 0.85 * title_size
        share = 0.46 if len(self._entries) > 1 else 0.92
        letters = max(int((share * width - 22) / (size * _CHARACTER)), 8)
        for artist, entry in zip(self._legend.get_texts(), self._entries, strict=True):
            artist.set(text=wrap(entry, letters), fontsize=size)
        return float(self._legend.get_window_extent().height / self._ax.figure.dpi * 72)


def add_legend(ax: Axes, entries: Sequence[LegendEntry], **options: Any) -> Any:
    """A legend of (artist, label) pairs, on an Axes or a Figure."""
    # Labels are set afterwards, because matplotlib drops any that starts with an underscore.
    handles = [artist for artist, _ in entries]
    legend = ax.legend(handles, ["."] * len(entries), frameon=False, fontsize="small", **options)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=printable(label), **PLAIN)
    return legend
