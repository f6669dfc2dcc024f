/** Block sizes and thresholds. Tests lower them so that small pencils take the paths of large ones. */
export const sparseTuning = {
  /** Pivots that are chosen before the rest of a front is updated. */
  panelWidth: 32,
  /** Stored zeros that cost about as much as having one more front. */
  zerosPerFront: 32,
  /** Flops of a factorization from which nested dissection is worth trying. */
  dissectionFlops: 2e7,
  /** Entries of L from which a pencil is split into parts for threads. */
  threadedEntries: 1.5e6,
  /** Flops from which threads share one update of a front. */
  sharedUpdateFlops: 1e6,
  /** Flops between two reports of progress. */
  reportFlops: 4e9,
};
