/** Block sizes and thresholds. Tests lower them so that small matrices take the paths of large ones. */
export const tuning = {
  /** Columns in the product's register tile. Before version 13, V8 runs out of registers with five. */
  registerTile: parseInt(process.versions.v8) >= 13 ? 5 : 4,
  /** Multiply-adds from which a product repays copying it to the workspace. */
  kernelProductWork: 1000,
  /** Multiply-adds in a whole job from which it repays starting the threads. */
  threadedJobWork: 1e8,
  /** Multiply-adds from which a product is split into tasks. */
  parallelWork: 1e6,
  /** Entries that one task of a matrix-vector step should read. */
  taskEntries: 20_000,
  /** The longest side of the tile of a product that one task computes. */
  tileSide: 500,
  /** Columns in a panel of LU, and in one task of a solve with its factors. */
  luPanel: 120,
  /** Reflectors that are applied together. */
  reflectorPanel: 40,
  /** The order from which reflectors are applied in panels. */
  blockedOrder: 128,
  /** The order from which the QR iteration uses many shifts and early deflation. */
  multishiftOrder: 75,
  /** Bulges that are chased together, and the rows that they advance in one window. */
  chainBulges: 10,
  chainAdvance: 48,
  /** QR sweeps allowed between one deflation and the next. */
  sweepLimit: 300,
  /** The order from which eigenvalues alone and then inverse iteration are cheaper than the Schur form. */
  inverseIterationOrder: 200,
};
