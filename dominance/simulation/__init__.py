"""Size and power studies: how often tests reject on simulated data."""

from dominance.simulation._designs import CustomDesign, PPDesign
from dominance.simulation._study import StudyResult, run_study

__all__ = ["CustomDesign", "PPDesign", "StudyResult", "run_study"]
