import type { Numeric } from '../library/sparse';
import type { Tensor } from '../library/tensor';
import type { Span, Unit } from '../syntax/text';
import type { ExpressionOf, Statement, StatementOf } from '../syntax/tree';
import type { Call } from './call';
import type { Machine } from './machine';
import type { External, Known, Unknown, Value } from './values';

export type ScriptLanguage = 'matlab' | 'python' | 'julia';

export interface Sequence {
  length: number;
  at(position: number): Value;
}

/** All that differs between the languages. A rule that cannot be sure of its result throws Unevaluable or Blocked. */
export interface Rules {
  language: ScriptLanguage;
  parse(unit: Unit): Statement[];
  /** A name that is no variable. */
  lookUp(machine: Machine, node: ExpressionOf<'name'>): Value;
  numeric(value: Known): Numeric;
  truth(value: Known): boolean;
  unary(operator: string, operand: Value): Value;
  binary(operator: string, left: Value, right: Value): Value;
  /** What a loop or an assignment to several names takes from a value. */
  items(value: Value): Sequence;
  /** `special` is indexing with braces in MATLAB, and a view in Julia. */
  index(base: Value, indices: Known[], special: boolean): Value;
  /** The base with the chosen elements replaced. Only with `inPlace` may the base itself change. */
  store(base: Known | undefined, indices: Known[], value: Value, how: { inPlace: boolean; braces: boolean }): Known;
  field(machine: Machine, base: Value, name: string, at: Span): Value;
  /** Does to the state whatever a function that is not evaluated may do. */
  callUnknown(call: Call, callee: External | Unknown): Value;
  range?(start: Tensor, step: Tensor | undefined, stop: Tensor): Value;
  /** The parts of one row of a matrix literal, or its rows. */
  join?(parts: Value[], direction: 'across' | 'down', spans: Span[]): Value;
  list?(items: Value[]): Value;
  /** The content of an array after an operation in place has produced `value`. */
  overwrite?(old: Known, value: Known): Known;
  importModule?(machine: Machine, statement: StatementOf<'import'>): void;
}
