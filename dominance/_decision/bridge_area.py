"""The law of the positive area under a Brownian bridge: Schmid and Trede's limit.

Perman and Wellner (1996) give a double Laplace transform of the area. Inverting it along the
negative real axis leaves the one integral below; docs/methods.md has the steps.
"""

from functools import cache

import numpy as np
from scipy import optimize, special

# Beyond this area the integral is 1 to within rounding, and the Gaussian tail takes over.
_TAIL = 1.7


def bridge_area_sf(area: float) -> float:
    """The probability that the positive area is at least `area`."""
    if area <= 0:
        return 1.0
    if area > _TAIL:
        tail = special.ndtr(-np.sqrt(12) * np.array([area, _TAIL]))
        return max(float(bridge_area_sf(_TAIL) * tail[0] / tail[1]), float(np.finfo(float).tiny))
    nodes, weights = _quadrature()
    y = nodes**2
    r = y * (2 * area**2) ** (1 / 3)
    ai, ai_slope, _, _ = special.airy(-r)
    spectral = 2 * np.sqrt(r / np.pi) * ai**2 / (r * ai**2 + ai_slope**2)
    wright = 3 ** (2 / 3) * np.exp(-2 * y**3 / 27) * special.airy(y**2 / 3 ** (4 / 3))[0]
    return float(1 - (2 * area**2) ** (1 / 6) * np.sum(weights * 2 * nodes * spectral * wright))


def bridge_area_isf(probability: float) -> float:
    return float(optimize.brentq(lambda x: bridge_area_sf(x) - probability, 0, 12, xtol=1e-14))


@cache
def _quadrature() -> tuple[np.ndarray, np.ndarray]:
    """Nodes for the square root of y, which removes the integrand's kink at 0."""
    nodes, weights = special.roots_legendre(300)
    return 1.4 * (nodes + 1), 1.4 * weights
