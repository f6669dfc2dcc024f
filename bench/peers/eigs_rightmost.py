"""ARPACK with products alone: the left eigenvectors of the 4 rightmost modes. It is told that there are 4."""

import sys

import numpy as np
from measure import measure
from scipy.io import loadmat
from scipy.sparse.linalg import eigs

transposed = loadmat(sys.argv[1])["A"].T.tocsr()
start = np.random.default_rng(1).standard_normal(transposed.shape[0])

measure(
    lambda: eigs(transposed, k=4, which="LR", v0=start)[0],
    lambda modes: {"modes": [{"re": mode.real, "im": mode.imag} for mode in modes]},
)
