import { dirname, isAbsolute, relative, sep } from 'node:path';
import { choosesOwnPoles } from '../../../contract/methods';
import type { RequestOptions } from '../../../contract/options';
import type { Report } from '../../../contract/report';
import type { FoundSystem } from '../../../contract/source';
import type { Complex } from '../../../contract/values';
import { builtin } from '../../../linalg/wasm/builtins';
import { isSparse } from '../../../linalg/sparse/matrix';

/** The options that make this gain again, whatever the file's own design call asks for. */
export function recordedOptions(options: RequestOptions, report: Report, name: string, path: string): RequestOptions {
  // Only a stable plant that was asked for nothing has no method, and reflecting no mode gives its gain of zero.
  const isDamped = options.dampingRatio !== undefined;
  const method = report.method ?? (isDamped ? undefined : 'mirror');
  const portable = (file: string): string =>
    isAbsolute(file) ? relative(dirname(path), file).replaceAll(sep, '/') : file;
  const files = Object.entries(options.with ?? {}).filter(([role]) => role !== 'K');
  return {
    ...options,
    system: undefined,
    vars: { ...options.vars, K: name },
    with: Object.fromEntries(files.map(([role, file]) => [role, portable(file)])),
    observer: report.observer,
    form: report.form ?? undefined,
    poles: choosesOwnPoles(method) || isDamped ? undefined : (options.poles ?? report.targets),
    method: isDamped && choosesOwnPoles(method) ? undefined : method,
    weights: method === 'lqr' ? options.weights : undefined,
    labels: undefined,
    metrics: undefined,
  };
}

/** Few enough that the last bits of a computed target, which differ between processors, do not count. */
const DIGITS_COMPARED = 9;
const DIGEST_LENGTH = 6;

const rounded = (value: number): number => Number(value.toPrecision(DIGITS_COMPARED));
const wordsOf = (poles: readonly Complex[]): string[] =>
  poles.map(({ re, im }) => `${rounded(re)} ${rounded(im)}`).sort();

export const sameTargets = (a: readonly Complex[], b: readonly Complex[]): boolean =>
  wordsOf(a).join() === wordsOf(b).join();

/** What of the design call's goal a gain with these options sets aside, so that an edit to it has no effect. */
export function overriddenRoles({ call }: FoundSystem, options: RequestOptions): ('poles' | 'Q' | 'R')[] {
  if (!call || call.kind === 'model' || call.observer !== (options.observer ?? call.observer)) return [];
  const { poles, dampingRatio, method, margin, weights } = options;
  const hasTargets = poles !== undefined || dampingRatio !== undefined;
  if (call.kind === 'place') return hasTargets || choosesOwnPoles(method) || margin !== undefined ? ['poles'] : [];
  return (['Q', 'R'] as const).filter((role) => hasTargets || method === 'mirror' || weights?.[role]);
}

/** A short word that changes when one of these parts of the design call does. Undefined if one is not known. */
export function digestOf(system: FoundSystem, roles: ('poles' | 'Q' | 'R')[]): string | undefined {
  const hash = builtin('crypto').createHash('sha256');
  for (const role of roles) {
    const value = system[role];
    if (!value) return undefined;
    hash.update(
      `${Array.isArray(value) ? wordsOf(value) : (isSparse(value) ? value.values : value.data).map(rounded)};`,
    );
  }
  return roles.length > 0 ? hash.digest('hex').slice(0, DIGEST_LENGTH) : undefined;
}
