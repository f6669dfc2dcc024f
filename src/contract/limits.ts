/** Past one of these a request ends with `limit-exceeded`. docs/limits.md lists them. */
export const LIMITS = {
  fileBytes: 2 ** 30,
  unpackedBytes: 2 ** 31,
  scriptBytes: 2 ** 25,
  /** Other scripts and modules that one script brings in. */
  scriptFiles: 200,
  /** Lines of a table or of Octave's text format, and the characters in one of them. */
  textLines: 1e7,
  lineLength: 2 ** 26,
  /** Arrays, objects, keys and strings of a JSON file; its numbers do not count. */
  jsonNodes: 4e6,
  /** Entries of one dense matrix. */
  denseEntries: 2 ** 26,
  /** States for which every eigenvalue is computed. */
  denseStates: 6000,
  sparseStates: 2e7,
  sparseEntries: 1e8,
  /** Entries of a gain that is fetched from the ranks of SLEPc. They alone write a larger one. */
  fetchedGainEntries: 2 ** 22,
  /** Modes that one design sends to chosen targets. */
  placedModes: 200,
  /** States of a Riccati equation. */
  riccatiStates: 2500,
  /** Modes that a search of a sparse plant looks for, unless `--max-modes` says otherwise. */
  searchedModes: 100,
  /** States that responses and contours cover. A larger plant is cut down to some of its modes. */
  simulatedStates: 100,
  /** States, or inputs, whose weights the panel offers one by one. */
  tunedWeights: 100,
  /** States of a controller, and of a plant whose loop is measured as a whole. A larger one is approximated. */
  loopStates: 400,
  /** States of the feedback and the observer together that `--tune` takes. */
  tunedStates: 60,
  nesting: 200,
  /** Distinct operations in the symbolic formulas of one script, derivatives included. */
  expressionNodes: 2e5,
  evaluationSteps: 2e7,
  /** Of those, the steps in branches and loops whose course is unknown, which multiply with each level of nesting. */
  speculationSteps: 2e6,
} as const;

/** For a refusal that the size of a plant causes. */
export const withWayOut = (message: string): string =>
  `${message} A larger sparse plant can be designed from PETSc files with --subspace slepc.`;
