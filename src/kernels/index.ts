// The AssemblyScript entry. Kernels allocate nothing and keep no state in memory: Workspace owns every address.
export { balanceSweep, prepareBalance } from './dense/balance';
export { findBlockStart } from './dense/bulge';
export { compensatedRowTask } from './dense/compensated';
export { doubleShiftQr } from './dense/double-shift';
export { foldSpike, sortOutConverged } from './dense/early-deflation';
export * from './dense/hessenberg';
export { factorLuPanel, luInverseTask, luSolveTask, luStepTask } from './dense/lu';
export * from './dense/matrix-vector';
export { chaseBulges, replayTask } from './dense/multishift';
export * from './dense/product';
export {
  applyReflectorSequence,
  expandReflector,
  extendTriangle,
  factorQrPanel,
  makeReflector,
  pivotedQrTask,
} from './dense/reflector';
export { swapBlocks } from './dense/schur-swap';
export { configureThread } from './dense/scratch';
export { solveShifted } from './dense/shifted-solve';
export { solveSchurSylvester } from './dense/sylvester';
export * from './dense/vector';
export * from './sparse/equilibrate';
export * from './sparse/factor';
export * from './sparse/products';
export * from './sparse/setup';
export * from './sparse/solve';
export { sparseStateBytes } from './sparse/state';
export * from './krylov';
export * from './modular';
