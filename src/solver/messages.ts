import type { Progress } from '../contract/report';
import type { Requests } from './protocol';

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
}

export type KeeperOrder = { type: 'request'; request: RequestMessage } | { type: 'end' };

export type KeeperNews =
  | ReplyMessage
  | { type: 'started'; pid: number }
  | { type: 'disconnected' }
  | { type: 'closed'; cause: string; signal: NodeJS.Signals | null; output: string };
