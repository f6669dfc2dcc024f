import { complex, type Complex, distance } from '../../../../linalg/complex';
import { type ComplexDense, transpose } from '../../../../linalg/dense/matrix';
import { CapacityError } from '../../../../linalg/errors';
import type { ProductPencil } from '../../../../linalg/krylov/chebyshev/block-operator';
import { levelOf } from '../../../../linalg/krylov/chebyshev/polynomial';
import { solveByProducts } from '../../../../linalg/krylov/chebyshev/resolvent';
import type { PartialSchur } from '../../../../linalg/krylov/partial-schur';
import { makeRoom } from '../../../../linalg/wasm/reclaim';
import { Workspace } from '../../../../linalg/wasm/workspace';
import type { Filter } from './filter-design';

const MAX_STEPS = 10_000;
/** The copies of its right-hand side that a solve holds. */
const SOLVE_BLOCKS = 4;
/** The residual of a solve, over its right-hand side. */
const SOLVED = { rough: 1e-2, full: 1e-11 };
/** Places for the shift of rough solves, in gaps beyond the filter's targets. The one furthest from any mode is taken. */
const SHIFT_GAPS = [1.5, 1.75, 2, 2.25, 2.5];

const unsolvable = (): CapacityError =>
  new CapacityError(
    `No solve is possible: the plant is not factored, and ${MAX_STEPS} products do not suffice at this shift.`,
  );

/** The solves that follow a search by products, on the modes that it locked and the ellipse that it ended with. */
export class ProductSolver {
  constructor(
    private readonly pencil: ProductPencil,
    private readonly locked: PartialSchur,
    private readonly filter: Filter,
  ) {}

  /** Near the wanted modes, and far enough from the others for a rough solve to be short. */
  nearbyShift(): Complex {
    const { target, gap } = this.filter;
    const clearance = (z: Complex): number => Math.min(...this.locked.modes.map((mode) => distance(mode, z)));
    const shifts = SHIFT_GAPS.map((gaps) => complex(target + gaps * gap));
    return shifts.reduce((best, z) => (clearance(z) > clearance(best) ? z : best));
  }

  /** (A − σE)⁻¹B for the pencil as it was before scaling. Throws CapacityError for a shift among the unknown modes. */
  solve(shift: Complex, B: ComplexDense, rough: boolean): ComplexDense {
    const { directions, T, modes } = this.locked;
    const { foci, level } = this.filter;
    const tolerance = SOLVED[rough ? 'rough' : 'full'];
    if (!((levelOf(foci, shift) - level) * MAX_STEPS > -Math.log(tolerance))) throw unsolvable();
    const deflation = { Q: directions.map(({ q }) => q), S: transpose(T), modes, foci };
    makeRoom(SOLVE_BLOCKS * B.re.data.byteLength);
    const workspace = new Workspace();
    try {
      const X = solveByProducts(workspace, this.pencil, deflation, shift, B, { tolerance, maxSteps: MAX_STEPS });
      if (!X) throw unsolvable();
      return X;
    } finally {
      workspace.release();
    }
  }
}
