import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from dominance.resampling._tiled import cholesky, upper_gram


@pytest.mark.parametrize("shape", [(3, 1), (60, 48), (200, 49), (700, 530)])
def test_the_factor_is_lapacks_and_has_the_same_bits_on_any_threads(rng, shape):
    rows, factors = rng.normal(size=shape), []
    for n_threads in (1, 3):
        with threadpool_limits(n_threads):
            factors.append(cholesky(upper_gram(rows)))
    np.testing.assert_array_equal(*factors)
    np.testing.assert_allclose(factors[0], np.linalg.cholesky(rows.T @ rows).T, atol=1e-10)
