import { type ChildProcess, fork } from 'node:child_process';
import type { ProgressListener } from '../contract/report';
import type { Answer, ReplyMessage, RequestMessage } from './messages';

export interface Launch {
  /** The bundled server. */
  script: string;
  execArgv?: string[];
  /** Read at each start, so that a restart takes up new settings. */
  env?: () => NodeJS.ProcessEnv;
  log: { info(message: string): void; error(message: string): void };
}

/** The process ended, or never started, while a request was with it. */
export class SolverCrash extends Error {}

const OUTPUT_KEPT = 4000;

function crashMessage(output: string, signal: NodeJS.Signals | null): string {
  if (/out of memory|memory limit|allocation failed/i.test(output)) {
    return 'The solver ran out of memory. Move fewer modes, or store a large plant as a sparse matrix.';
  }
  return signal === 'SIGKILL'
    ? 'The solver was ended from outside, as happens when the computer runs short of memory. It starts again with the next request.'
    : 'The solver stopped unexpectedly. It starts again with the next request, and the log has the details.';
}

/** One child process, which answers one request at a time. */
export class SolverProcess {
  private alive = true;
  private readonly child: ChildProcess;
  private output = '';
  private pending?: { resolve(answer: Answer): void; reject(error: Error): void; progress: ProgressListener };

  constructor(
    private readonly launch: Launch,
    purpose: string,
  ) {
    const env = { ...process.env, ...launch.env?.(), ELECTRON_RUN_AS_NODE: '1', NODE_OPTIONS: undefined };
    // Inherited arguments would clash on the inspector's port, and plain JSON would lose typed arrays and NaN.
    const execArgv = launch.execArgv ?? [];
    const stdio = ['ignore' as const, 'ignore' as const, 'pipe' as const, 'ipc' as const];
    this.child = fork(launch.script, [], { env, execArgv, stdio, serialization: 'advanced' });
    launch.log.info(`Solver ${this.child.pid} started for ${purpose}.`);
    this.child.stderr?.on('data', (chunk) => (this.output = (this.output + chunk).slice(0, OUTPUT_KEPT)));
    this.child.on('message', (reply: ReplyMessage) => this.receive(reply));
    this.child.on('error', (error) => this.crashed(error.message, null));
    // Unlike exit, close comes after the last of the output, which may name the cause.
    this.child.on('close', (code, signal) => this.crashed(`it ended with ${signal ?? code}`, signal));
  }

  /** False from the moment of its exit, even while its output is still being read. */
  get usable(): boolean {
    return this.alive && this.child.connected;
  }

  ask(request: RequestMessage, progress: ProgressListener): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.pending = { resolve, reject, progress };
      // A failed write means that the process has gone, which its close event reports with the cause.
      this.child.send(request, () => {});
    });
  }

  /** Ends the process. A request that it has not answered is rejected with `reason`. */
  end(reason: Error): void {
    if (!this.alive) return;
    this.alive = false;
    this.child.kill('SIGKILL');
    this.launch.log.info(`Solver ${this.child.pid} ended.`);
    this.pending?.reject(reason);
    this.pending = undefined;
  }

  private receive(reply: ReplyMessage): void {
    if (reply.type === 'progress') return this.pending?.progress(reply.progress);
    this.pending?.resolve(reply);
    this.pending = undefined;
  }

  private crashed(cause: string, signal: NodeJS.Signals | null): void {
    if (!this.alive) return;
    this.launch.log.error(`Solver ${this.child.pid} failed: ${cause}.\n${this.output}`.trim());
    this.end(new SolverCrash(crashMessage(this.output, signal)));
  }
}
