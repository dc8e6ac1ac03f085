"""The integral, over the values, of a power of the positive part of D."""

from collections.abc import Callable

import numpy as np

from dominance._curves.difference import Difference, observed_difference
from dominance._curves.quadrature import integrate_weight
from dominance._functionals.cells import Cells, difference_cells
from dominance._functionals.contact import ContactSet
from dominance._functionals.integral_kernels import Integrand, integrals, integrate_excess
from dominance._functionals.statistic import Kernel, Statistic
from dominance._types import UserData

Weight = Callable[..., UserData] | None


def integral_of_gap(
    contact_set: ContactSet, rate: float, power: float, weight: Weight
) -> Statistic:
    """The integral of max(rate D, 0) ** power, with draws of D* - D over the contact set."""
    difference = contact_set.difference
    samples, values = difference.samples, difference.values
    masses = _weigh_between_knots(difference, weight)
    integrand = Integrand(difference.curve, values, power)
    # D is in the data's units to the power order - 1, and integrating adds one more.
    scale = difference.axis.power(power * (difference.order - 1) + 1) * rate**power
    observed = integrate_excess(values, np.zeros(values.size), masses, integrand)
    masses[:-1] *= contact_set.between_knots

    def cells() -> Cells:
        all_masses = _weigh_between_knots(observed_difference(samples, 1), weight)
        return difference_cells(samples, contact_set.lowest, 1.0, all_masses, power)

    return Statistic(
        value=scale * observed,
        scale=scale,
        kernel=Kernel.of(integrals, integrand, masses, needed=masses > 0),
        describe_curve=lambda: difference.describe(contact_set.at_knots),
        power=power,
        cells=cells,
    )


def _weigh_between_knots(difference: Difference, weight: Weight) -> np.ndarray:
    """The integral of the weight from each knot to the next; 0 after the last."""
    knots, axis = difference.knots, difference.axis
    masses = np.zeros(knots.size)
    np.subtract(knots[1:], knots[:-1], out=masses[:-1])
    if weight is not None and knots.size > 1:
        ends = difference.samples.grid[[0, -1]].astype(float)
        edges = np.clip(axis.origin + axis.unit * knots, *ends)
        flip = difference.samples.outcome.flip
        masses[:-1] *= integrate_weight(weight, flip(edges))
        if not masses.any():
            low, high = sorted(flip(ends))
            raise ValueError(
                f"weight is 0 over the whole range of the data ({low:g} to {high:g}), "
                "so there is nothing to test."
            )
    return masses
