/** Block sizes and thresholds. Tests lower them so that small matrices take the paths of large ones. */
export const tuning = {
  /** Multiply-adds below which a product is not worth copying to the workspace. */
  kernelProductWork: 2000,
  /** Multiply-adds from which a product is split into tasks. */
  parallelWork: 1e6,
  /** Multiply-adds in a whole job from which it repays starting the threads. */
  threadedJobWork: 5e7,
  /** The longest side of the tile of a product that one task computes. */
  tileSide: 500,
};
