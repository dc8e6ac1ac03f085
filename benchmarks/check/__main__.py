"""Run the studies: `python -m benchmarks.check [STUDY ...]`. Stop it at any time; it resumes."""

from benchmarks.check.errors import check_errors, check_random
from benchmarks.check.measures import change_limits, check_measures
from benchmarks.check.power import check_power, check_sizes
from benchmarks.check.speed import check_speed
from benchmarks.check.unseen import unseen_rows
from benchmarks.report import run_studies

if __name__ == "__main__":
    errors = [check_errors, check_measures, change_limits, unseen_rows, check_random]
    run_studies([*errors, check_power, check_sizes, check_speed])
