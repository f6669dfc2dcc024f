"""The small matrices that stand for a plant whose rows stay on the ranks, and the residuals of a lifted gain."""
from __future__ import annotations

import numpy as np
from petsc4py import PETSc

from blocks import WORLD, Array, absolute, column_norms, inner, times
from messages import Message
from pencil import Pencil


class Projection:
    """Left and right bases of the same modes, in balanced units: AᵀY = Q Sᵀ with Q = EᵀY, and QᵀX = I."""

    def __init__(self, pencil: Pencil, B: Array, units: Array, Y: Array, X: Array) -> None:
        self.A, self.E, self.B, self.units, self.Y = pencil.A, pencil.E, B, units, Y
        self.Q = times(self.E, Y, True)
        self.X = X @ np.linalg.inv(inner(self.Q, X))

    def in_user_units(self, weights: Array) -> Array:
        return weights / self.units[:, None]

    def measure(self, S: Array) -> Message:
        residual = times(self.A, self.Y, True) - self.Q @ S.T
        Y, X = np.abs(self.Y), np.abs(self.X)
        with absolute(self.A) as A, absolute(self.E) as E:
            entries = inner(Y, times(A, X)) + np.abs(S) @ inner(Y, times(E, X))
        # The Gram matrix would square the spread of the units.
        triangles = WORLD.allgather(np.linalg.qr(self.in_user_units(self.Q), 'r'))
        return {
            'inputs': inner(self.Y, self.B).tolist(),
            'inputNorms': column_norms(self.B).tolist(),
            'lengths': column_norms(self.Y).tolist(),
            'residual': float(np.linalg.norm(column_norms(residual))),
            'defects': inner(np.abs(residual), X).tolist(),
            'entries': entries.tolist(),
            'triangle': np.asarray(np.linalg.qr(np.vstack(triangles), 'r')).tolist(),
        }

    def weigh(self, weight: PETSc.Mat) -> Array:
        W = self.in_user_units(self.Q)
        return inner(W, times(weight, W))

    def gain(self, coefficients: Array) -> Array:
        """Kᵀ in balanced units. They are powers of two, so the user's gain has the same digits."""
        return self.Q @ coefficients

    def close_loop(self, coefficients: Array, left: Array, right: Array) -> Message:
        """Projects A − BK, for the very doubles of K, and measures what that leaves. It takes nothing from S."""
        Kt, Y, P = self.gain(coefficients), self.Y @ left, self.X @ right
        inputs, feedback, mass = inner(self.B, Y), inner(Kt, P), times(self.E, Y, True)
        image = times(self.A, Y, True) - Kt @ inputs
        loop = np.linalg.solve(inner(P, mass), inner(P, image)).T
        left_residual = image - mass @ loop.T
        right_residual = times(self.A, P) - self.B @ feedback - times(self.E, P) @ loop
        return {
            'loop': loop.tolist(),
            'residuals': (column_norms(left_residual) / column_norms(Y)).tolist(),
            'feedbackNorm': float(column_norms(Kt) @ column_norms(self.B)),
            'coupling': inner(left_residual, right_residual).tolist(),
            'entries': (inner(np.abs(Y), np.abs(self.B)) @ inner(np.abs(Kt), np.abs(P))).tolist(),
        }
