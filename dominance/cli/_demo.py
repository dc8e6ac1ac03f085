"""`dominance demo`: a worked example on the bundled earnings data."""

from dominance import (
    DominanceComparison,
    DominanceReport,
    InvarianceCheck,
    LSWTest,
    WMWDominanceTest,
)
from dominance._summaries.summary import Summary
from dominance._types import Fields
from dominance.datasets import load_cps_earnings


def run_demo(settings: Fields) -> None:
    cps = load_cps_earnings()
    earnings = cps[["re78"]]
    schooling = cps["nodegree"].map({0: "graduates", 1: "non-graduates"})
    _say(
        "Does finishing high school go with higher earnings at every level?",
        f"The data are the 1978 earnings of {len(cps):,} people in the US Current Population "
        "Survey (Dehejia and Wahba's sample), with and without a high-school degree.",
        "One group dominates another if, whatever the threshold, no larger a share of it earns "
        "that little or less. That asks more than a higher mean or median does.",
        "The first run compiles the tests, which takes some seconds.",
    )
    comparison = DominanceComparison(**settings).fit(earnings, schooling)
    print(comparison.summary(), end="\n\n")

    zero = (cps["re78"] == 0).groupby(schooling).mean()
    medians = cps["re78"].groupby(schooling).median()
    _say(
        "In plain words",
        f"Graduates mostly earn more: their median is ${medians['graduates']:,.0f} against "
        f"${medians['non-graduates']:,.0f}. But {zero['graduates']:.1%} of them earned nothing, "
        f"against {zero['non-graduates']:.1%} of the others, so at the very bottom the order is "
        "reversed.",
        "A test that says the curves cross has detected that reversal. The modified WMW and "
        "Donald-Hsu tests are built for it: they set aside the range where the groups are "
        "clearly apart.",
        "Next: would the answer change if earnings were measured on another scale?",
    )
    for test in (WMWDominanceTest(), LSWTest()):
        print(InvarianceCheck(test, **settings).fit(earnings, schooling).summary(), end="\n\n")
    _say("The whole answer", "The report chooses the method, and says where and by how much.")
    report = DominanceReport(**settings).fit(earnings.set_axis(["earnings"], axis=1), schooling)
    print(report.summary(), end="\n\n")
    print("For your own data, see: dominance report --help")


def _say(title: str, *paragraphs: str) -> None:
    print(Summary.compose(title, *paragraphs), end="\n\n", flush=True)
