"""Means, shares, percentiles and poverty measures, with limits from the draws that make the band.

Only their names stand here, because the command checks those before it imports anything slow.
"""

import re

MEASURE_NAME = re.compile(
    r"mean|median|headcount|poverty_gap|poverty_severity|p(?=.*[1-9])\d\d?(\.\d+)?"
)
MEASURE_RULE = (
    "mean, median, a percentile such as p95 or p99.9, or with a cutoff headcount, poverty_gap or "
    "poverty_severity"
)
