"""The basis "auto": what it balances, how fine it gets, and what it says of the rest."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from scipy import stats
from sklearn.preprocessing import FunctionTransformer, PolynomialFeatures

from benchmarks.confounders import RandomDesign, by_cluster, mostly_zero, reaching_further
from benchmarks.covariates import SHAPES, confounded
from dominance import Balancing, DominanceWarning, DonaldHsuTest, PairwiseDominance
from dominance._balancing.parameters import adjust
from dominance._samples.checking import read_input
from dominance._samples.forms import FitInput
from dominance._samples.options import InputOptions
from tests.support import BOOTSTRAP_ESTIMATORS, every, examples, quick, quiet


def fit(data, kind=DonaldHsuTest, **adjustment):
    values, groups, keywords = data
    test = quick(kind, adjustment=Balancing(**adjustment))
    return test.fit(values[:, None], groups, **keywords)


def find_weights(data, **adjustment):
    values, groups, keywords = data
    dataset = read_input(FitInput(values[:, None], groups, keywords), InputOptions())
    return adjust(dataset, Balancing(**adjustment)).found


def said(data, **adjustment):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DominanceWarning)
        fit(data, **adjustment)
    return " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("shape", ["a hump", "a wave", "a step", "0 in 90% of rows"])
def test_no_bias_is_left_that_could_move_a_test(shape):
    def bias(basis):
        """In standard errors: the noise has a standard deviation of 1."""
        errors = []
        for seed in range(40):
            values, groups, _ = data = SHAPES[shape](np.random.default_rng(seed))
            first, second = find_weights(data, basis=basis).weights
            difference = first @ values[groups == 0] - second @ values[groups == 1]
            errors.append(difference / np.sqrt(first @ first + second @ second))
        return abs(np.mean(errors))

    assert bias("auto") < 3 / 40**0.5 < bias("coarse")


@quiet
@pytest.mark.parametrize("counted", [False, True])
def test_a_common_value_is_balanced_like_a_category(rng, counted):
    values, groups, keywords = mostly_zero(rng, share=0.02 if counted else 0.9)
    is_zero = keywords["covariates"] == 0
    counts = np.where(is_zero, 200 if counted else 1, 1)
    test = fit((values, groups, keywords | {"counts": counts}))
    weights = test.balancing_weights_ * counts
    shares = [np.average(is_zero, weights=weights * (groups == k)) for k in (0, 1)]
    assert shares == pytest.approx([np.average(is_zero, weights=counts)] * 2, abs=1e-9)
    (terms,) = find_weights((values, groups, keywords | {"counts": counts})).terms
    assert terms.common == (0,)
    assert terms.knots.size > 2
    assert terms.knots.min() > 0


@examples(10)
@given(st.integers(0, 10**6), st.sampled_from([-1, 1e-6, -7e5]))
def test_neither_the_outcome_nor_the_units_change_the_weights(seed, factor):
    rng = np.random.default_rng(seed)
    design = RandomDesign.draw(rng)
    values, groups, keywords = RandomDesign(**vars(design) | {"n": 700})(rng)
    changed = {"covariates": factor * keywords["covariates"][:, ::-1]}
    expected = find_weights((values, groups, keywords)).weights
    found = find_weights((rng.normal(size=700), groups, changed)).weights
    np.testing.assert_allclose(np.concatenate(found), np.concatenate(expected), rtol=1e-6)


@quiet
@examples(15)
@given(st.integers(0, 10**6), st.integers(30, 400), st.sampled_from(["pooled", "first"]))
def test_whatever_the_coarse_basis_balances_is_still_balanced(seed, n, target):
    rng = np.random.default_rng(seed)
    data = RandomDesign(**vars(RandomDesign.draw(rng)) | {"n": n, "selection": 1.5})(rng)
    try:
        fit(data, basis="coarse", target=target)
    except ValueError:
        return
    assert abs(fit(data, target=target).balance_["difference_after"]).max() < 1e-7


def test_the_pieces_fall_with_fewer_units_poorer_overlap_and_more_covariates(rng):
    def pieces(data):
        return 1 + find_weights(data).terms[0].knots.size

    def usual_pieces(**changes):
        # Now and then, chance imbalance makes the basis finer than usual.
        return np.median([pieces(confounded(rng, **{"n": 1000} | changes)) for _ in range(7)])

    usual = usual_pieces()
    assert pieces(confounded(rng, n=40_000)) == 16 > usual
    for changes in ({"n": 200}, {"c": 2.5}, {"n_irrelevant": 12}):
        assert usual_pieces(**changes) < usual
    values, groups, keywords = data = by_cluster(rng, 40)
    assert pieces(data) == 1
    keywords["covariates"] = rng.normal(size=values.size)
    assert pieces((values, groups, keywords)) == 16


@quiet
def test_the_gaps_are_kolmogorovs_distances(rng):
    values, groups, keywords = SHAPES["a hump"](rng)
    age = keywords["covariates"]
    table = pd.DataFrame({"age": age, "town": rng.choice(["north", "south"], age.size)})
    test = fit((values, groups, {"covariates": table}))
    assert test.balance_["gap_before"][0] == pytest.approx(
        stats.ks_2samp(age[groups == 0], age[groups == 1]).statistic
    )
    weights = test.balancing_weights_ / np.bincount(groups, test.balancing_weights_)[groups]
    after = max(abs(np.sum(weights * (1 - 2 * groups) * (age <= x))) for x in age)
    assert test.balance_["gap_after"].tolist() == pytest.approx([after, 0, 0], abs=1e-9)
    shares = test.balance_["first_before"] - test.balance_["second_before"]
    assert test.balance_["gap_before"][1] == pytest.approx(abs(shares[1]))
    assert test.plot("balance").gap_after_.get_xdata()[-1] == pytest.approx(after)

    ranking = fit((values, groups + (values > 3), keywords), PairwiseDominance, basis="linear")
    expected = stats.ks_2samp(age[groups + (values > 3) == 1], age).statistic
    assert ranking.balance_["gap_before"][1] == pytest.approx(expected)


@pytest.mark.parametrize("basis", ["coarse", "linear", PolynomialFeatures(1)])
def test_a_gap_that_a_basis_leaves_is_warned_of(rng, basis):
    data = SHAPES["a hump"](rng)
    assert "'column 0' stays unbalanced" in said(data, basis=basis)
    assert said(data) == ""


@pytest.mark.parametrize(("sign", "side", "condition"), [(1, "above", "<="), (-1, "below", ">=")])
def test_rows_beyond_the_other_samples_range(rng, sign, side, condition):
    values, groups, keywords = reaching_further(rng, oldest=78)
    age = keywords["covariates"].round()
    table = pd.DataFrame({"age": sign * age})
    message = said((values, groups, {"covariates": table}), target="second")
    assert f"{np.sum(age > 70)} rows of 1 lie {side} every row of 0" in message
    assert f"only the rows with age{condition}{sign * 70}." in message
    assert said((values[age <= 70], groups[age <= 70], {"covariates": table[age <= 70]})) == ""
    # If the target has no rows out there, it matters whether the others keep their weight.
    data = values, groups, {"covariates": table}
    assert "every row" not in said(data, target="first")
    assert "every row" in said(data, target="first", basis="linear")


def test_a_code_among_the_covariates(rng):
    values, groups, keywords = SHAPES["a hump"](rng)
    keywords["covariates"][:60] = 999
    assert "'column 0' has 60 values of 999" in said((values, groups, keywords))


@quiet
@pytest.mark.parametrize("size", [None, (6.4, 4.8), (4, 3)])
def test_no_ticks_overlap_among_many_covariates(rng, size):
    table = pd.DataFrame(rng.normal(size=(600, 30))).add_prefix("a long name of a covariate ")
    test = fit((rng.normal(size=600), np.arange(600) % 2, {"covariates": table}))
    ax = size and pyplot.subplots(figsize=size, layout="constrained")[1]
    display = test.plot("balance", ax=ax)
    display.figure_.canvas.draw()
    for axis in (display.ax_.xaxis, display.ax_.yaxis, display.gap_ax_.xaxis):
        low, high = axis.get_view_interval()
        shown = [tick for tick in axis.get_major_ticks() if low <= tick.get_loc() <= high]
        boxes = [tick.label1.get_window_extent() for tick in shown]
        assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)


@pytest.fixture
def newcomers(rng):
    """New users have no past, spend less, and are the only ones whom group 1 does worse for."""
    groups, before = np.arange(1200) % 2, rng.normal(50, 10, 1200)
    is_new = rng.random(1200) < 0.4
    values = np.where(is_new, 40 - 10 * groups, before) + rng.normal(0, 3, 1200)
    plan = pd.Series(rng.choice(["free", "paid"], 1200)).mask(rng.random(1200) < 0.1)
    table = pd.DataFrame({"before": np.where(is_new, np.nan, before), "plan": plan})
    return values, groups, {"covariates": table}


def test_blank_covariates_name_the_remedy(newcomers):
    values, groups, keywords = newcomers
    with pytest.raises(ValueError, match=r"Balancing\(missing='indicator'\)"):
        fit(newcomers)
    with pytest.warns(DominanceWarning, match=r"'before', 'plan'.*missing='indicator'"):
        quick(DonaldHsuTest, nan_policy="omit").fit(values[:, None], groups, **keywords)


@pytest.mark.parametrize("basis", ["auto", "coarse", "linear", FunctionTransformer(pd.get_dummies)])
def test_blank_is_balanced_like_a_category(newcomers, basis):
    _, groups, keywords = newcomers
    table = keywords["covariates"]
    test = fit(newcomers, missing="indicator", basis=basis)
    assert test.n_samples_ == (600, 600)
    for column in (table["before"].isna(), table["before"].fillna(0), table["plan"].isna()):
        means = [
            np.average(column, weights=test.balancing_weights_ * (groups == k)) for k in (0, 1)
        ]
        assert means == pytest.approx([column.mean()] * 2)
    assert test.balance_["first_before"][0] == pytest.approx(table["before"][::2].mean())
    assert test.balance_["category"].tolist().count("(blank)") == 2


@quiet
@every(BOOTSTRAP_ESTIMATORS)
@pytest.mark.parametrize("design", ["rows", "survey", "counts"])
def test_every_estimator_takes_the_new_options(newcomers, rng, kind, design):
    values, groups, keywords = newcomers
    keywords |= {
        "rows": {},
        "survey": {"sample_weight": rng.uniform(1, 2, 1200), "clusters": np.arange(1200) // 10},
        "counts": {"counts": rng.integers(3, size=1200)},
    }[design]
    data = values, np.take(["old", "new"], groups), keywords
    by_label, by_word = (fit(data, kind, missing="indicator", target=t) for t in ("old", "second"))
    balances = (getattr(own, "estimators_", [own])[0].balance_ for own in (by_label, by_word))
    pd.testing.assert_frame_equal(*balances)
    assert by_label.summary() == by_word.summary()


def test_a_target_may_be_any_groups_label_but_the_words_win(rng):
    values, groups, keywords = confounded(rng, c=0.2, n=600)
    kept = partial(np.allclose, b=1)
    labels = np.take(["second", "first"], groups)
    # In the order of the alphabet, the group called "second" comes last.
    test = quick(DonaldHsuTest, labels=("second", "first"), adjustment=Balancing("first"))
    assert kept(test.fit(values[:, None], labels, **keywords).balancing_weights_[groups == 0])
    three = np.arange(600) % 3
    assert kept(
        fit((values, three, keywords), PairwiseDominance, target=2).balancing_weights_[2::3]
    )
    with pytest.raises(ValueError, match=r"label of a group that is compared \(0, 1\); got 'x'"):
        fit((values, groups, keywords), target="x")
    with pytest.raises(ValueError, match="missing must be one of 'indicator'"):
        fit((values, groups, keywords), missing="drop")


@pytest.mark.parametrize("n", [300, 6000])
def test_a_transformer_gets_categories_as_categorical(rng, n):
    table = pd.DataFrame({"age": rng.normal(size=n), "town": rng.choice([*"abc"], n)})
    table["code"] = pd.Categorical(rng.choice([10, 20, 50], n))
    data = rng.normal(size=n), np.arange(n) % 2, {"covariates": table}
    dummies = fit(data, basis=FunctionTransformer(pd.get_dummies))
    linear = fit(data, basis="linear")
    np.testing.assert_allclose(dummies.balancing_weights_, linear.balancing_weights_)


def test_the_summary_gives_one_size_for_each_sample(rng):
    test = fit(confounded(rng))
    first, second = test.result_.effective_n_samples
    sizes = f"as {first:.0f} independent rows for group 0, and {second:.0f} for group 1"
    assert sizes in " ".join(test.summary().split())
    assert "ffective" not in test.summary()
