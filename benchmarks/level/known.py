"""Designs that were chosen because the level is hard to hold on them."""

from benchmarks.confounders import Confounder
from benchmarks.level.design import Covariates, Design, Weights
from benchmarks.level.outcomes import EQUAL_MEANS, Outcome
from benchmarks.level.sampling import Clusters, Rows, Series, Survey

_NORMAL = Outcome("normal", 10)

HARD_DESIGNS = {
    "200 clusters of Pareto(1.1) sizes": Design(
        _NORMAL, Clusters((100, 100), 4, "Pareto", 1.1, correlation=0.5)
    ),
    "replicate weights, one group in 3 of 30 strata": Design(
        _NORMAL, Survey(30, 2, 15, correlation=0.2, region=3, replicates="brr"), Weights(0.3)
    ),
    "long-tailed weights that follow the outcome": Design(
        _NORMAL, Rows((1000, 1000)), Weights(0.3, links=(1, 0))
    ),
    "weights that follow the outcome, on bins": Design(
        _NORMAL, Rows((12_000, 12_000)), Weights(0.5, links=(0.6, 0)), has_bins=True
    ),
    "rare events in 40 clusters": Design(
        Outcome("events", 0.02), Clusters((20, 20), 100, "equal", 0, correlation=0.6)
    ),
    "paired ratings": Design(Outcome("ratings", 0.03), Rows((200, 200), pairing=0.9)),
    "counts whose 95th percentile is at a step's edge": Design(
        Outcome("counts", 0.73, null="equal among the worse values", meeting_score=-0.2),
        Rows((1700, 1700)),
    ),
    "a very long tail, at equal sizes": Design(Outcome("Pareto", 1.5), Rows((500, 500))),
    "a very long tail, which is longer in one sample": Design(
        Outcome("Pareto", 1.5, null="equal among the worse values"), Rows((500, 500))
    ),
    "counts at second order, sizes 48 and 420": Design(
        Outcome("counts", 0.8), Rows((48, 420)), order=2
    ),
    "20 clusters against 200": Design(
        Outcome("lognormal", 1.3), Clusters((20, 200), 5, "equal", 0, correlation=0.8)
    ),
    "equal means at second order, long tail at the good end": Design(
        Outcome("lognormal", 1, null=EQUAL_MEANS), Rows((300, 300)), order=2
    ),
    "equal means at second order, long tail at the bad end": Design(
        Outcome("lognormal", 1, False, null=EQUAL_MEANS), Rows((300, 300)), order=2
    ),
    "weights that follow the outcome, with four covariates": Design(
        _NORMAL,
        Rows((1500, 1500)),
        Weights(0.9, links=(0.5, 0)),
        Covariates((Confounder("normal", "line", "line", 0.5),) * 4, strength=1, apart=0.3),
    ),
    "paired series of 650, autocorrelation 0.63": Design(_NORMAL, Series((650, 650), 0.7, 0.5)),
    "equal means at second order, sizes 300 and 2,400": Design(
        Outcome("normal", 10, null=EQUAL_MEANS), Rows((300, 2400)), order=2
    ),
    # These are only just large enough to get no warning.
    "10 rows a sample": Design(_NORMAL, Rows((10, 10))),
    "6 events a sample": Design(Outcome("events", 0.06), Rows((100, 100))),
    "25 rows against 1,000": Design(Outcome("lognormal", 1), Rows((25, 1000))),
    "4 clusters a sample": Design(_NORMAL, Clusters((4, 4), 20, "equal", 0, correlation=0.3)),
}
