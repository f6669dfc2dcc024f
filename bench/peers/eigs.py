"""ARPACK in shift-invert mode on SuperLU, told where to look: the left eigenvectors of the 8 modes nearest the shift."""

import sys

import numpy as np
from measure import load_plant, measure
from scipy.sparse import identity
from scipy.sparse.linalg import LinearOperator, eigs, splu

A, _, _ = load_plant(sys.argv[1])
shift = float(sys.argv[2])
transposed = A.T.tocsc()
start = np.random.default_rng(1).standard_normal(A.shape[0])


def solve():
    # SuperLU's symmetric mode is nearly twice as fast on this operator as the default that eigs would take.
    shifted = (transposed - shift * identity(A.shape[0])).tocsc()
    factors = splu(shifted, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True})
    return eigs(transposed, k=8, sigma=shift, v0=start, OPinv=LinearOperator(A.shape, factors.solve, dtype=float))


measure(solve, lambda result: {"modes": sorted(result[0].real, reverse=True)})
