import type { Finding, SourceRange } from './findings';
import type { DesignOptions, MoveRule, ObserverForm, RequestOptions } from './options';
import type { Plant, Role, SecondOrder, WeightRole, Weights } from './plant';
import type { GainFate, GainForm, OwnCall, ScriptSites } from './script-sites';
import type { AnyMatrix, Complex, Dense } from './values';

export type Language = 'matlab' | 'python' | 'julia' | 'json';

/** What a script's design call returns, for u = −Kx. `X` is the Riccati solution, where there is one. */
export interface DesignResult {
  gain: Dense;
  poles: Complex[];
  X?: Dense;
}

/** Solves a script's design call for a reader, or says why not, in a clause that follows "because". */
export type DesignSolver = (
  plant: Plant,
  goal: Pick<DesignOptions, 'poles' | 'move' | 'margin' | WeightRole>,
) => DesignResult | string;

/** What to read. Without `text` or `cells` the file is read from disk. */
export interface Source {
  /** A file's path, or any name for an untitled document. */
  path: string;
  text?: string;
  /** Every cell of an open notebook, in order; a cell that is not code has no text. */
  cells?: { text: string | null }[];
  /** Needed only where the path does not tell. */
  language?: Language;
  /** Whether files that this one refers to may be read. */
  neighbours: boolean;
  /** Nobody asked for this reading, so a script with no sign of control code is worth only a glance. */
  unprompted?: boolean;
  /** The script is about to be edited, so the system that is asked for needs its `sites`. */
  editing?: boolean;
  /** The ranks of SLEPc will load the plant, so only the headers of PETSc files are read. */
  isForRanks?: boolean;
  /** Set by the process that reads, and never sent. Without it the results of design calls are unknown. */
  solver?: DesignSolver;
}

/** Where one part of a system comes from. */
export interface Origin {
  /** The variable, or the text of the expression. */
  name: string;
  /** The variable's name in the assignment that last set it, or the expression where there is no variable. */
  definition?: SourceRange;
  /** The right-hand side of that assignment. */
  value?: SourceRange;
  /** The argument in the design call. */
  use?: SourceRange;
}

/** What the comment line says of the inserted gain below it. */
export interface GainNotes extends GainForm {
  /** A digest of the targets or weights that the design call had, where the gain was designed for others. */
  replaces?: string;
}

/** What the editor needs to know of a system; small whatever the plant's size. */
export interface SystemOutline {
  name: string;
  n: number;
  m: number;
  discrete: boolean;
  /** Its matrices stay on the ranks of SLEPc. */
  isStored?: boolean;
  /** The design call, or else the definition of A. */
  range?: SourceRange;
  origins: Partial<Record<Role, Origin>>;
  /** The file's own design call. For an observer, plant.A and plant.C are the untransposed matrices. */
  call?: {
    name: string;
    kind: 'place' | 'lqr' | 'model';
    observer: boolean;
    form?: ObserverForm;
    /** The modes that its targets are for, where it leaves others alone. */
    move?: MoveRule;
    /** The degree of stability that it prescribes by shifting or scaling the plant. */
    margin?: number;
    /** The variable that takes its gain as Polewright reports it. */
    resultName?: string;
    /** The variable that takes its gain in any form, or else its result. */
    variable?: string;
  };
  /** The last line of the statement after which every part is defined, and its indentation. */
  insertAfter?: { line: number; cell?: number; indent: string };
  /** The `polewright` comment line that applies to this system, and the statement right below it if that sets K. */
  comment?: { options: RequestOptions; range: SourceRange; gainStatement?: SourceRange; notes?: GainNotes };
  /** What the file calls NumPy, where it imports it. */
  numpyAlias?: string;
}

export interface FoundSystem extends SystemOutline, Partial<Weights<AnyMatrix>> {
  plant: Plant;
  /** Only while it is being read: the parts from which A and E are still to be built. */
  secondOrder?: SecondOrder;
  poles?: Complex[];
  /** A gain that was named: by `--var`, `--with`, a comment line or a JSON model. */
  K?: AnyMatrix;
  /** What the file computes, by a formula of its own, as the gain of this design. Where several are, any may be it. */
  ownGains?: { name: string; gain: Dense; range: SourceRange }[];
  /** The statements that go on to change the gain, each with what it does, as in "changes K by 2 %". */
  gainChanges?: { range: SourceRange; what: string }[];
  /** Where the plant and the goal are those of a design call. */
  ownCall?: OwnCall;
  /** Of the gain below its comment line, in an unprompted reading or one for editing. */
  gainFate?: GainFate;
  sites?: ScriptSites;
  /** What looks like weights in a file whose design, if it has one, was not read. */
  unusedWeights?: { Q: string; R: string; range: SourceRange };
  /** Problems of this system alone, such as targets that could not be evaluated. */
  findings: Finding[];
}

export interface Reading {
  language: Language | null;
  systems: FoundSystem[];
  /** Problems of the file, and the reasons why a system could not be read. Empty for a file with no control code. */
  findings: Finding[];
  /** Paths of the other files that were read or looked for. */
  dependencies: string[];
}

/** K is the usual name of a stiffness too. */
export const isPartOfPlant = ({ origins }: SystemOutline, name: string): boolean =>
  Object.entries(origins).some(([role, origin]) => role !== 'K' && origin?.name === name);

/** What the user calls a system: the variable of its gain, or else its matrices. */
export const designName = ({ call, name }: SystemOutline): string => call?.variable ?? name;
