import { absoluteDense } from '../../linalg/any-matrix';
import { complex, type Complex, distance, modulus } from '../../linalg/complex';
import { add, at, block, type Dense } from '../../linalg/dense/matrix';
import { multiply, transposeMultiply } from '../../linalg/dense/product';
import type { StandIn } from '../plant/stored-plant';
import { ENTRY_ROUNDING, type ModeBound, SEPARATION } from './error-bounds';

/** For each entry of S, what rounding the stored plant's entries can change in it, and what it is off by. */
export const roundingOfStandIn = ({ defects, entries }: StandIn): Dense => add(defects, entries, ENTRY_ROUNDING);

/** The first-order bound of each mode, from the sums that the ranks took and the packed eigenvectors of S. */
export function boundStandInModes(
  standIn: StandIn,
  values: readonly Complex[],
  vectors: { left: Dense; right: Dense },
  bystanders: readonly Complex[],
): ModeBound[] {
  return values.map((value, k) => {
    const [first, width] = [value.im < 0 ? k - 1 : k, value.im === 0 ? 1 : 2];
    const [y, x] = [vectors.left, vectors.right].map((M) => block(M, 0, first, M.rows, width));
    const parts = transposeMultiply(y, x);
    const overlap =
      width === 1
        ? complex(at(parts, 0, 0))
        : complex(at(parts, 0, 0) - at(parts, 1, 1), at(parts, 0, 1) + at(parts, 1, 0));
    const through = (M: Dense): number =>
      transposeMultiply(absoluteDense(y), multiply(M, absoluteDense(x))).data.reduce((sum, term) => sum + term) /
      modulus(overlap);
    const bound = through(roundingOfStandIn(standIn));
    const radius = bound >= 0 ? bound : Infinity;
    const others = [...values.filter((_, j) => j !== k), ...bystanders];
    const isSimple = others.every((z) => SEPARATION * radius < distance(z, value));
    return { value, radius, growthRadius: isSimple ? radius : Infinity, error: through(standIn.defects), isSimple };
  });
}
