import { seededRandom } from '../../src/linalg/random';

const MAT = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14, sparseClass: 5, doubleClass: 6 };

function element(type, array) {
  const bytes = Buffer.from(array.buffer, array.byteOffset, array.byteLength);
  return Buffer.concat([
    Buffer.from(Uint32Array.of(type, bytes.length).buffer),
    bytes,
    Buffer.alloc(-bytes.length & 7),
  ]);
}

/** A MAT file of level 5. A matrix is { rows, cols, values }, and with `rowIndices` and `starts` it is sparse. */
function matFile(variables) {
  const header = Buffer.from(`${'MATLAB 5.0 MAT-file'.padEnd(124)}\x00\x01IM`, 'latin1');
  const matrices = Object.entries(variables).map(([name, { rows, cols, values, rowIndices, starts }]) => {
    const parts = [
      element(MAT.uint32, starts ? Uint32Array.of(MAT.sparseClass, values.length) : Uint32Array.of(MAT.doubleClass, 0)),
      element(MAT.int32, Int32Array.of(rows, cols)),
      element(MAT.int8, Buffer.from(name)),
      ...(starts ? [rowIndices, starts].map((indices) => element(MAT.int32, Int32Array.from(indices))) : []),
      values instanceof Int8Array ? element(MAT.int8, values) : element(MAT.double, Float64Array.from(values)),
    ];
    return element(MAT.matrix, Buffer.concat(parts));
  });
  return Buffer.concat([header, ...matrices]);
}

/** u' = u_xx + 1.3 u_yy + 96 u on a side × side grid with two heaters, and its four unstable modes in closed form. */
export function heatedPlate(side) {
  const [n, h] = [side * side, 1 / (side + 1)];
  const [alongX, alongY, reaction] = [1 / h ** 2, 1.3 / h ** 2, 96];
  const A = { rows: n, cols: n, values: [], rowIndices: [], starts: [0] };
  const B = { rows: n, cols: 2, values: new Float64Array(2 * n) };
  for (let k = 0; k < n; k++) {
    const [i, j] = [k % side, Math.floor(k / side)];
    const entries = [
      [j > 0, k - side, alongY],
      [i > 0, k - 1, alongX],
      [true, k, reaction - 2 * (alongX + alongY)],
      [i < side - 1, k + 1, alongX],
      [j < side - 1, k + side, alongY],
    ];
    for (const [, row, value] of entries.filter(([exists]) => exists)) {
      A.rowIndices.push(row);
      A.values.push(value);
    }
    A.starts.push(A.values.length);
    const heater = (x, y) => Math.exp(-40 * (((i + 1) * h - x) ** 2 + ((j + 1) * h - y) ** 2));
    [B.values[k], B.values[n + k]] = [heater(0.3, 0.2), heater(0.8, 0.35)];
  }
  const wave = (number) => 4 * Math.sin((number * Math.PI * h) / 2) ** 2;
  const mode = (p, q) => reaction - alongX * wave(p) - alongY * wave(q);
  return { file: matFile({ A, B }), unstable: [mode(1, 1), mode(2, 1), mode(1, 2), mode(2, 2)] };
}

/** A small file whose dense eigenvalue problem keeps any machine busy for many seconds. */
export function slowPlant(n = 3000) {
  const random = seededRandom(1);
  const matrix = (cols) => ({ rows: n, cols, values: new Int8Array(n * cols).map(() => 1 + 9 * random()) });
  return matFile({ A: matrix(n), B: matrix(1) });
}
