/** 10²² is the last power of ten that is a double. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
const MOST_TAIL_DIGITS = 6;
/** Far above the relative error of the correction below, which is a few roundings. */
const DOUBT = 2 ** -30;

const upperHalf = (x: number): number => {
  const spread = 134217729 * x;
  return spread - (spread - x);
};

/** a·b less its rounded value, exactly (Dekker). */
function productError(a: number, b: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/**
 * The double nearest to (head·10^tailDigits + tail)·10^exponent, for a whole head below 2⁵³; NaN where this quick way
 * cannot be sure of it. Making a string of each number for the runtime to parse takes most of a large file's time.
 */
export function nearestDouble(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (!(Math.abs(exponent) < POWERS_OF_TEN.length) || tailDigits > MOST_TAIL_DIGITS) return NaN;
  const power = POWERS_OF_TEN[Math.abs(exponent)];
  // Both operands are exact, so the result is rounded once.
  if (tailDigits === 0) return exponent < 0 ? head / power : head * power;
  if (exponent > 0) return NaN;
  // The digits are exactly high + low; the remainder of dividing them corrects the rounded quotient.
  const high = head * POWERS_OF_TEN[tailDigits];
  const low = productError(head, POWERS_OF_TEN[tailDigits]) + tail;
  const quotient = high / power;
  const correction = (high - quotient * power - productError(quotient, power) + low) / power;
  const nearest = quotient + correction * (1 + DOUBT);
  return nearest === quotient + correction * (1 - DOUBT) ? nearest : NaN;
}
