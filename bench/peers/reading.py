import sys

import numpy as np
from measure import measure
from scipy.io import mmread


def weighted_sum(A):
    indices = np.arange(1, A.shape[0] + 1)
    return float((A @ indices / indices).sum())


measure(lambda: mmread(sys.argv[1]).tocsc(), weighted_sum)
