import type { ControllerReport } from '../contract/controller';
import type { ControllerFormat } from '../contract/controller-formats';
import type { ControllerView } from '../contract/controller-view';
import type { EngineLaunch } from '../contract/engine';
import type { Exploration, ExplorationRequest, MethodOutcome } from '../contract/exploration';
import type { Finding, Replacement, SourceRange } from '../contract/findings';
import type { GainFormat } from '../contract/gain-formats';
import type { RequestOptions } from '../contract/options';
import type { GainView, WeightsView } from '../contract/panel';
import type { PackedSpectrum, Progress, Report } from '../contract/report';
import type { Language, Source, SystemOutline } from '../contract/source';

/** One system of one source, and what to do with it. */
export interface Job {
  source: Source;
  options: RequestOptions;
  /** Stabilize: set aside the targets and weights that the file gives. */
  stabilize?: boolean;
  /** `design`, `explore` and `edit` are about the whole controller. */
  controller?: boolean;
  /** The user's settings, over which the file and `options` prevail. */
  defaults?: Pick<RequestOptions, 'threshold' | 'maxModes' | 'ranks'>;
  /** Without it the subspace `slepc` is refused. */
  engine?: EngineLaunch;
}

export interface Outline {
  language: Language | null;
  systems: SystemOutline[];
  findings: Finding[];
  dependencies: string[];
}

export interface Outcome extends Outline {
  /** The index in `systems` of the one that was used. */
  chosen: number | null;
  /** The options that were in force, the file's own included. */
  options: RequestOptions;
  /** Its findings have ranges, and include those of the reading. */
  report: Report;
  /** The script's own design call can be made to give this gain. */
  canUpdate?: boolean;
  /** If the job asked for it, and there is a gain. */
  gainView?: GainView;
  controller?: ControllerView;
  /** If the design is an optimal one. */
  weights?: WeightsView;
  /** If the job allowed it, and there are many modes. The report's own modes and closed loop are then empty. */
  packed?: PackedSpectrum;
}

export interface ControllerOutcome extends Outline, Pick<Outcome, 'chosen' | 'options'> {
  report: ControllerReport;
}

export interface Inspection extends Outline {
  /** One for each system; null where it is too large to analyze at every keystroke. */
  reports: (Report | null)[];
}

/** An edit of a script that has been read again and found to do its job, or why there is none. */
export type ScriptEdit =
  | {
      /** In the text that the job was for. Empty where the script needs no change. */
      edits: Replacement[];
      /** The start of the first change, in the edited text. */
      shown: SourceRange;
      /** What else the user should know, in sentences. */
      notes: string[];
    }
  | { refusal: string };

/** Every request that the solver process answers. */
export interface Requests {
  outline: { params: Job; result: Outline };
  /** What the editor shows inline. */
  inspect: { params: Job; result: Inspection };
  analyze: { params: Job & { mayPack?: boolean }; result: Outcome };
  /** With `only`, a gain that its view thins out is left out of the report, since sending it would slow a drag. */
  design: { params: Job & { mayPack?: boolean; gainView?: 'too' | 'only' }; result: Outcome };
  controller: { params: Job; result: ControllerOutcome };
  compare: { params: Job; result: MethodOutcome[] };
  explore: { params: Job & { request: ExplorationRequest }; result: Exploration };
  /** The designed gain in a format. With `saveTo` it goes to that file. */
  render: {
    params: Job & { format: GainFormat; name?: string; saveTo?: string };
    result: { content: string | Uint8Array | null; findings: Finding[] };
  };
  /** Puts the design into its script: the gain as numbers (`insert`), or its targets or weights (`update`). */
  edit: { params: Job & { how: 'insert' | 'update' }; result: ScriptEdit };
  /** The controller as code or matrices, named after `path`. With `save` it goes to that file. */
  renderController: {
    params: Job & { format: ControllerFormat; path: string; save?: boolean };
    result: Requests['render']['result'];
  };
  /** The code of a live script. */
  code: { params: { path: string }; result: string };
  /** Drops what is kept for a source. */
  release: { params: { path: string }; result: null };
}

/** From the client to the solver process. The client sends the next one only after the answer, so none has an id. */
export interface RequestMessage<Name extends keyof Requests = keyof Requests> {
  name: Name;
  params: Requests[Name]['params'];
  /** Whether anybody listens to its progress. Each report of it wakes two more threads. */
  watched: boolean;
}

export type Answer = ({ type: 'result'; result: unknown } | { type: 'error'; message: string; stack?: string }) & {
  residentBytes: number;
};

export type ReplyMessage = Answer | { type: 'progress'; progress: Progress };

/** What the thread that keeps a solver process is started with. */
export interface SolverStart {
  script: string;
  execArgv: string[];
  /** Added to the client's own. */
  env?: NodeJS.ProcessEnv;
  /** Whether it runs below normal priority. */
  givesWay: boolean;
}

export type KeeperOrder = { type: 'request'; request: RequestMessage } | { type: 'end' };

export type KeeperNews =
  | ReplyMessage
  | { type: 'started'; pid: number }
  | { type: 'disconnected' }
  | { type: 'closed'; cause: string; signal: NodeJS.Signals | null; output: string };
