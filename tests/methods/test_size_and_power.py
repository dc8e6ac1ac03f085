"""Quick versions of the studies in benchmarks/validate.py, on the same designs."""

import numpy as np
import pytest

from benchmarks import designs
from dominance import DonaldHsuTest, LorenzPPTest, LSWTest, StationaryBootstrap, WMWDominanceTest
from dominance.simulation import CustomDesign, PPDesign, run_study
from tests.support import margin

REPETITIONS = 500
SLACK = margin(0.05, REPETITIONS)
FIRST_ORDER = [WMWDominanceTest(), DonaldHsuTest(), LSWTest()]


def rates(design, tests):
    study = run_study(design, tests, repetitions=REPETITIONS, n_bootstrap=200, random_state=0)
    return study.rates["rate"].to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["lognormal", "Poisson", "five-point", "zero-inflated"])
def test_size_with_ties(shape):
    assert abs(rates(designs.equal(shape, 300), FIRST_ORDER) - 0.05).max() < SLACK


@pytest.mark.slow
def test_the_formula_of_the_paper_fails_with_ties():
    assert rates(designs.equal("Poisson", 300), WMWDominanceTest(ties="step")) > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("rho", [0.5, 0.99])
def test_size_with_pairs(rho):
    assert rates(PPDesign(n=300, rho=rho), WMWDominanceTest()) < 0.05 + SLACK


@pytest.mark.slow
def test_the_contact_set_adds_power():
    tests = [WMWDominanceTest(), WMWDominanceTest(tau=np.inf)]
    modified, standard = rates(PPDesign("crossing_alternative", 0.3), tests)
    assert modified > standard + margin(0.5, REPETITIONS)


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["lognormal", "zero-inflated"])
def test_size_at_second_order(shape):
    tests = [LorenzPPTest(), DonaldHsuTest(order=2), LSWTest(order=2)]
    assert abs(rates(designs.equal(shape, 300), tests) - 0.05).max() < SLACK


@pytest.mark.slow
def test_the_lorenz_contact_set_adds_power():
    modified, standard = rates(
        CustomDesign(designs.riskier), [LorenzPPTest(), LorenzPPTest(tau=np.inf)]
    )
    assert modified > standard + 0.05


@pytest.mark.slow
@pytest.mark.parametrize("generate", [designs.selected, designs.clustered])
def test_size_with_survey_designs(generate):
    used, ignored = (CustomDesign(generate, parameters={"use": use}) for use in (True, False))
    assert abs(rates(used, FIRST_ORDER) - 0.05).max() < SLACK
    assert rates(ignored, FIRST_ORDER).min() > 0.05 + SLACK


@pytest.mark.slow
def test_size_with_time_series():
    design = CustomDesign(designs.autoregressive, paired=True, parameters={"coefficient": 0.7})
    tests = [WMWDominanceTest(resampling=StationaryBootstrap()), WMWDominanceTest()]
    stationary, ignored = rates(design, tests)
    assert stationary < 0.05 + SLACK < ignored
