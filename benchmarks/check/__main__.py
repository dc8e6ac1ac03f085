"""Run the studies: `python -m benchmarks.check [STUDY ...]`. Stop it at any time; it resumes."""

from benchmarks.check.errors import check_errors, check_random
from benchmarks.check.power import check_power, check_sizes
from benchmarks.check.speed import check_speed
from benchmarks.report import run_studies

if __name__ == "__main__":
    run_studies([check_errors, check_power, check_sizes, check_random, check_speed])
