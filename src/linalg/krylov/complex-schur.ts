import { type Complex, complex, distance, minus, modulus, over, plus, times } from '../complex';
import { type ComplexDense, EPSILON, at, copy, frobeniusNorm, identity, put, zeros } from '../dense/matrix';
import { ConvergenceError } from '../errors';

/** H = Z T Zᴴ with T upper triangular. Meant for the few dozen rows of a Krylov projection. */
export interface ComplexSchur {
  T: ComplexDense;
  Z: ComplexDense;
}

const SWEEPS_PER_EIGENVALUE = 60;

export const entryOf = (M: ComplexDense, i: number, j: number): Complex => complex(at(M.re, i, j), at(M.im, i, j));
const copyOf = (M: ComplexDense): ComplexDense => ({ re: copy(M.re), im: copy(M.im) });

export function putEntry(M: ComplexDense, i: number, j: number, value: Complex): void {
  put(M.re, i, j, value.re);
  put(M.im, i, j, value.im);
}

/** (x, y) ← (c·x + s·y, c·y − s̄·x) for two runs of `count` entries that lie `stride` apart. */
function mix(M: ComplexDense, x: number, y: number, count: number, stride: number, c: number, s: Complex): void {
  const re = M.re.data;
  const im = M.im.data;
  const { re: sRe, im: sIm } = s;
  for (; count > 0; count--, x += stride, y += stride) {
    const xRe = re[x];
    const xIm = im[x];
    const yRe = re[y];
    const yIm = im[y];
    re[x] = c * xRe + sRe * yRe - sIm * yIm;
    im[x] = c * xIm + sRe * yIm + sIm * yRe;
    re[y] = c * yRe - sRe * xRe - sIm * xIm;
    im[y] = c * yIm - sRe * xIm + sIm * xRe;
  }
}

/**
 * The similarity by the rotation of positions k and k + 1 that takes (a, b) to (r, 0). The two rows are zero before
 * column `left`, and the two columns from row `height` on.
 */
function rotate({ T, Z }: ComplexSchur, k: number, a: Complex, b: Complex, left: number, height: number): void {
  const n = T.re.rows;
  const sizeA = modulus(a);
  const sizeB = modulus(b);
  if (sizeB === 0) return;
  const length = Math.hypot(sizeA, sizeB);
  const phase = sizeA === 0 ? complex(1) : complex(a.re / sizeA, a.im / sizeA);
  const c = sizeA / length;
  const s = times(phase, complex(b.re / length, -b.im / length));
  const adjoint = complex(s.re, -s.im);
  mix(T, k + left * n, k + 1 + left * n, n - left, n, c, s);
  mix(T, k * n, (k + 1) * n, height, 1, c, adjoint);
  mix(Z, k * n, (k + 1) * n, n, 1, c, adjoint);
}

function annihilate(form: ComplexSchur, row: number, col: number, height: number): void {
  rotate(form, row - 1, entryOf(form.T, row - 1, col), entryOf(form.T, row, col), col, height);
  putEntry(form.T, row, col, complex(0));
}

function squareRoot(z: Complex): Complex {
  const size = Math.sqrt(modulus(z));
  const angle = Math.atan2(z.im, z.re) / 2;
  return complex(size * Math.cos(angle), size * Math.sin(angle));
}

/** The eigenvalue of the 2×2 block that ends at `last` which is nearer to its last entry. */
function wilkinsonShift(T: ComplexDense, last: number): Complex {
  const corner = entryOf(T, last, last);
  const half = times(minus(entryOf(T, last - 1, last - 1), corner), complex(0.5));
  const coupling = times(entryOf(T, last - 1, last), entryOf(T, last, last - 1));
  const root = squareRoot(plus(times(half, half), coupling));
  const larger = modulus(plus(half, root)) > distance(half, root) ? plus(half, root) : minus(half, root);
  return modulus(larger) === 0 ? corner : minus(corner, over(coupling, larger));
}

/** Single-shift QR. The entries of H should be of order 1 or less. */
export function complexSchur(H: ComplexDense): ComplexSchur {
  const n = H.re.rows;
  const form = { T: copyOf(H), Z: { re: identity(n), im: zeros(n, n) } };
  const { T } = form;
  const size = (i: number, j: number): number => Math.abs(at(T.re, i, j)) + Math.abs(at(T.im, i, j));
  const negligible = EPSILON ** 2 * Math.hypot(frobeniusNorm(H.re), frobeniusNorm(H.im));
  const splits = (k: number): boolean => size(k, k - 1) <= EPSILON * (size(k, k) + size(k - 1, k - 1)) + negligible;
  for (let col = 0; col < n - 2; col++) for (let row = n - 1; row > col + 1; row--) annihilate(form, row, col, n);

  for (let last = n - 1, sweeps = 0; last > 0;) {
    let first = last;
    while (first > 0 && !splits(first)) first--;
    if (first > 0) putEntry(T, first, first - 1, complex(0));
    if (first === last) {
      last--;
      sweeps = 0;
      continue;
    }
    if (++sweeps > SWEEPS_PER_EIGENVALUE) {
      throw new ConvergenceError(`The QR iteration for a Ritz value took more than ${SWEEPS_PER_EIGENVALUE} sweeps.`);
    }
    const offCycle = complex(sweeps % 10 === 0 ? size(last, last - 1) : 0);
    const top = minus(entryOf(T, first, first), plus(wilkinsonShift(T, last), offCycle));
    rotate(form, first, top, entryOf(T, first + 1, first), first, Math.min(first + 2, last) + 1);
    for (let k = first + 1; k < last; k++) annihilate(form, k + 1, k - 1, Math.min(k + 2, last) + 1);
  }
  return form;
}

/** Moves the marked eigenvalues to the front, in their order. */
export function reorderComplexSchur({ T, Z }: ComplexSchur, leading: readonly boolean[]): ComplexSchur {
  const form = { T: copyOf(T), Z: copyOf(Z) };
  let placed = 0;
  leading.forEach((marked, position) => {
    if (!marked) return;
    for (let k = position - 1; k >= placed; k--) {
      const gap = minus(entryOf(form.T, k + 1, k + 1), entryOf(form.T, k, k));
      const coupling = entryOf(form.T, k, k + 1);
      const areTwins = modulus(gap) === 0 && modulus(coupling) === 0;
      rotate(form, k, coupling, areTwins ? complex(1) : gap, k, k + 2);
      putEntry(form.T, k + 1, k, complex(0));
    }
    placed++;
  });
  return form;
}

/** The modulus of the last entry of each unit eigenvector. */
export function lastComponents({ T, Z }: ComplexSchur): number[] {
  const n = T.re.rows;
  const smallest = EPSILON * Math.hypot(frobeniusNorm(T.re), frobeniusNorm(T.im)) || 1;
  return Array.from({ length: n }, (_, j) => {
    const x: Complex[] = new Array(j + 1).fill(complex(1));
    let length = 1;
    for (let i = j - 1; i >= 0; i--) {
      let sum = complex(0);
      for (let k = i + 1; k <= j; k++) sum = plus(sum, times(entryOf(T, i, k), x[k]));
      const gap = minus(entryOf(T, j, j), entryOf(T, i, i));
      x[i] = over(sum, modulus(gap) < smallest ? complex(smallest) : gap);
      length = Math.hypot(length, modulus(x[i]));
    }
    const last = x.reduce((sum, value, k) => plus(sum, times(entryOf(Z, n - 1, k), value)), complex(0));
    return Number.isFinite(length) ? modulus(last) / length : 1;
  });
}
