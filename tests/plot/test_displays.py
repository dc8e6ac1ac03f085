import io

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

from dominance import (
    DominanceBands,
    DominanceComparison,
    DonaldHsuTest,
    InvarianceCheck,
    LorenzDominanceTest,
    LSWTest,
    NonDominanceTest,
    PairwiseDominance,
    PPDisplay,
    WMWDominanceTest,
)
from dominance.simulation import CustomDesign, PPDesign, run_study
from tests.support import AWKWARD_LABELS, every_test, quick

# Not valid mathtext, and a name that legends hide.
HOSTILE = r"$\nonsense{$", "_private"


def visible_text(display):
    display.figure_.savefig(io.BytesIO(), format="png", dpi=20)
    texts = display.figure_.findobj(
        lambda artist: isinstance(artist, Text) and artist.get_visible()
    )
    assert not [text for text in texts if "$" in text.get_text() and text.get_parse_math()]
    return " ".join(" ".join(text.get_text() for text in texts).split())


@every_test
@pytest.mark.parametrize("plot", ["pp", "cdf", "null"])
def test_every_plot_states_the_null_in_plain_text(two, kind, plot):
    text = visible_text(quick(kind, labels=HOSTILE).fit(*two).plot(plot))
    claim = "is no more unequal than" if kind.__name__ == "LorenzDominanceTest" else "dominates"
    assert f"Null: {HOSTILE[0]} {claim} _private" in text


@pytest.mark.parametrize("plot", ["pp", "cdf", "null"])
def test_higher_orders_are_named(two, plot):
    assert "third order" in visible_text(quick(LSWTest, order=3).fit(*two).plot(plot))


def test_shaded_area_is_the_statistic_and_the_strip_is_the_contact_set(two):
    test = quick(WMWDominanceTest).fit(*two)
    display = test.plot()

    def area(path):
        x, y = path.vertices.T
        return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2

    assert sum(map(area, display.area_.get_paths())) * np.sqrt(30) == pytest.approx(test.statistic_)
    widths = [np.ptp(path.vertices[:, 0]) for path in display.contact_.get_paths()]
    assert sum(widths) == pytest.approx(test.contact_set_.mean())
    assert 0 < test.contact_set_.mean() < 1


def test_large_samples_are_thinned_but_keep_their_extremes(rng):
    test = quick(DonaldHsuTest, n_bootstrap=20).fit(*rng.lognormal(size=(2, 200_000)))
    drawn = test.plot().difference_.get_ydata()
    assert drawn.size < 10_000
    assert (drawn.min(), drawn.max()) == pytest.approx((test.curve_.min(), test.curve_.max()))
    assert test.plot("pp").line_.get_xdata().size < 10_000


def test_from_estimator_fits_a_clone_and_uses_given_axes(two):
    test, (_, (left, right)) = quick(WMWDominanceTest), pyplot.subplots(ncols=2)
    assert PPDisplay.from_estimator(test, *two, ax=left).ax_ is left
    assert not hasattr(test, "pvalue_")
    assert test.fit(*two).plot("cdf", ax=right).figure_ is right.figure
    with pytest.raises(ValueError, match="kind must be"):
        test.plot("pie")


def test_objects_that_run_several_tests(two, rng):
    assert "WMW (modified)" in visible_text(quick(DominanceComparison).fit(*two).plot())
    check = quick(InvarianceCheck, LSWTest()).fit(*two)
    assert check.plot(transform="log").values.min() < 0
    groups = dict(zip(AWKWARD_LABELS, rng.normal(size=(4, 30)), strict=True))
    text = visible_text(quick(PairwiseDominance, n_bootstrap=240).fit(groups).plot())
    assert all(label in text for label in AWKWARD_LABELS)


def test_rejection_rates():
    few = {"repetitions": 5, "n_bootstrap": 20, "random_state": 0}
    designs = [PPDesign("interior_null", g, n=20, rho=r) for g in (0, 0.5, 1) for r in (0, 0.5)]
    display = run_study(designs, dict.fromkeys(HOSTILE, LSWTest()), **few).plot()
    assert [ax.get_title() for ax in display.ax_] == ["rho 0.0", "rho 0.5"]
    assert "_private" in visible_text(display)
    assert len({label.get_size() for ax in display.ax_ for label in ax.get_yticklabels()}) == 1
    named = [CustomDesign(lambda rng: rng.normal(size=(2, 9)), name) for name in HOSTILE]
    assert HOSTILE[0] in visible_text(run_study(named, **few).plot())


def long_named_plots():
    rng, name = np.random.default_rng(0), "Northeastern metropolitan areas"
    X = pd.DataFrame({"Household income": rng.lognormal(10, 1, 600) * np.repeat([2, 1, 1], 200)})
    y = np.repeat([name, "South", "West"], 200)
    fitted = {
        kind: quick(kind, labels=(name, "South")).fit(X, y)
        for kind in (DominanceComparison, DominanceBands, NonDominanceTest, LorenzDominanceTest)
    }
    yield from (each.plot() for each in fitted.values())
    yield from (fitted[DominanceComparison].plot(kind) for kind in ("cdf", "null"))
    yield quick(PairwiseDominance, n_bootstrap=240).fit(X, y).plot()


@pytest.mark.parametrize("size", [(3.3, 3.8), (6.5, 5)])
def test_text_stays_inside_the_figure_and_legends_off_the_curves(size):
    for display in long_named_plots():
        figure = display.figure_
        figure.set_size_inches(size)
        figure.draw_without_rendering()
        for ax in figure.axes:
            texts = [t for t in (ax.title, ax.xaxis.label, ax.yaxis.label) if t.get_text()]
            for part in filter(None, [*texts, ax.get_legend()]):
                box = part.get_window_extent()
                assert box.x0 > -1, part
                assert box.x1 < figure.bbox.x1 + 1, part
                assert box.y1 < figure.bbox.y1 + 1, part
            if ax.get_legend():
                box = ax.get_legend().get_window_extent()
                assert not box.overlaps(ax.bbox.shrunk(1, 0.99))
                assert not box.overlaps(ax.title.get_window_extent())


def test_an_outlier_does_not_collapse_the_axis_and_the_column_names_it(rng):
    X = pd.DataFrame({"income": np.append(rng.lognormal(10, 0.5, 399), 1e12)})
    display = quick(DonaldHsuTest).fit(X, np.arange(400) % 2).plot("cdf")
    assert "income" in visible_text(display)
    ax = display.figure_.axes[0]
    quartiles = ax.transData.transform([(x, 0) for x in X["income"].quantile([0.25, 0.75])])
    assert np.ptp(quartiles[:, 0]) > 0.15 * ax.bbox.width


def test_ordinal_ticks_are_the_answers(rng):
    scale = pd.CategoricalDtype(["Poor", "Fair", "Good"], ordered=True)
    answers = (pd.Series(rng.choice(scale.categories, 90), dtype=scale) for _ in range(2))
    assert "Poor Fair Good" in visible_text(quick(DonaldHsuTest).fit(*answers).plot("cdf"))
