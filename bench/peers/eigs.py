"""ARPACK in shift-invert mode on SuperLU, told where to look: the left eigenvectors of the 8 modes nearest the shift."""

import sys

import numpy as np
from measure import load_plant, measure
from scipy.sparse.linalg import eigs

A, _, _ = load_plant(sys.argv[1])
shift = float(sys.argv[2])
transposed = A.T.tocsc()
start = np.random.default_rng(1).standard_normal(A.shape[0])
measure(
    lambda: eigs(transposed, k=8, sigma=shift, v0=start),
    lambda result: {"modes": sorted(result[0].real, reverse=True)},
)
