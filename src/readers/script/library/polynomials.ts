import { eigenvaluesOf } from './algebra';
import { spendFlops } from './effort';
import { combine } from './elementwise';
import {
  asRow,
  blank,
  complexEntries,
  complexRow,
  matrixShape,
  ordered,
  realDense,
  rearranged,
  rowOf,
  scalar,
  tabulate,
  type Tensor,
  widerType,
} from './tensor';

/** Coefficients are rows, highest power first. */
export function convolve(a: Tensor, b: Tensor): Tensor {
  spendFlops(20 * ordered(a).re.length * ordered(b).re.length);
  const shape = { rows: 1, cols: Math.max(0, a.re.length + b.re.length - 1), rank: 1 };
  const result = blank(shape, widerType(a.type, b.type), Boolean(a.im ?? b.im));
  for (let i = 0; i < a.re.length; i++) {
    for (let j = 0; j < b.re.length; j++) {
      const [imA, imB] = [a.im?.[i] ?? 0, b.im?.[j] ?? 0];
      result.re[i + j] += a.re[i] * b.re[j] - imA * imB;
      if (result.im) result.im[i + j] += a.re[i] * imB + imA * b.re[j];
    }
  }
  return result;
}

export function paddedTo(p: Tensor, length: number): Tensor {
  return rearranged(p, { rows: 1, cols: length, rank: 1 }, (_, j) => Math.max(-1, j - length + p.re.length));
}

export function addPolynomials(a: Tensor, b: Tensor): Tensor {
  const length = Math.max(a.re.length, b.re.length);
  return combine('+', paddedTo(a, length), paddedTo(b, length));
}

export function withoutLeadingZeros(p: Tensor): Tensor {
  const first = realDense(p).data.findIndex((x) => x !== 0);
  return first < 0 ? rowOf([0]) : rowOf(p.re.subarray(first));
}

export function fromRoots(roots: Tensor): Tensor {
  const values = complexEntries(roots);
  const p = values.reduce(
    (sum, { re, im }) =>
      convolve(
        sum,
        complexRow([
          { re: 1, im: 0 },
          { re: -re, im: -im },
        ]),
      ),
    rowOf([1]),
  );
  const listed = (sign: number): string =>
    values
      .map(({ re, im }) => `${re} ${sign * im}`)
      .sort()
      .join();
  return listed(1) === listed(-1) ? { ...p, im: undefined } : p;
}

/** With the negated coefficients in the first row. */
export function companion(p: Tensor): Tensor {
  const { data } = realDense(p);
  const n = Math.max(0, data.length - 1);
  return tabulate(matrixShape(n, n), (i, j) => (i === 0 ? 0 - data[j + 1] / data[0] : Number(i === j + 1)));
}

export function rootsOf(p: Tensor): Tensor {
  const roots = asRow(eigenvaluesOf(companion(withoutLeadingZeros(p))));
  return { ...roots, unordered: roots.re.length > 1 };
}

export function evaluatePolynomial(p: Tensor, x: Tensor): Tensor {
  const coefficient = (k: number): Tensor => rearranged(p, scalar(0), () => k);
  return p.re.reduce((sum, _, k) => combine('+', combine('*', sum, x), coefficient(k)), combine('*', x, scalar(0)));
}
