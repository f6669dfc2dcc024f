import type { Call } from '../evaluator/call';
import { UNSTATED } from '../library/tensor';
import type { FunctionDefinition } from '../syntax/tree';
import { design, weights } from './designs';
import { argument } from './sighting';

/** From the function's name, or else from the words in its text; undefined if they do not tell. */
function timeDomainOf({ name, unit, from, to }: FunctionDefinition): number | undefined {
  if (/dlqr|discrete/i.test(name)) return UNSTATED;
  const body = unit.text.slice(from, to);
  const [isDiscrete, isContinuous] = [/dare|discrete/i.test(body), /(\b|_)care\(|continuous/i.test(body)];
  return isDiscrete === isContinuous ? undefined : isDiscrete ? UNSTATED : 0;
}

/**
 * Many scripts write their own `dlqr(A, B, Q, R)` or `acker(A, B, poles)`. Such a call counts as a design call, with
 * the values that it is given, unless `run` meets a library's design call inside it.
 */
export function asOwnDesign<Result>(
  call: Call,
  definition: FunctionDefinition,
  skipped: number,
  run: () => Result,
): Result {
  const isRegulator = /(^|_)d?lqr(_|$)/i.test(definition.name);
  if (!isRegulator && !/^(place|acker(mann)?|pole_?placement)$/i.test(definition.name)) return run();
  const names = definition.parameters
    .slice(skipped)
    .map(({ name }) => name[0].toUpperCase() + name.slice(1).replace(/^_?[cd]$/, ''));
  if (call.count < (isRegulator ? 4 : 3) || !`${names.join()},`.startsWith(isRegulator ? 'A,B,Q,R,' : 'A,B,'))
    return run();
  const { sightings } = call.machine;
  const start = sightings.length;
  const plant = { A: argument(call, 'A', 0), B: argument(call, 'B', 1) };
  if (isRegulator) {
    const sampleTime = timeDomainOf(definition);
    const caveat =
      sampleTime === undefined
        ? 'the function does not say whether it works in continuous or discrete time (see --ts)'
        : undefined;
    design(call, { kind: 'lqr', operands: { ...plant, ...weights(call, 2) }, sampleTime, caveat });
  } else design(call, { kind: 'place', operands: { ...plant, poles: argument(call, 'poles', 2) } });
  const own = sightings.length - start;
  const result = run();
  if (sightings.slice(start + own).some(({ kind }) => kind !== 'model')) sightings.splice(start, own);
  return result;
}
