"""Times `--subspace slepc` on a plant in PETSc files, and checks its gain with SciPy.

    python3 bench/cluster.py heat|spots SIDE FOLDER [OPTION...]

The files are written to FOLDER once, and kept. The options go to `polewright design`.
It needs Linux and `npm run build`.
"""
from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, eigs

CLI = Path(__file__).parent.parent / 'dist' / 'cli.mjs'
PETSC_MATRIX = 1211216
# The modes of the hot spots fall to 1e-8 within this corner of the cube, so SciPy can check them there alone.
CORNER = 56
SPOTS = [(22, 22, 22), (32, 24, 26), (24, 32, 30)]


def second_difference(side: int) -> sp.spmatrix:
    return sp.diags([1.0, -2.0, 1.0], [-1, 0, 1], (side, side))


def boxes(side: int, centres: list[tuple[int, int, int]], reach: int) -> sp.spmatrix:
    """A column for each centre, which is 1 on the box around it."""
    def along(centre: int) -> sp.spmatrix:
        return sp.csr_matrix((abs(np.arange(side) - centre) <= reach)[:, None], dtype=float)
    return sp.hstack([sp.kron(sp.kron(along(i), along(j)), along(k)) for i, j, k in centres], 'csr')


def heat(side: int) -> tuple[sp.spmatrix, sp.spmatrix]:
    """Heat with growth in the unit cube: four unstable modes, and as stiff as the mesh is fine."""
    D = second_difference(side) * (side + 1) ** 2
    a, b, c = side // 4, side // 3, 3 * side // 4
    centres = [(a, b, b), (c, a, b), (b, a, c)]
    return sp.kronsum(sp.kronsum(1.2 * D, 1.1 * D), D) + 70 * sp.identity(side**3), boxes(side, centres, side // 8)


def spots(side: int) -> tuple[sp.spmatrix, sp.spmatrix]:
    """A cooled solid that grows with its mesh, with three hot spots and a cooler on each. It is not stiff."""
    D, B = second_difference(side), boxes(side, SPOTS, 1)
    return sp.kronsum(sp.kronsum(D, D, 'csr'), D, 'csr') + sp.diags(B @ np.array([3.2, 3.0, 2.8]) - 1), B


def write_petsc(path: Path, M: sp.spmatrix) -> None:
    M = M.tocsr()
    M.eliminate_zeros()
    M.sort_indices()
    with path.open('wb') as file:
        for integers in [PETSC_MATRIX, *M.shape, M.nnz], np.diff(M.indptr), M.indices:
            np.asarray(integers, '>i4').tofile(file)
        M.data.astype('>f8').tofile(file)


def note_peaks(pid: int, peaks: dict[int, tuple[str, int]]) -> None:
    """The most memory, in kB, that the process and each of its descendants has held."""
    with contextlib.suppress(OSError, IndexError):
        process = Path(f'/proc/{pid}')
        words = (process / 'cmdline').read_text().split('\0')
        role = 'node' if str(CLI) in words else 'rank' if words[2].endswith('main.py') else 'other'
        peaks[pid] = role, int((process / 'status').read_text().split('VmHWM:')[1].split()[0])
        for child in (process / f'task/{pid}/children').read_text().split():
            note_peaks(int(child), peaks)


def design(folder: Path, name: str, options: list[str]) -> Any:
    command = ['node', str(CLI), 'design', f'{name}_A.petsc', '--with', f'B={name}_B.petsc', '--out', 'K.npy', '--json']
    peaks: dict[int, tuple[str, int]] = {}
    start = time.monotonic()
    with (folder / 'report.json').open('w') as output:
        process = subprocess.Popen([*command, *options], cwd=folder, stdout=output)
        while process.poll() is None:
            note_peaks(process.pid, peaks)
            time.sleep(0.05)
    node, ranks = (sum(size for role, size in peaks.values() if role == each) * 1024e-6 for each in ('node', 'rank'))
    print(f'{name} {" ".join(options)}: {time.monotonic() - start:.1f} s, Node {node:.0f} MB, ranks {ranks:.0f} MB')
    return json.loads((folder / 'report.json').read_text())


def miss_of_poles(kind: str, side: int, K: Any, achieved: list[list[float]]) -> float:
    """For `spots`, against ARPACK on the loop in the corner. For `heat`, against the modes' closed forms."""
    if kind == 'spots':
        A, B = spots(CORNER)
        K = K.reshape(-1, side, side, side)[:, :CORNER, :CORNER, :CORNER].reshape(len(K), -1)
        poles = eigs(LinearOperator(A.shape, lambda x: A @ x - B @ (K @ x)), 6, which='LR', v0=B @ np.ones(3))[0]
    else:
        A, B = heat(side)
        waves = np.sin(np.outer([1, 2], np.arange(1, side + 1)) * np.pi / (side + 1)) * np.sqrt(2 / (side + 1))
        shapes = (0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)
        V = np.stack([np.kron(np.kron(waves[i], waves[j]), waves[k]) for i, j, k in shapes], 1)
        poles = np.linalg.eigvals(V.T @ (A @ V - B @ (K @ V)))
    return float(max(min(abs(pole / complex(*z) - 1) for pole in poles) for z in achieved))


def main(kind: str, side: int, folder: Path, options: list[str]) -> None:
    name = f'{kind}_{side}'
    if not (folder / f'{name}_B.petsc').exists():
        for role, M in zip('AB', {'heat': heat, 'spots': spots}[kind](side)):
            write_petsc(folder / f'{name}_{role}.petsc', M)
    report = design(folder, name, options)
    print(' ', report['status'], *report['notes'][:1], *(finding['message'] for finding in report['findings']))
    if report['status'] != 'failed':
        miss = miss_of_poles(kind, side, np.load(folder / 'K.npy', 'r'), report['achieved'])
        print(f'  {len(report["moved"])} modes moved; SciPy finds their poles within {miss:.0e}')


if __name__ == '__main__':
    main(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]), sys.argv[4:])
