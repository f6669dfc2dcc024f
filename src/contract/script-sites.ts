import type { SourceRange } from './findings';
import type { RequestOptions } from './options';
import type { WeightRole } from './plant';
import type { Dense } from './values';

// Where a result goes in a script. The readers find these, and the writers supply the text.

/** What holds an array, where that changes what the script's operators do with it. A `covector` is Julia's `v'`. */
export type Container = 'matrix' | 'vector' | 'scalar' | 'covector' | 'np.matrix' | 'list' | 'tuple';

/** How a variable holds the gain of u = −Kx, or of A − LC. */
export interface GainForm {
  negated?: boolean;
  transposed?: boolean;
}

/** Room for whole lines of code. */
export interface Slot {
  /** Where they go: at the end of a line, or over the gap between two statements that share one. */
  range: SourceRange;
  indent: string;
  /** In a gap: what is needed to end the first statement, which may be nothing. */
  separator?: string;
}

/** A variable that the result of a design call comes to. */
export interface GainVariable extends GainForm {
  /** As the script writes it: a name, a field, or an element with constant indices. */
  name: string;
  container: Container;
  /** Below its assignment, the best first. None where an assignment there would change more than this design. */
  slots: Slot[];
  /** The assignment. */
  range: SourceRange;
  /** A loop sets it, and the slot is below that loop. */
  isIterated?: boolean;
}

/** A variable, and the statements that use it for anything but the design. */
export interface ScriptVariable {
  name: string;
  /** The call's argument names it. Otherwise it is a parameter further up. */
  isArgument?: boolean;
  /** The statements that give it its value. */
  setAt: SourceRange[];
  /** Where it is set to a plain number. */
  number?: { value: number; range: SourceRange };
  uses: { range: SourceRange; sets?: string }[];
}

/** What else hangs on a design call. */
export interface Dependents {
  /** The variables that each part of its goal is made of, and the plant is not. */
  goal: Partial<Record<GoalRole, ScriptVariable[]>>;
  /** The variables with its poles or its Riccati solution. */
  results: ScriptVariable[];
  /** The first statement that works with one of those, in a variable or not. */
  otherResultsAt?: SourceRange;
  /** A statement that may give the gain's variable another value: on another branch, or further down. */
  rival?: { name: string; range: SourceRange; isAlternative: boolean };
  /** A statement that may make a gain of the Riccati solution, and has no R in it. */
  formulaWithoutR?: SourceRange;
}

/** What becomes of an inserted gain when the script runs. */
export interface GainFate {
  isReached: boolean;
  isUsed: boolean;
  /** Its variable held the gain of the design call just before. */
  replacesCall: boolean;
  container?: Container;
  /** The statement that gives its variable another value. */
  overwrittenAt?: SourceRange;
  /** The first statement that works with the design call's own gain all the same. */
  bypassedAt?: SourceRange;
  dependents?: Dependents;
}

/** The ways to give an argument another value, each of which may turn out not to work. */
export type ValueSite =
  /** Entries that are written one by one. `more` is where a statement can set a further one. */
  | { kind: 'entries'; entries: EntrySite[]; more?: { name: string; slot: Slot } }
  /** A number that multiplies the whole. */
  | { kind: 'factor'; range: SourceRange; factor: number }
  /** A variable that the whole is proportional to some power of, as a variance is to `sigma`. */
  | { kind: 'parameter'; range: SourceRange; value: number; variable: ScriptVariable }
  /** An expression to replace. */
  | { kind: 'whole'; range: SourceRange; container: Container; isColumn: boolean; isArgument: boolean };

export interface EntrySite {
  /** In the value, by columns and from 0. */
  index: number;
  range: SourceRange;
}

export type GoalRole = 'poles' | WeightRole;

/** What decides whether a design call can be given other targets or weights. */
export interface OwnCall {
  /** Why it cannot, as a clause after "because". */
  obstacle?: string;
  /** MATLAB's and SciPy's `place` reject a target that is repeated more often than there are inputs. */
  takesRepeatedTargets: boolean;
  /** SciPy's method KNV0 does not. */
  takesComplexTargets: boolean;
  /** The weights that the call makes of its arguments, as G Q Gᵀ of Q, with the argument. Null where it has none. */
  derived: Partial<Record<WeightRole, Dense | null>>;
}

export interface ScriptSites {
  /** The best first. */
  variables: GainVariable[];
  dependents?: Dependents;
  /** The statement that replaces the call's gain before anything has used it. */
  discardedAt?: SourceRange;
  goal: Partial<Record<GoalRole, ValueSite[]>>;
  /** The system's comment lines that stand above no gain. */
  plainComments: { options: RequestOptions; range: SourceRange }[];
}
