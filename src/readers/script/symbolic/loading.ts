import type { Machine } from '../evaluator/machine';
import type { Rules, ScriptLanguage } from '../evaluator/rules';

/** A language's rules with formulas added, for one pass. */
export type Extension = (plain: Rules, machineOf: () => Machine) => Rules;

/** Words without which no formula comes about, and the code for files that have one. */
const EXTENSIONS: Record<ScriptLanguage, { words: RegExp; load(): Promise<{ extend: Extension }> }> = {
  matlab: { words: /\b(syms?|str2sym|poly2sym|charpoly|fsolve|fzero)\b/, load: () => import('./matlab/rules') },
  python: {
    words:
      /\b(sympy|casadi|jacobian|jacfwd|jacrev|autograd|nlsys|NonlinearIOSystem|flatsys|fsolve|brentq|approx_fprime)\b|\bjax\.grad\b|\bjax import\b.{0,80}\bgrad\b|\boptimize\.root\b|\boptimize import\b.{0,80}\broot\b/,
    load: () => import('./python/rules'),
  },
  julia: { words: /\bForwardDiff\b/, load: () => import('./julia') },
};

/** Loads the code for formulas once a file, or one that it brings in, is seen to need it. */
export class SymbolicLoader {
  extend: Extension = (plain) => plain;
  private state: 'unneeded' | 'needed' | 'loaded' = 'unneeded';

  constructor(private readonly language: ScriptLanguage) {}

  notice(text: string): void {
    if (this.state === 'unneeded' && EXTENSIONS[this.language].words.test(text)) this.state = 'needed';
  }

  get isDue(): boolean {
    return this.state === 'needed';
  }

  async load(): Promise<void> {
    ({ extend: this.extend } = await EXTENSIONS[this.language].load());
    this.state = 'loaded';
  }
}
