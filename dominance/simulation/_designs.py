"""Where a study's data come from."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import numpy as np
from scipy.special import ndtr

from dominance._parameters import check_choice, check_count, check_number
from dominance._types import Fields

Family = Literal[
    "equal", "interior_null", "boundary_null", "shift_alternative", "crossing_alternative"
]
# Each family's R(u) as a function of z = inverse Phi(u), and the range of its gamma.
_FAMILIES: dict[str, tuple[Callable[[np.ndarray, float], np.ndarray], float, float]] = {
    "equal": (lambda z, gamma: ndtr(z), 0, 0),
    "interior_null": (lambda z, gamma: ndtr(z) ** (1 + gamma), 0, 100),
    "boundary_null": (lambda z, gamma: ndtr(np.where(z < 0, np.exp(gamma) * z, z)), 0, 100),
    "shift_alternative": (lambda z, gamma: ndtr(z) ** (1 - gamma), 0, 0.99),
    "crossing_alternative": (lambda z, gamma: ndtr(np.exp(gamma) * z), -100, 100),
}


@dataclass(frozen=True)
class PPDesign:
    """Beare and Clarke's designs: a uniform first sample, and a second with a chosen P-P curve.

    Parameters
    ----------
    family : str, default="equal"
        The P-P curve R(u), with Phi the normal cdf and z its inverse at u:

        - "equal": u;
        - "interior_null": u ** (1 + gamma);
        - "boundary_null": Phi(exp(gamma) z) below u = 1/2, and u above;
        - "shift_alternative": u ** (1 - gamma);
        - "crossing_alternative": Phi(exp(gamma) z).
    gamma : float, default=0
        How far the curve is from the diagonal. Only the crossing family takes negative values.
    n : int or (int, int), default=500
        The size of each sample.
    rho : float, default=0
        The correlation of the Gaussian copula that joins the samples. Unless it is 0, they are
        matched pairs.

    See Also
    --------
    CustomDesign : For data of your own making.
    run_study : Runs tests on a design.

    Notes
    -----
    Designs and studies are described in :doc:`/simulation`.

    References
    ----------
    Beare, B. K. and Clarke, J. D. (2022). Modified Wilcoxon-Mann-Whitney tests of stochastic
    dominance. arXiv:2210.08892.

    Examples
    --------
    >>> first, second = PPDesign("interior_null", gamma=1, n=(30, 50)).sample(0)
    >>> first.size, second.size
    (30, 50)
    """

    family: Family = "equal"
    gamma: float = 0.0
    _: KW_ONLY
    n: int | tuple[int, int] = 500
    rho: float = 0.0

    def __post_init__(self) -> None:
        check_choice("family", self.family, list(_FAMILIES))
        _, low, high = _FAMILIES[self.family]
        rule = f"from {low} to {high} for the family {self.family!r}"
        check_number("gamma", self.gamma, rule, lambda gamma: low <= gamma <= high)
        check_number("rho", self.rho, "strictly between -1 and 1", lambda rho: -1 < rho < 1)
        if len(self.sizes) != 2:
            raise ValueError(f"n must be a sample size or a pair of them; got {self.n!r}.")
        for size in self.sizes:
            check_count("n", size, 2)
        if self.paired and self.sizes[0] != self.sizes[1]:
            raise ValueError(f"rho={self.rho} makes pairs, which need equal sizes; got n={self.n}.")

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(self.n) if isinstance(self.n, tuple | list) else (self.n, self.n)

    @property
    def paired(self) -> bool:
        return self.rho != 0

    def describe(self) -> Fields:
        """This design's columns in the results."""
        n1, n2 = self.sizes
        return {"design": self.family, "gamma": self.gamma, "rho": self.rho, "n1": n1, "n2": n2}

    def sample(self, rng: np.random.Generator | int) -> tuple[np.ndarray, np.ndarray]:
        """One data set. For uniform V, R(V) has P-P curve R against a uniform."""
        generator = np.random.default_rng(rng)
        first, second = (generator.standard_normal(size) for size in self.sizes)
        if self.paired:
            second = self.rho * first + np.sqrt(1 - self.rho**2) * second
        return ndtr(first), _FAMILIES[self.family][0](second, self.gamma)


@dataclass(frozen=True)
class CustomDesign:
    """A design from your own generator.

    Parameters
    ----------
    generate : callable
        `generate(rng, **parameters)` takes a NumPy Generator, and returns `(x1, x2)` or
        `(x1, x2, keywords)`, where `keywords` is a dict for `fit`, such as its `sample_weight`.
    name : str, default=None
        The `design` column of the results; by default the function's name.
    paired : bool, default=False
    parameters : dict, default={}
        Passed to `generate`, and added to the results as columns.

    See Also
    --------
    PPDesign : Beare and Clarke's designs.
    run_study : Runs tests on a design.

    Notes
    -----
    Designs and studies are described in :doc:`/simulation`.

    Examples
    --------
    >>> def counts(rng, mean):
    ...     return rng.poisson(mean, 200), rng.poisson(3, 200)
    >>> CustomDesign(counts, parameters={"mean": 2.5}).describe()
    {'design': 'counts', 'mean': 2.5}
    """

    generate: Callable[..., Any]
    name: str | None = None
    _: KW_ONLY
    paired: bool = False
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not callable(self.generate):
            raise TypeError(f"generate must be a function of a Generator; got {self.generate!r}.")

    def describe(self) -> Fields:
        """This design's columns in the results."""
        name = self.name or getattr(self.generate, "__name__", "custom")
        return {"design": name, **self.parameters}

    def sample(self, rng: np.random.Generator | int) -> Any:
        """One data set."""
        data = self.generate(np.random.default_rng(rng), **self.parameters)
        if not isinstance(data, tuple | list | np.ndarray) or len(data) not in (2, 3):
            raise ValueError(
                f"generate must return (x1, x2) or (x1, x2, keywords); got {data!r:.60}."
            )
        return data


Design = PPDesign | CustomDesign
