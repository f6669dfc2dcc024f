export type { Complex } from '../linalg/complex';
export type { Dense } from '../linalg/dense/matrix';
export type { AnyMatrix } from '../linalg/sparse/matrix';
