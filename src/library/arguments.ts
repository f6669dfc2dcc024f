import { Refusal } from '../contract/findings';
import type { MoveRule } from '../contract/options';
import type { Options } from './types';

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const hasNumber = (key: string) => (rule: Record<string, unknown>) => typeof rule[key] === 'number';

const IS_COMPLETE: Record<MoveRule['kind'], (rule: Record<string, unknown>) => boolean> = {
  all: () => true,
  unstable: () => true,
  rightmost: hasNumber('count'),
  re: hasNumber('above'),
  abs: hasNumber('above'),
  damping: hasNumber('below'),
  near: ({ points }) => Array.isArray(points) && points.every(isRecord),
};

const isRule = (move: unknown): boolean =>
  isRecord(move) && Object.entries(IS_COMPLETE).some(([kind, isComplete]) => move.kind === kind && isComplete(move));

/** JavaScript has no compiler to hold a caller to the types, and these would otherwise throw or be passed over. */
export function checkArguments(model: unknown, options: Options): void {
  if (model === undefined || model === null) {
    throw new Refusal('no-system', `The model is ${model}. Give an object with A and B, or a system from read.`);
  }
  const demand = (holds: boolean, message: string): void => {
    if (!holds) throw new Refusal('invalid-option', message);
  };
  demand(isRecord(options), 'The options must be an object, such as { poles: [-1, -2] }.');
  const { move, weights, onProgress } = options;
  demand(
    !move || typeof move === 'string' || isRule(move),
    "move must be words, such as 're>-1', or a whole rule, such as { kind: 're', above: -1 }.",
  );
  demand(
    !weights || (isRecord(weights) && Object.keys(weights).every((key) => key === 'Q' || key === 'R')),
    'weights must be { Q, R }, each a list for the diagonal.',
  );
  demand(!onProgress || typeof onProgress === 'function', 'onProgress must be a function.');
}
