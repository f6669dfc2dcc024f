"""Arnoldi's process from a random start, whose polynomial shows Node where no further mode can lie.

It shares neither vectors nor a test of convergence with the Krylov-Schur runs, whose misses it is there to catch.
"""
from __future__ import annotations

import math

import numpy as np
from slepc4py import SLEPc

from blocks import Array, column_norms, gaussian, inner, vector
from messages import Message
from operators import Operator

# What is left of a vector that lies in the space already, as a share of the operator's norm.
BREAKDOWN = 1e-14


class Arnoldi:
    def __init__(self, operator: Operator, locked: Array, capacity: int, seed: int) -> None:
        self.operator, self.locked, self.capacity = operator, locked, capacity
        self.parts = 2 if operator.is_complex else 1
        self.H = np.zeros((capacity + 1, capacity))
        self.steps, self.norm = 0, 0.0
        self.basis = SLEPc.BV().create()
        self.basis.setSizes((self.parts * len(locked), operator.size), capacity + 1)
        self.basis.setType(SLEPc.BV.Type.SVEC)
        self.newest = gaussian(self.parts * len(locked), 1, seed)[:, 0]
        self.deflate(self.newest)
        self.newest /= column_norms(self.newest)

    def deflate(self, w: Array) -> None:
        for part in w.reshape(self.parts, -1):
            part -= self.locked @ inner(self.locked, part)

    def step(self) -> bool:
        """False at a breakdown, when the space holds every mode that is left."""
        j = self.steps
        with vector(self.newest, self.operator.size) as v:
            self.basis.insertVec(j, v)
        self.basis.setActiveColumns(0, j + 1)
        w = self.operator.apply(self.newest)
        self.norm = max(self.norm, float(column_norms(w)))
        self.H[:, j] = 0
        for _ in range(2):
            with vector(w, self.operator.size) as v:
                coefficients = np.asarray(self.basis.dotVec(v))
                self.basis.multVec(-1, 1, v, coefficients)
            self.H[:j + 1, j] += coefficients
            self.deflate(w)
        length, least = float(column_norms(w)), max(BREAKDOWN * self.norm, math.ulp(0))
        self.H[j + 1, j] = max(length, least)
        self.newest, self.steps = w / self.H[j + 1, j], j + 1
        return length > least

    def expand(self, steps: int) -> Message:
        """A full basis starts again from its newest vector, so the polynomials of successive cycles multiply."""
        if self.steps == self.capacity:
            self.steps = 0
        goes_on = all(self.step() for _ in range(min(steps, self.capacity - self.steps)))
        m = self.steps
        values, vectors = np.linalg.eig(self.H[:m, :m])
        return {
            'roots': [{'re': float(z.real), 'im': float(z.imag)} for z in values],
            'residuals': (self.H[m, m - 1] * np.abs(vectors[-1])).tolist(),
            'logNorms': float(np.log(np.diag(self.H, -1)[:m]).sum()),
            'norm': self.norm,
            'endsCycle': m == self.capacity,
            'isExhausted': not goes_on,
        }

    def destroy(self) -> None:
        self.basis.destroy()
