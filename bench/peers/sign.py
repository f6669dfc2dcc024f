"""The product's sign iteration on LAPACK, with the same scaling and the same early stop.

One LU factorization a step gives both the determinant and the inverse. Products go through SciPy's BLAS, because
the threads of NumPy's own copy of OpenBLAS would compete with those of SciPy's.
"""

import sys

import numpy as np
from measure import load_plant, measure
from scipy.linalg import blas, lapack, qr, solve_continuous_lyapunov

EPSILON = np.finfo(float).eps
MAX_STEPS = 80
OVERSAMPLING = 8


def count_unstable(X):
    return round((len(X) + X.trace()) / 2)


def matrix_sign(X):
    """Returns the iterate, and how many products with I + X finish the separation."""
    n = len(X)
    work = int(lapack.dgetri_lwork(n)[0])
    change = np.inf
    for _ in range(MAX_STEPS):
        factors, pivots, _ = lapack.dgetrf(X)
        c = np.exp(-np.log(abs(factors.diagonal())).mean()) if change > 1e-2 else 1
        delta, _ = lapack.dgetri(factors, pivots, lwork=work, overwrite_lu=True)
        X *= c
        delta /= c
        delta -= X
        delta /= 2
        X += delta
        step = blas.dnrm2(delta.ravel("K"))
        change = step / blas.dnrm2(X.ravel("K"))
        if change**2 <= EPSILON:
            return X, 0
        if step <= 0.5:
            passes = int(np.ceil(np.log(EPSILON) / np.log(step**2 / 3)))
            if passes * (count_unstable(X) + n / 20) <= n:
                return X, passes
    raise RuntimeError(f"no convergence in {MAX_STEPS} steps")


def stabilize(A, B):
    X, passes = matrix_sign(np.array(A.T, order="F"))
    rank = count_unstable(X)
    Q = np.random.default_rng(1).standard_normal((len(A), rank + OVERSAMPLING))
    for _ in range(1 + passes):
        Q = qr(Q + blas.dgemm(1, X, Q), mode="economic", pivoting=True)[0][:, :rank]
    projected = Q.T @ B
    Y = solve_continuous_lyapunov(Q.T @ blas.dgemm(1, A, Q), projected @ projected.T)
    return np.linalg.solve(Y, projected).T @ Q.T


A, B, _ = load_plant(sys.argv[1])
measure(lambda: stabilize(A, B))
