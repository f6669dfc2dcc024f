import type { Report } from '../../contract/report';
import type { Complex } from '../../linalg/complex';
import type { Dense } from '../../linalg/dense/matrix';

export interface Poles {
  values: Complex[];
  /** How far each value may be from the true pole. */
  uncertainties: number[];
  /** Where only the moved poles are found: an estimate of how far any other has moved. */
  drift?: number;
}

/** Finds the poles of A − BK for the very doubles in K. It knows the plant and nothing of how K was made. */
export interface Verifier {
  kind: NonNullable<Report['verification']>;
  /** `guesses` only speed it up. With `rough`, four digits are enough. */
  poles(K: Dense, guesses: readonly Complex[], rough?: boolean): Poles;
}
