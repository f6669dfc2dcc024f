// The layout is that of the manual page of MatLoad. The engine's tests read files that PETSc itself wrote.
export const [MATRIX, VECTOR] = [1211216, 1211214];

export function petscBytes(integers, values, width = 4) {
  const bytes = Buffer.alloc(width * integers.length + 8 * values.length);
  integers.forEach((k, i) => (width === 4 ? bytes.writeInt32BE(k, 4 * i) : bytes.writeBigInt64BE(BigInt(k), 8 * i)));
  values.forEach((x, i) => bytes.writeDoubleBE(x, width * integers.length + 8 * i));
  return bytes;
}
