import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type {
  Combinations,
  EngineOperator,
  EnginePlant,
  EngineRequests,
  LiftedGain,
  MatrixSource,
  PencilFacts,
  Ranks,
  Rows,
  StoredMatrix,
} from '../contract/engine';
import { Refusal } from '../contract/findings';
import type { RANK_FORMATS } from '../contract/gain-formats';
import type { AnyMatrix, Dense } from '../contract/values';
import { toSparse } from '../linalg/sparse/matrix';
import { npyHeader } from '../writers/binary';
import { petscFile, petscHeader } from '../writers/petsc';
import { saveAtomically } from '../writers/save';
import type { Channel } from './channel';

/** A plant on the ranks. Small matrices travel in the messages, and tall ones through the scratch folder. */
export class LoadedRanks implements Ranks {
  readonly facts: PencilFacts;
  private readonly n: number;

  constructor(
    private readonly channel: Channel,
    private readonly scratch: string,
    { A, E, B, ...rest }: EnginePlant,
    ranks: number,
  ) {
    const files = { A: this.stored('A', A), E: this.stored('E', E), B: this.stored('B', B) };
    this.facts = { ...(channel.ask('load', { ...files, ...rest }) as PencilFacts), ranks };
    this.n = A.rows;
  }

  get isAlive(): boolean {
    return this.channel.isOpen;
  }

  ask<Name extends keyof EngineRequests>(
    name: Name,
    params: EngineRequests[Name]['params'],
    onRestart?: (restart: number, converged: number) => void,
  ): EngineRequests[Name]['result'] {
    return this.channel.ask(name, params, onRestart) as EngineRequests[Name]['result'];
  }

  solve(operator: EngineOperator, B: Dense): Dense {
    return this.exchange(B.rows, B.cols, (path) => this.channel.ask('solve', { operator, path, cols: B.cols }), B.data);
  }

  bases(combinations: Combinations): Dense {
    const cols = 2 * combinations.left[0].length;
    return this.exchange(this.n, cols, (path) => this.channel.ask('writeBases', { ...combinations, path }));
  }

  weigh(Q: AnyMatrix): Rows {
    return this.channel.ask('weigh', { weight: this.stored('Q', Q) }) as Rows;
  }

  gain(gain: LiftedGain): Dense {
    return this.exchange(gain.rows, gain.cols, (path) => this.writeGain(gain, 'npy', path, 0));
  }

  async saveGain(gain: LiftedGain, format: (typeof RANK_FORMATS)[number], path: string): Promise<void> {
    const header = format === 'npy' ? npyHeader(gain) : petscHeader(gain, gain.rows * gain.cols);
    await saveAtomically(path, header, {
      announce: (draft) => this.channel.ask('expect', { draft: resolve(draft) }),
      complete: (draft) => this.writeGain(gain, format, resolve(draft), header.length),
    });
  }

  private writeGain({ coefficients, isObserver }: LiftedGain, format: string, path: string, offset: number): void {
    this.channel.ask('writeGain', { coefficients, isObserver, format, path, offset });
  }

  private write(name: string, content: Uint8Array | Float64Array): string {
    const path = join(this.scratch, name);
    try {
      writeFileSync(path, content);
      return path;
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      const advice = 'POLEWRIGHT_SCRATCH names another folder.';
      throw this.channel.failure ?? new Refusal('engine-failed', `${path} cannot be written (${code}). ${advice}`);
    }
  }

  private stored(name: string, M?: MatrixSource): StoredMatrix | null {
    if (!M || 'path' in M) return M ?? null;
    const sparse = toSparse(M);
    const entries = sparse.values.length;
    const path = this.write(`${name}.petsc`, petscFile(sparse));
    return { path, rows: M.rows, cols: M.cols, entries, indexBytes: 4, offset: petscHeader(M, entries).length };
  }

  private exchange(rows: number, cols: number, fill: (path: string) => void, given?: Float64Array): Dense {
    const path = this.write('block', given ?? new Uint8Array());
    fill(path);
    const data = new Float64Array(new Uint8Array(readFileSync(path)).buffer);
    rmSync(path);
    if (data.length === rows * cols) return { rows, cols, data };
    throw new Refusal('engine-failed', `The ranks wrote ${data.length} numbers to ${path}, not ${rows * cols}.`);
  }
}
