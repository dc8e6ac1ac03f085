"""Size and power studies: how often tests reject on simulated data, and how much data they need."""

from dominance.simulation._designs import CustomDesign, PPDesign
from dominance.simulation._planning import plan_sample_size
from dominance.simulation._study import StudyResult, run_study

__all__ = ["CustomDesign", "PPDesign", "StudyResult", "plan_sample_size", "run_study"]
