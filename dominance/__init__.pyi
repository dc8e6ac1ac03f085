# The public names. This one list serves imports, `__all__` and type checkers.

from . import datasets as datasets
from . import exceptions as exceptions
from . import plot as plot
from . import resampling as resampling
from . import simulation as simulation
from ._balancing.parameters import Balancing as Balancing
from ._bands.bands import DominanceBands as DominanceBands
from ._bands.non_dominance import NonDominanceTest as NonDominanceTest
from ._check.estimator import NonInferiorityCheck as NonInferiorityCheck
from ._decision.result import DominanceResult as DominanceResult
from ._grid.estimator import DominanceGrid as DominanceGrid
from ._methods.barrett_donald import BarrettDonaldTest as BarrettDonaldTest
from ._methods.combined import CombinedTest as CombinedTest
from ._methods.donald_hsu import DonaldHsuTest as DonaldHsuTest
from ._methods.lmw import LMWTest as LMWTest
from ._methods.lorenz_dominance import LorenzDominanceTest as LorenzDominanceTest
from ._methods.lorenz_pp import LorenzPPTest as LorenzPPTest
from ._methods.lsw import LSWTest as LSWTest
from ._methods.max_t import MaxTTest as MaxTTest
from ._methods.numerical_delta import NumericalDeltaTest as NumericalDeltaTest
from ._methods.wmw import WMWDominanceTest as WMWDominanceTest
from ._multiple.comparison import DominanceComparison as DominanceComparison
from ._multiple.invariance import InvarianceCheck as InvarianceCheck
from ._multiple.pairwise import PairwiseDominance as PairwiseDominance
from ._multiple.scores import dominance_scores as dominance_scores
from ._report.estimator import DominanceReport as DominanceReport
from ._summaries.summary import Summary as Summary
from .exceptions import DominanceWarning as DominanceWarning
from .plot import BandsDisplay as BandsDisplay
from .plot import CDFDisplay as CDFDisplay
from .plot import LorenzDisplay as LorenzDisplay
from .plot import NonDominanceDisplay as NonDominanceDisplay
from .plot import NullDistributionDisplay as NullDistributionDisplay
from .plot import PairwiseDisplay as PairwiseDisplay
from .plot import PPDisplay as PPDisplay
from .resampling import BinnedBootstrap as BinnedBootstrap
from .resampling import CalibratedPermutation as CalibratedPermutation
from .resampling import ReplicateWeights as ReplicateWeights
from .resampling import StationaryBootstrap as StationaryBootstrap
from .resampling import SurveyBootstrap as SurveyBootstrap

__version__: str
