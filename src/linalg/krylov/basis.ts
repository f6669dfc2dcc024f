import { type Complex, complex } from '../complex';
import { type ComplexDense, type Dense, EPSILON, at, column, vectorNorm, zeros } from '../dense/matrix';
import { tuning } from '../wasm/tuning';
import type { Workspace } from '../wasm/workspace';

/** A strip of every basis vector fits in the second-level cache. */
const STRIP_ROWS = 512;
const MAX_BANDS = 16;
/** The Arnoldi relation holds whatever overlap is left, so the last digits of orthogonality are not worth a sweep. */
const OVERLAP = 1e-12;
const MAX_SWEEPS = 5;

export interface Expansion {
  /** The vector's components along the earlier ones. */
  coefficients: Complex[];
  /** The length of what was left, or 0 if only rounding was. */
  remainder: number;
  /** The vector's length before anything was taken from it. */
  length: number;
}

/**
 * Orthonormal vectors in a workspace, all orthogonal to some fixed real ones. A complex vector is two adjacent
 * columns, its real and imaginary parts.
 */
export class Basis {
  size = 0;
  private readonly ld: number;
  private readonly address: number;
  private readonly fixed: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly n: number,
    private readonly parts: 1 | 2,
    capacity: number,
    fixed: readonly Float64Array[],
  ) {
    // An odd number of cache lines, so that the columns do not compete for one set of the cache.
    this.ld = 8 * (Math.ceil(n / 8) | 1);
    this.fixed = fixed.length;
    this.address = workspace.allocate(8 * this.ld * (fixed.length + parts * capacity));
    fixed.forEach((q, j) => this.column(j).set(q));
  }

  /** A copy of `count` vectors from the `first` on. */
  vectors(first: number, count: number, V = zeros(this.n, this.parts * count)): Dense {
    for (let j = 0; j < V.cols; j++) V.data.set(this.column(this.fixed + this.parts * first + j), j * this.n);
    return V;
  }

  /** Appends the part of w that is orthogonal to all the others, at unit length. */
  append(w: Dense): Expansion {
    const { parts } = this;
    const cols = this.fixed + parts * this.size++;
    const { kernels } = this.workspace;
    const added = Array.from({ length: parts }, (_, part) => this.column(cols + part));
    const divide = (by: number): void => added.forEach((x) => kernels.scaleVector(this.n, 1 / by, x.byteOffset));
    added.forEach((x, part) => x.set(column(w, part)));
    const length = Math.hypot(...added.map((x) => kernels.norm2(this.n, x.byteOffset)));
    if (length > 0) divide(length);

    const taken = new Float64Array(cols * parts);
    let { overlap, left } = this.sweep(cols, null);
    for (let sweep = 0; sweep < MAX_SWEEPS && left > EPSILON && vectorNorm(overlap) > OVERLAP * left; sweep++) {
      overlap.forEach((value, i) => (taken[i] += value * length));
      ({ overlap, left } = this.sweep(cols, overlap));
    }
    if (left > EPSILON) divide(left);
    const coefficients = Array.from({ length: this.size - 1 }, (_, j) => {
      const row = this.fixed + parts * j;
      return complex(taken[row], parts === 2 ? taken[cols + row] : 0);
    });
    return { coefficients, remainder: left > EPSILON ? left * length : 0, length };
  }

  /** Replaces all vectors but the last by their combinations V·Z. */
  combine(Z: ComplexDense): void {
    const { workspace, parts, n, fixed } = this;
    const cols = parts * Z.re.rows;
    const kept = parts * Z.re.cols;
    workspace.scoped(() => {
      const real = workspace.doubles(cols * kept);
      for (let j = 0; j < Z.re.cols; j++) {
        for (let i = 0; i < Z.re.rows; i++) {
          const corner = parts * (i + j * cols);
          real[corner] = at(Z.re, i, j);
          if (parts === 1) continue;
          real[corner + cols + 1] = at(Z.re, i, j);
          real[corner + cols] = at(Z.im, i, j);
          real[corner + 1] = -at(Z.im, i, j);
        }
      }
      const scratch = workspace.allocate(8 * STRIP_ROWS * kept * workspace.threads);
      const job = [
        STRIP_ROWS,
        n,
        this.column(fixed).byteOffset,
        this.ld,
        cols,
        real.byteOffset,
        kept,
        scratch,
      ] as const;
      const strips = Math.ceil(n / STRIP_ROWS);
      if (this.isThreaded(cols)) workspace.parallel('krylovCombineTask', strips, ...job);
      else for (let strip = 0; strip < strips; strip++) workspace.kernels.krylovCombineTask(strip, 0, ...job);
    });
    for (let part = 0; part < parts; part++) this.column(fixed + kept + part).set(this.column(fixed + cols + part));
    this.size = Z.re.cols + 1;
  }

  private column(j: number): Float64Array {
    return this.workspace.doublesAt(this.address + 8 * this.ld * j, this.n);
  }

  private isThreaded(cols: number): boolean {
    return this.n * cols >= tuning.parallelWork;
  }

  /** Takes V·C from the new vector, and measures the overlap (in the layout of C) and the length that are left. */
  private sweep(cols: number, C: Float64Array | null): { overlap: Float64Array; left: number } {
    const { workspace, parts, n } = this;
    const all = cols + parts;
    const bandRows = this.isThreaded(cols) ? Math.ceil(n / MAX_BANDS / 8) * 8 : n;
    const bands = Math.ceil(n / bandRows);
    const G = new Float64Array(all * parts);
    workspace.scoped(() => {
      const shares = workspace.doubles(G.length * bands);
      const weights = workspace.doubles(cols * parts);
      if (C) weights.set(C);
      const matrix = [n, this.address, this.ld, cols, parts] as const;
      const job = [bandRows, STRIP_ROWS, ...matrix, C !== null, weights.byteOffset, shares.byteOffset] as const;
      workspace.parallel('krylovSweepTask', bands, ...job);
      for (let i = 0; i < shares.length; i++) G[i % G.length] += shares[i];
    });
    if (parts === 1) return { overlap: G.subarray(0, cols), left: Math.sqrt(G[cols]) };

    const overlap = new Float64Array(2 * cols);
    overlap.set(G.subarray(0, this.fixed));
    overlap.set(G.subarray(all, all + this.fixed), cols);
    for (let j = this.fixed; j < cols; j += 2) {
      const re = G[j] + G[all + j + 1];
      const im = G[all + j] - G[j + 1];
      [overlap[j], overlap[j + 1], overlap[cols + j], overlap[cols + j + 1]] = [re, -im, im, re];
    }
    return { overlap, left: Math.sqrt(G[cols] + G[all + cols + 1]) };
  }
}
