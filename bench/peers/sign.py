"""The product's sign iteration on LAPACK: one LU factorization a step gives the determinant and the inverse."""

import sys

import numpy as np
from measure import load_plant, measure
from scipy.linalg import lapack, qr, solve_continuous_lyapunov

MAX_STEPS = 80
OVERSAMPLING = 8


def matrix_sign(X):
    n = len(X)
    work = int(lapack.dgetri_lwork(n)[0])
    change = np.inf
    for _ in range(MAX_STEPS):
        factors, pivots, _ = lapack.dgetrf(X)
        c = np.exp(-np.log(abs(factors.diagonal())).mean()) if change > 1e-2 else 1
        inverse, _ = lapack.dgetri(factors, pivots, lwork=work, overwrite_lu=True)
        X *= c
        inverse /= c
        inverse -= X
        inverse /= 2
        X += inverse
        # einsum keeps to one thread, so NumPy's own BLAS threads do not compete with SciPy's.
        change = np.sqrt(np.einsum("ij,ij", inverse, inverse) / np.einsum("ij,ij", X, X))
        if change**2 <= np.finfo(float).eps:
            return X
    raise RuntimeError(f"no convergence in {MAX_STEPS} steps")


def stabilize(A, B):
    n = len(A)
    projector = matrix_sign(np.array(A.T, order="F")) + np.eye(n)
    rank = round(projector.trace() / 2)
    mixed = projector @ np.random.default_rng(1).standard_normal((n, rank + OVERSAMPLING))
    Q = qr(mixed, mode="economic", pivoting=True)[0][:, :rank]
    projected = Q.T @ B
    Y = solve_continuous_lyapunov(Q.T @ A @ Q, projected @ projected.T)
    return np.linalg.solve(Y, projected).T @ Q.T


A, B, _ = load_plant(sys.argv[1])
measure(lambda: stabilize(A, B))
