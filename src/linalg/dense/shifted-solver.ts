import { type Complex, modulus } from '../complex';
import { Block } from '../wasm/block';
import { column, type ComplexDense, EPSILON, zeros } from './matrix';

const LARGEST_SOLUTION = 1e290;

/** Solves with H − shift·I in O(n²), reading nothing below the subdiagonal of H. It allocates in H's workspace. */
export class ShiftedSolver {
  /** ‖H‖_F */
  readonly norm: number = 0;
  private readonly work: number;

  constructor(readonly H: Block) {
    const { workspace, rows: n } = H;
    for (let j = 0; j < n; j++) {
      this.norm = Math.hypot(this.norm, workspace.kernels.norm2(Math.min(n, j + 2), H.addressOf(0, j)));
    }
    this.work = workspace.allocate(8 * 7 * n);
  }

  /** The solver for Hᵀ with its rows and columns in reverse order, which is upper Hessenberg again. */
  flipped(): ShiftedSolver {
    const { workspace, rows: n, address, ld } = this.H;
    const F = Block.allocate(workspace, n, n);
    workspace.kernels.flipHessenberg(n, address, ld, F.address);
    return new ShiftedSolver(F);
  }

  /**
   * Overwrites x = [re, im] with the solution for the leading block of H that has as many rows, times the returned
   * scale, which prevents overflow. A pivot that is zero to rounding is raised, as inverse iteration needs.
   */
  solveInPlace(shift: Complex, x: Block): number {
    const { workspace, address, ld } = this.H;
    const floor = Math.max(1e-300, EPSILON * Math.max(modulus(shift), EPSILON * this.norm));
    return workspace.kernels.solveShifted(x.rows, address, ld, shift.re, shift.im, floor, x.address, this.work);
  }

  /** With `reversed`, B and the solution have their rows in reverse order. One too large for doubles is scaled down. */
  solve(shift: Complex, B: ComplexDense, { reversed = false } = {}): ComplexDense {
    const { workspace, rows: n } = this.H;
    const X = { re: zeros(n, B.re.cols), im: zeros(n, B.re.cols) };
    workspace.scoped(() => {
      const x = Block.allocate(workspace, n, 2);
      const re = workspace.doublesAt(x.address, n);
      const im = workspace.doublesAt(x.addressOf(0, 1), n);
      const orient = (part: Float64Array): Float64Array => (reversed ? part.toReversed() : part);
      for (let j = 0; j < B.re.cols; j++) {
        re.set(orient(column(B.re, j)));
        im.set(orient(column(B.im, j)));
        const scale = this.solveInPlace(shift, x);
        if (scale < 1) {
          const room = LARGEST_SOLUTION / Math.max(1, workspace.kernels.maxAbs(2 * n, x.address));
          workspace.kernels.scaleVector(2 * n, Math.min(1 / scale, room), x.address);
        }
        column(X.re, j).set(orient(re));
        column(X.im, j).set(orient(im));
      }
    });
    return X;
  }
}
