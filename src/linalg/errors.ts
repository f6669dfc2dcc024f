/** An iteration reached its limit. The message names the iteration and the limit. */
export class ConvergenceError extends Error {}

/** A matrix that had to be invertible (or positive definite) is not. */
export class SingularError extends Error {}

/** The job would take more memory than there is. Thrown before the memory is taken, with the estimate. */
export class CapacityError extends Error {}
