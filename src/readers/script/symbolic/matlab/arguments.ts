import type { Call } from '../../evaluator/call';
import type { Value } from '../../evaluator/values';
import { unsupported } from '../../library/effort';
import { leavesOf, type Symbolic } from '../arrays';
import type { Term } from '../graph/terms';
import { variableOrFormulas } from './substituting';

export const entriesOf = (call: Call, values: Value[]): Term[] =>
  leavesOf(values).flatMap((value) => variableOrFormulas(call, value).entries);

export function onlyEntry(call: Call, A: Symbolic): Term {
  return A.entries.length === 1 ? A.entries[0] : unsupported(`${call.name} of an array`);
}

/** The value of an option among the pairs from `start` on. */
export function optionOf(call: Call, start: number, name: string): Value | undefined {
  const nameOfArgument = (k: number): string => {
    const before = k > start && (k - start) % 2 === 1 ? call.args[k - 1].value : undefined;
    return call.args[k].keyword ?? (before?.kind === 'text' ? before.value : '');
  };
  return call.args.find((_, k) => nameOfArgument(k).toLowerCase() === name)?.value;
}

/** Takes the options, in pairs after the first text that is no symbol's name, and refuses those that change a value. */
export function optionStart(call: Call, harmless: RegExp): number {
  const start = call.positional.findIndex(({ value }) => value.kind === 'text' && harmless.test(value.value));
  for (let k = start; k >= 0 && k < call.count; k += 2) {
    if (!harmless.test(call.text(k))) unsupported(`${call.name} with the option ${call.text(k)}`);
    call.has(k + 1);
  }
  call.ignore(...call.args.flatMap(({ keyword }) => (keyword && harmless.test(keyword) ? keyword : [])));
  return start < 0 ? call.count : start;
}
