"""Both samples as they are: their shares at a value or worse or, with two values, their rates."""

import numpy as np

from dominance._decision.setting import name_side
from dominance._formatting import format_percent
from dominance._samples.samples import Samples
from dominance._types import Axes, LegendEntry, UserLabels
from dominance.plot._axis import hold_at_cutoff, set_value_axis
from dominance.plot._display import BLUE, ORANGE, thin
from dominance.plot._text import PLAIN, Label, shorten

# With this many distinct values, the shares in the tails are worth a closer look.
_FEWEST_FOR_TAILS = 100
_SHARE_TICKS = [1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 0.9999, 0.99999]


def draw_shares(ax: Axes, samples: Samples, labels: UserLabels) -> list[LegendEntry]:
    """The lower line is the better one. Return the entries for a legend."""
    ax.spines[["top", "right"]].set_visible(False)
    if samples.grid.size == 2:
        _draw_rates(ax, samples, labels)
        return []
    outcome = samples.outcome
    # Both lines start at 0, so that a sample's worst value shows as a step too.
    values = outcome.flip(np.append(samples.grid[:1], samples.grid)).astype(float)
    shares = [m.mass_upto(np.arange(-1, samples.grid.size)) / m.size for m in samples.margins]
    shares = [hold_at_cutoff(outcome, values, share) for share in shares]
    kept = thin(values, *shares)
    entries = []
    styles = (BLUE, "-"), (ORANGE, "--")
    for share, label, (colour, dashes) in zip(shares, labels, styles, strict=True):
        (line,) = ax.step(values[kept], share[kept], where="post", color=colour, linestyle=dashes)
        entries.append((line, shorten(label)))
    name = f"Share at or {name_side(outcome.greater_is_better)} a value"
    inner = np.concatenate(shares)
    inner = inner[(inner > 1e-12) & (inner < 1 - 1e-12)]
    if values.size > _FEWEST_FOR_TAILS and inner.size:
        ax.set_yscale("logit", nonpositive="clip")
        ax.set_yticks(_SHARE_TICKS)
        ax.minorticks_off()
        lowest, highest = inner.min(), inner.max()
        ax.set_ylim(lowest / (2 - lowest), 2 * highest / (1 + highest))
        name += " (stretched in the tails)"
    ax.yaxis.set_major_formatter(lambda share, _: format_percent(share))
    set_value_axis(ax, samples)
    Label.on_y(ax, name)
    return entries


def _draw_rates(ax: Axes, samples: Samples, labels: UserLabels) -> None:
    outcome = samples.outcome
    worse = np.array([margin.mass_upto(0) / margin.size for margin in samples.margins])
    rates = 1 - worse if outcome.greater_is_better else worse
    bars = ax.barh([1, 0], rates, height=0.6, color=[BLUE, ORANGE])
    ax.bar_label(bars, list(map(format_percent, rates)), padding=3)
    ax.set_yticks([1, 0], list(map(shorten, labels)), **PLAIN)
    ax.margins(x=0.15)
    ax.xaxis.set_major_formatter(lambda share, _: format_percent(share))
    higher = outcome.show(samples.grid[outcome.rising][1])
    Label.on_x(ax, f"Share with {outcome.name or 'a value'} of {higher}")
