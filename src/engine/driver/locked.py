"""The invariant subspace that has been found on one side of the pencil."""
from __future__ import annotations

import numpy as np

from blocks import Array, column_norms, inner, times
from operators import Operator
from pencil import Pencil

# A vector of which orthogonalization leaves less than this share adds only rounding.
DEPENDENT = 1e-11
# Of ‖A‖. Converged vectors are far below this, and those of infinite modes far above.
INVARIANT = 1e-10


class LockedSubspace:
    """A Y = Q T with Q = E Y orthonormal, and T block triangular."""

    def __init__(self, pencil: Pencil, norm: float) -> None:
        self.pencil, self.norm = pencil, norm
        self.Y: Array = np.empty((pencil.A.getLocalSize()[0], 0), order='F')
        self.Q: Array = self.Y
        self.T: Array = np.empty((0, 0))

    def extended(self, operator: Operator, vectors: Array) -> tuple[Array, Array]:
        """Y and Q with a column for each of the vectors, after a step of inverse iteration."""
        E, k = self.pencil.E, len(self.T)
        Y = np.empty((len(vectors), k + vectors.shape[1]), order='F')
        Q = Y if E is None else np.empty_like(Y)
        Y[:, :k], Q[:, :k] = self.Y, self.Q
        for given in vectors.T:
            y = operator.mode_vector(given)
            length = column_norms(times(E, y))
            for _ in range(2):
                y = y - Y[:, :k] @ inner(Q[:, :k], times(E, y))
            q = times(E, y)
            left = column_norms(q)
            if left > DEPENDENT * length:
                Y[:, k], Q[:, k] = y / left, q / left
                k += 1
        return Y[:, :k], Q[:, :k]

    def lock(self, operator: Operator, vectors: Array) -> None:
        """Takes the most leading vectors whose span is invariant under the pencil itself."""
        Y, Q = self.extended(operator, vectors)
        old, k = len(self.T), Y.shape[1]
        T, residuals = np.zeros((k, k)), np.zeros(k)
        T[:old, :old] = self.T
        for j in range(old, k):
            image = times(self.pencil.A, Y[:, j])
            T[:, j] = inner(Q, image)
            residuals[j] = column_norms(image - Q @ T[:, j])
        allowed = INVARIANT * self.norm * column_norms(Y)
        while k > old and (np.hypot(residuals[:k], np.linalg.norm(T[k:, :k], axis=0)) > allowed[:k]).any():
            k -= 1
        self.Y, self.Q, self.T = Y[:, :k], Q[:, :k], T[:k, :k]
