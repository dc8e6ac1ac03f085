"""Figures with `publication=True`, and what the default figures share with them."""

import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from PIL import Image

from dominance import (
    DominanceBands,
    DominanceComparison,
    DominanceReport,
    DonaldHsuTest,
    LorenzDominanceTest,
    LorenzPPTest,
    NonDominanceTest,
    NonInferiorityCheck,
    WMWDominanceTest,
)
from tests.support import AWKWARD_LABELS, every_case, every_estimator, quick, quiet

pytestmark = quiet


def pixels(display):
    display.figure_.savefig(image := io.BytesIO(), format="png", dpi=30)
    return np.asarray(Image.open(image))[..., :3].astype(int)


def legend_of(display):
    legend = display.ax_.get_legend()
    return [text.get_text() for text in legend.get_texts()] if legend else []


@every_case
def test_it_is_one_grey_panel_with_linear_named_axes(rng, kind, params, design):
    samples = dict(zip(AWKWARD_LABELS[1:3], rng.lognormal([[0.5], [0]], size=(2, 60)), strict=True))
    display = quick(kind, **params).fit(samples, **design).plot(publication=True)
    (ax,) = display.figure_.axes
    assert (ax.get_xscale(), ax.get_yscale(), ax.get_title()) == ("linear", "linear", "")
    assert ax.get_xlabel()
    assert not ax.xaxis.label.get_parse_math()
    assert display.figure_.get_figwidth() <= 3.5
    assert np.ptp(pixels(display), axis=2).max() == 0


@every_estimator
def test_it_stays_within_the_users_axes_and_style(two, kind):
    with matplotlib.rc_context({"axes.labelsize": 7, "axes.spines.top": True}):
        figure, (left, right) = pyplot.subplots(1, 2)
        display = quick(kind).fit(*two).plot(publication=True, ax=right)
    assert (display.ax_, figure.axes, left.has_data()) == (right, [left, right], False)
    assert right.has_data()
    assert right.xaxis.label.get_fontsize() == 7


def test_the_users_colours_and_widths_apply(two):
    style = {"axes.prop_cycle": matplotlib.cycler(color=["red", "navy"]), "lines.linewidth": 3}
    with matplotlib.rc_context(style):
        lines = quick(DonaldHsuTest).fit(*two).plot(publication=True).lines_
    assert [(own.get_color(), own.get_linewidth()) for own in lines] == [("red", 3), ("navy", 3)]


@pytest.mark.parametrize("plot", ["pp", "cdf"])
def test_only_a_tests_own_plot_has_the_contact_set(two, plot):
    for kind in (WMWDominanceTest, DominanceComparison, DominanceReport):
        entries = legend_of(quick(kind).fit(*two).plot(plot, publication=True))
        assert ("Contact set" in entries) == (kind is WMWDominanceTest)


def test_the_other_kinds_of_plot_are_grey_too(rng):
    X, y = rng.lognormal(size=(200, 1)), np.arange(200) % 2
    test = quick(WMWDominanceTest).fit(X, y, covariates=rng.normal(size=(200, 2)))
    check = quick(NonInferiorityCheck, measures=["mean"]).fit(X, y)
    fits = [(test, "null"), (test, "balance"), (check, None)]
    fits += [(quick(NonInferiorityCheck).fit(X > 1, y), None)]
    for fit, kind in fits:
        assert np.ptp(pixels(fit.plot(kind, publication=True)), axis=2).max() == 0


def test_the_band_is_the_signed_difference(two):
    bands = quick(DominanceBands).fit(*two)
    display = bands.plot(publication=True)
    np.testing.assert_array_equal(display.line_.get_ydata(), bands.curve_)
    assert not display.ax_.yaxis_inverted()
    assert display.ax_.get_ylabel() == "Difference in CDF\n(first \u2212 second)"


def test_an_axis_without_its_tails_says_so_and_keeps_a_region_there(rng):
    values = rng.lognormal(0, 2, (2, 20_000))
    ax = quick(DominanceBands).fit(*values).plot(publication=True).ax_
    assert ax.get_xlim()[1] < values.max() / 2
    assert ax.get_xlabel().endswith("(without the extreme 1%)")
    values[0, :100] = 1e6
    bands = quick(DominanceBands).fit(*values)
    assert bands.plot(publication=True).ax_.get_xlim()[1] >= bands.regions_["start"].max()


def test_bad_arguments_are_refused(two):
    test = quick(DonaldHsuTest).fit(*two)
    with pytest.raises(ValueError, match="one Axes; got 2"):
        test.plot(publication=True, ax=pyplot.subplots(2)[1])
    with pytest.raises(TypeError, match="publication"):
        test.plot(publication="yes")


def test_no_tick_stands_on_both_sides_of_zero(two):
    display = quick(DominanceReport).fit(*two).plot()
    pixels(display)
    ticks = [text.get_text() for text in display.ax_[0].get_yticklabels() if text.get_text()]
    assert len(set(ticks)) == len(ticks)
    assert {tick[0] for tick in ticks} == {"+", "0", "\u2212"}


@pytest.mark.parametrize("publication", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_with_a_cutoff_the_curves_stop_at_the_line(rng, sign, publication):
    values = sign * rng.lognormal([[0.3], [0]], size=(2, 400))
    poor = (sign * values < 0.5).mean(axis=1)
    params = {"cutoff": sign * 0.5, "greater_is_better": sign > 0}

    def plot(kind):
        return quick(kind, **params).fit(*values).plot(publication=publication)

    cdfs = plot(DonaldHsuTest)
    assert [line.get_ydata().max() for line in cdfs.lines_] == pytest.approx(poor)
    assert np.ravel(cdfs.ax_)[0].get_ylim()[1] < 1.2 * poor.max()
    for display in (cdfs, plot(DominanceBands), plot(NonDominanceTest)):
        assert np.ravel(display.ax_)[0].get_xlim()[sign > 0] == sign * 0.5
    assert plot(DominanceBands).line_.get_ydata()[::sign][-1] == pytest.approx(poor[0] - poor[1])
    assert plot(WMWDominanceTest).ax_.get_xlim()[1] == pytest.approx(poor.max())


def test_mostly_zeros_leave_the_axes_to_the_other_rows(rng):
    values = rng.lognormal(size=(2, 2000)) * (rng.random((2, 2000)) < 0.05)
    for kind in (WMWDominanceTest, LorenzDominanceTest):
        assert quick(kind).fit(*values).plot(publication=True).ax_.get_xlim()[0] > 0.9
    assert quick(DonaldHsuTest).fit(*values).plot(publication=True).ax_.get_ylim()[0] > 0.9
    assert quick(LorenzPPTest).fit(*values).plot(publication=True).ax_.get_xlim()[0] == 0


def test_bare_codes_are_named_by_their_column(rng):
    table = pd.DataFrame({"pay": rng.normal(size=80), "union": np.arange(80) % 2})
    display = quick(DonaldHsuTest).fit(table[["pay"]], table["union"]).plot(publication=True)
    assert legend_of(display)[:2] == ["union 0", "union 1"]


def test_a_forest_leaves_its_neighbours_their_room(two):
    figure, axes = pyplot.subplots(1, 3, figsize=(10, 2.6), layout="constrained")
    check = quick(NonInferiorityCheck, measures=["mean"], tolerance=1).fit(*two)
    pixels(check.plot(publication=True, ax=axes[2]))
    assert min(ax.get_position().width for ax in figure.axes) > 0.2
