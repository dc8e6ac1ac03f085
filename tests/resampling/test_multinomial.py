import numpy as np
import pytest
from scipy import stats

from dominance._compile import compiled
from dominance.resampling._multinomial import Multinomial, Stratum, sfc64
from dominance.resampling._sampler import Block

DRAWS = 4000


def draw(strata, n_draws=DRAWS, rows=64):
    multinomial = Multinomial(strata)
    buffer = np.empty((rows, multinomial.n_units), multinomial.count_type)
    return np.concatenate(
        [c.astype(int) for c in multinomial.draw(Block((0,), 0, n_draws), buffer)]
    )


def test_generator_is_numpys_sfc64():
    step = compiled(sfc64.py_func)
    expected = np.random.SFC64(7)
    state, words = expected.state["state"]["state"], []
    for _ in range(100):
        word, state = step(tuple(map(np.uint64, state)))
        words.append(word)
    assert words == expected.random_raw(100).tolist()


@pytest.mark.parametrize(
    "stratum",
    [
        Stratum(3, 3),
        Stratum(64, 64),
        Stratum(499, 500),
        Stratum(5121, 5121),
        Stratum(1300, 700, (100, 500)),
        Stratum(10_000, 0, (1000, 3000, 6000)),
    ],
)
def test_counts_are_multinomial(stratum):
    counts = draw([Stratum(5, 5), stratum])[:, 5:]
    shares = np.array([1] * stratum.n_single + list(stratum.heavy))
    shares = shares / shares.sum()
    assert (counts.sum(axis=1) == stratum.n_picks).all()
    assert stats.chisquare(counts.sum(axis=0), DRAWS * stratum.n_picks * shares).pvalue > 1e-4
    for cut in {1, shares.size // 2, shares.size - 1}:
        variance = stats.binom.var(stratum.n_picks, shares[:cut].sum())
        assert counts[:, :cut].sum(axis=1).var() == pytest.approx(
            variance, rel=4 * np.sqrt(3 / DRAWS)
        )
    empty = (1 - shares) ** stratum.n_picks
    assert abs(np.mean(counts == 0) - empty.mean()) <= 4 * np.sqrt(0.25 / counts.size)


def test_draws_do_not_depend_on_the_chunk_size():
    strata = [Stratum(5000, 4800, (200,)), Stratum(30, 30)]
    np.testing.assert_array_equal(draw(strata, 50, rows=1), draw(strata, 50, rows=17))
