interface Shape {
  readonly rows: number;
  readonly cols: number;
}

const shape = (A: Shape): string => `${A.rows}×${A.cols}`;

export function requireSquare(A: Shape, job: string): void {
  if (A.rows !== A.cols) throw new RangeError(`${job} needs a square matrix, not ${shape(A)}.`);
}

export function requireFit(fits: boolean, job: string, A: Shape, B: Shape): void {
  if (!fits) throw new RangeError(`${job} cannot combine a ${shape(A)} matrix with a ${shape(B)} one.`);
}

/** The power of two nearest to x > 0, kept where its reciprocal is a normal number too. Scaling by it is exact. */
export const nearestPowerOfTwo = (x: number): number => 2 ** Math.max(-1020, Math.min(1020, Math.round(Math.log2(x))));
