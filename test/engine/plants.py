"""Plants for the tests of the engine, and SciPy's word on their gains.

    plants.py write NAME...             writes NAME.mat, and with PETSc's own writer NAME_A.petsc and so on
    plants.py poles NAME GAIN [dual]    prints every finite pole of the closed loop, by dense QZ
"""
import json
import sys

import numpy as np
import scipy.io
import scipy.linalg
import scipy.sparse as sp
from petsc4py import PETSc


def band(n, *entries):
    return sp.diags(entries, [-1, 0, 1], (n, n), dtype=float)


def on_grid(*parts):
    """The sum of operators that each act along one axis."""
    return parts[0] if len(parts) == 1 else sp.kronsum(on_grid(*parts[1:]), parts[0])


def inputs(n, m):
    return np.random.default_rng(1).standard_normal((n, m))


def cube(side=8):
    """Its unstable modes are a simple and a triple one."""
    second = band(side, 1, -2, 1) * (side + 1) ** 2
    return on_grid(second, second, second) + 70 * sp.identity(side**3), inputs(side**3, 4), None


def mirrored_onto_kept(side=8):
    """The mirror image of its least unstable mode, a triple one, is a mode already."""
    waves = 4 * (side + 1) ** 2 * np.sin(np.array([1, 2]) * np.pi / (2 * side + 2)) ** 2
    A, B, _ = cube(side)
    return A + (1.5 * waves.sum() - 70) * sp.identity(side**3), B, None


def uniform_cube():
    """A symmetric input cannot reach the triple mode."""
    A, B, _ = cube()
    return A, np.ones((len(B), 1)), None


def recirculation(side=22):
    """Convection round a vortex, with diffusion and growth, which has an unstable pair."""
    grid = np.linspace(-1, 1, side + 2)[1:-1]
    second, first = band(side, 1, -2, 1) * (side + 1) ** 2, band(side, -1, 0, 1) * (side + 1)
    across, along = sp.diags(1 - grid**2) @ first, sp.diags(grid)
    vortex = sp.kron(across, along) - sp.kron(along, across)
    return 0.005 * on_grid(second, second) - vortex + 0.6 * sp.identity(side**2), inputs(side**2, 3), None


def finite_elements(side=18):
    """Convection, diffusion and growth on bilinear elements, with a consistent mass matrix."""
    mass, stiffness = band(side, 1, 4, 1) / (6 * side + 6), band(side, -1, 2, -1) * (side + 1)
    E = sp.kron(mass, mass)
    A = 66.25 * E - sp.kron(stiffness + band(side, -2.5, 0, 2.5), mass) - 1.1 * sp.kron(mass, stiffness)
    return A, E @ inputs(side**2, 2), E


def crank_nicolson(step=0.01):
    A, B, E = finite_elements()
    return E + step / 2 * A, step * B, E - step / 2 * A


def hidden_pair():
    """The pair 0.05 ± 90i lies further from the origin than 300 stable modes."""
    A = sp.block_diag([band(400, 30, -61, 30), [[0.05, 90], [-90, 0.05]]]).tolil()
    A[0, 400] = 1
    return A, inputs(402, 2), None


def bad_units(orders=12):
    """`finite_elements` with each state and each equation in a unit of its own, across many orders of magnitude."""
    A, B, E = finite_elements()
    exponents = np.random.default_rng(2).uniform(-orders / 2, orders / 2, (2, len(B)))
    left, right = (sp.diags(10**each) for each in exponents)
    return left @ A @ right, left @ B, left @ E @ right


def odd_units():
    return bad_units(4)


def stiff_rod(n=200_000):
    """Products alone would take many minutes on it."""
    return band(n, 1, -2, 1) * n**2 + 20 * sp.identity(n), inputs(n, 1), None


def algebraic():
    """Heat on a rod, of which every third cell has no capacity."""
    capacities = np.resize([1.0, 1.0, 0.0], 300)
    return band(300, 1, -2, 1) * 301**2 + 45 * sp.identity(300), inputs(300, 2), sp.diags(capacities)


def write(name):
    A, B, E = globals()[name]()
    parts = {role: sp.csr_matrix(M) for role, M in zip('ABCE', (A, B, B.T, E)) if M is not None}
    scipy.io.savemat(f'{name}.mat', parts)
    for role, M in parts.items():
        M.sort_indices()
        viewer = PETSc.Viewer().createBinary(f'{name}_{role}.petsc', 'w')
        PETSc.Mat().createAIJ(M.shape, csr=(M.indptr, M.indices, M.data)).view(viewer)
        viewer.destroy()


def read_gain(path):
    if path.endswith('.npy'):
        return np.load(path)
    return PETSc.Mat().load(PETSc.Viewer().createBinary(path)).convert('dense').getDenseArray().copy()


def poles(name, path, dual=None):
    A, B, E = globals()[name]()
    gain = read_gain(path)
    loop = A.toarray() - (gain @ B.T if dual else B @ gain)
    if E is not None:
        # With a unit diagonal in E, balancing can take out the units of the states.
        weights = 1 / np.where(E.diagonal() != 0, E.diagonal(), 1)[:, None]
        loop, (units, _) = scipy.linalg.matrix_balance(weights * loop, permute=False, separate=True)
        E = weights * E.toarray() * units / units[:, None]
    print(json.dumps([[z.real, z.imag] for z in scipy.linalg.eigvals(loop, E) if abs(z) < 1e12]))


if __name__ == '__main__':
    if sys.argv[1] == 'write':
        for each in sys.argv[2:]:
            write(each)
    else:
        poles(*sys.argv[2:])
