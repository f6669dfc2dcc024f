import type { MoveRule } from './options';
import type { Role } from './plant';
import type { Complex } from './values';

/** An error with one of these codes means bad input or usage: exit status 2. */
export const INPUT_CODES = [
  'not-conjugate',
  'size-mismatch',
  'not-finite',
  'no-system',
  'ambiguous-system',
  'unresolved-value',
  'unreadable',
  'unsupported',
  'limit-exceeded',
  'invalid-option',
  'engine-missing',
] as const;

export const FINDING_CODES = [
  'uncontrollable-mode',
  'nearly-uncontrollable',
  'unobservable-mode',
  'nearly-unobservable',
  'poles-missed',
  'unstable-closed-loop',
  'high-gain',
  'fragile-gain',
  'search-incomplete',
  'no-convergence',
  'selection-adjusted',
  'stale-gain',
  'overwritten-gain',
  'overridden-goal',
  'not-optimal',
  'unweighted-mode',
  'partial-weights',
  'gain-differs',
  'stale-values',
  'assumed-value',
  'not-equilibrium',
  'undecided-mode',
  'spec-missed',
  'low-margin',
  'cannot-track',
  'unstable-zero',
  'slow-sampling',
  'saturation',
  'solver-failed',
  'engine-failed',
  ...INPUT_CODES,
] as const;

export type FindingCode = (typeof FINDING_CODES)[number];
export type Severity = 'info' | 'warning' | 'error';

/** Lines and columns count from 0, columns in UTF-16 units, as in the editor. */
export interface Position {
  line: number;
  column: number;
}

export interface SourceRange {
  start: Position;
  end: Position;
  /** In a notebook, the cell's index among all cells; positions are then within the cell. */
  cell?: number;
  /** Set only when the text is in another file than the one that was read. */
  file?: string;
}

export type Remedy =
  /** `target` lacks its conjugate. Where the list has no room for one more, `mended` is the list with one target changed. */
  | { kind: 'add-conjugate'; target: Complex; mended?: { targets: Complex[]; index: number; was: Complex } }
  /** Move only these modes, to these targets. */
  | { kind: 'move-reachable'; move: MoveRule; poles: Complex[] }
  | { kind: 'stabilize' }
  | { kind: 'recompute-gain'; observer?: boolean }
  /** Takes an inserted gain and its comment line out again. */
  | { kind: 'remove-gain'; edits: Replacement[] }
  /** Inserts the gain again, where it takes effect. */
  | { kind: 'move-gain'; observer?: boolean }
  /** One of several variables that could play a role. */
  | { kind: 'choose-variable'; role: Role; name: string }
  | SaveArguments
  | LocateFile;

export interface Replacement {
  range: SourceRange;
  text: string;
}

/** The edits make the script save the arguments of a call to `file`, and Polewright read them from there. */
export interface SaveArguments {
  kind: 'save-arguments';
  call: string;
  /** Of the call, from 1. */
  line: number;
  file: string;
  edits: Replacement[];
}

/** A file that was not found, and where the script would have to say that it is elsewhere. */
export interface LocateFile {
  kind: 'locate-file';
  /** How its path may end, with `/` between folders. */
  names: string[];
  /** The folder from which the new path is to start. */
  folder: string;
  place:
    /** Where a line that extends the search path goes. An `anchored` one names its folder from the script's own. */
    | { kind: 'line'; range: SourceRange; indent: string; anchored: boolean }
    /** The string that names the file. A word of a MATLAB command has no quote, and `lead` is a slash that it starts with. */
    | { kind: 'string'; range: SourceRange; quote: string; lead: string };
}

export interface Finding {
  code: FindingCode;
  severity: Severity;
  message: string;
  mode?: Complex;
  /** The part of the system that it is about. The numerical code sets this, and the solver turns it into a range. */
  role?: Role;
  range?: SourceRange;
  related?: { message: string; range: SourceRange }[];
  remedies?: Remedy[];
}

export type FindingDetails = Omit<Finding, 'code' | 'severity' | 'message'>;

/** Stops a job with a finding of severity `error`. Entry points catch it and report the finding. */
export class Refusal extends Error {
  readonly finding: Finding;

  constructor(code: FindingCode, message: string, details: FindingDetails = {}) {
    super(message);
    this.finding = { code, severity: 'error', message, ...details };
  }
}

export type Status = 'ok' | 'warning' | 'failed';

export function statusOf(findings: readonly Pick<Finding, 'severity'>[]): Status {
  if (findings.some(({ severity }) => severity === 'error')) return 'failed';
  return findings.some(({ severity }) => severity === 'warning') ? 'warning' : 'ok';
}
