"""A hard screen that stands on a heavy block, where the field goes like `r^0.127`."""

import numpy as np
from scenes import solve

from benchmarks.trials import trial

# The loudest three samples at both receivers, good to 1e-6 of the peak. They were made by dense
# solves with 160 nodes an edge and a damping of 0.45. The three edges at the screen's foot had 68,
# 102 and 153, and were extrapolated at order 2.034; the two extrapolations agree to 4e-7.
SAMPLES = [[-0.021457714, 0.005092261], [0.008748524, -0.044344075], [-0.009356585, 0.011508297]]
PEAK = 0.052258086


def test_the_estimate_allows_for_the_rounding_of_node_counts():
    """These counts leave the check's error only 13% above the solve's, for 70% in theory."""
    case = trial(320)[1].case
    curves = [{**curve, "M": M} for curve, M in zip(case["curves"], (476, 293, 95), strict=True)]
    band = {"period": 15.7, "damping": 0.85, "count": 27}
    result = solve(**{**case, "curves": curves, "frequencies": band, "check": "coarser"})
    error = abs(result.receivers.scattered[8:11] - np.array(SAMPLES)).max() / PEAK
    assert error <= result.error_estimate <= result.tolerance
