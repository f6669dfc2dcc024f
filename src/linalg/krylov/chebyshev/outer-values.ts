import type { Dense } from '../../dense/matrix';
import type { Random } from '../../random';
import type { Workspace } from '../../wasm/workspace';
import { KrylovSchur, type RitzValue } from '../krylov-schur';
import { UNTRANSFORMED } from '../operator';

/** Enough to place the ends of a spectrum to about a hundredth of its width. */
const STEPS = 16;

/** The Ritz values of a short Arnoldi run, which outline the spectrum of a real operator. */
export function outerRitzValues(
  workspace: Workspace,
  size: number,
  apply: (x: Dense) => Dense,
  random: Random,
  steps = STEPS,
): RitzValue[] {
  const operator = { size, support: null, isComplex: false, transform: UNTRANSFORMED, apply };
  return workspace.scoped(() =>
    new KrylovSchur(workspace, operator, { capacity: steps, locked: [], random }).expand(steps),
  );
}
