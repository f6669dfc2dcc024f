import { closeSync, readSync, writeFileSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { type FindingCode, Refusal } from '../contract/findings';
import { CapacityError } from '../linalg/errors';
import { INSTALL_ADVICE } from './installation';
import type { Launched } from './launch';

/** As in driver/messages.py. */
const MARKER = '@polewright ';
const LOG_SHOWN = 400;

/** The launcher's exit status, which is negative for a signal and null if it never ran, and what it complained of. */
interface Ending {
  status: number | null;
  log: string;
}

interface Reply {
  result?: unknown;
  unsolved?: string;
  progress?: { restart: number; converged: number };
  refusal?: { code: FindingCode; message: string };
  ended?: Ending;
}

/** A shell's status for SIGKILL, which launchers pass on. */
const KILLED = 128 + 9;

function causeOfDeath(launcher: string, ending?: Ending): Refusal {
  if (!ending)
    return new Refusal('engine-failed', 'The process that watches over the ranks was ended, and they with it.');
  const { status, log } = ending;
  if (status === null) {
    const advice = launcher.endsWith('mpiexec') ? INSTALL_ADVICE : 'Check --launcher.';
    return new Refusal('engine-missing', `${launcher} cannot be started: ${log}. ${advice}`);
  }
  if (status === KILLED) {
    const message =
      'A rank was killed, as happens when memory runs out, so all ranks were ended. Use more nodes, or --transform products, which takes the least memory.';
    return new Refusal('engine-failed', message);
  }
  const words = log
    .replace(/-{5,}|={5,}/g, ' ')
    .replace(/\s+/g, ' ')
    .trim();
  const how = status < 0 ? `was ended by signal ${-status}` : `ended with status ${status}`;
  const said = words ? ` It said: ${words.slice(0, LOG_SHOWN)}${words.length > LOG_SHOWN ? '…' : ''}` : '';
  return new Refusal('engine-failed', `The ranks stopped before they were done: ${launcher} ${how}.${said}`);
}

/** Requests to rank 0 and its replies, a line each. */
export class Channel {
  isOpen = true;
  /** Why the ranks ended, if they did so by themselves. */
  failure?: Refusal;
  private pending = '';
  private readonly chunk = Buffer.alloc(2 ** 16);
  private readonly decoder = new StringDecoder();

  constructor(private readonly launched: Launched) {}

  ask(name: string, params: object, onRestart?: (restart: number, converged: number) => void): unknown {
    if (!this.isOpen) throw this.failure ?? new Refusal('engine-failed', 'The ranks have ended. Design again.');
    try {
      writeFileSync(this.launched.requests, `${JSON.stringify({ name, ...params })}\n`);
    } catch {
      // Nobody reads any more, and the replies say why.
    }
    let reply: Reply | undefined;
    try {
      while ((reply = this.nextReply())?.progress) onRestart?.(reply.progress.restart, reply.progress.converged);
    } catch (error) {
      // The answer is still to come, and would be taken for that of the next request.
      this.close();
      throw error;
    }
    if (reply?.unsolved) throw new CapacityError(reply.unsolved);
    if (reply && 'result' in reply) return reply.result;
    this.close();
    const { refusal, ended } = reply ?? {};
    this.failure = refusal ? new Refusal(refusal.code, refusal.message) : causeOfDeath(this.launched.launcher, ended);
    throw this.failure;
  }

  /** Returns when the launcher has gone, and the scratch files with it. */
  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    closeSync(this.launched.requests);
    while (this.read() > 0);
    closeSync(this.launched.replies);
  }

  private read(): number {
    for (;;) {
      try {
        return readSync(this.launched.replies, this.chunk);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EINTR') throw error;
      }
    }
  }

  private nextReply(): Reply | undefined {
    for (;;) {
      const end = this.pending.indexOf('\n');
      if (end < 0) {
        const length = this.read();
        if (length === 0) return undefined;
        this.pending += this.decoder.write(this.chunk.subarray(0, length));
        continue;
      }
      const [, text] = this.pending.slice(0, end).split(MARKER);
      this.pending = this.pending.slice(end + 1);
      if (text === undefined) continue;
      try {
        return JSON.parse(text) as Reply;
      } catch {
        throw new Refusal('engine-failed', `${this.launched.launcher} must pass on the output of rank 0 unchanged.`);
      }
    }
  }
}
