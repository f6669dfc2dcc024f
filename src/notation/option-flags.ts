import { PRECISIONS } from '../contract/controller';
import { TRANSFORMS } from '../contract/engine';
import { Refusal } from '../contract/findings';
import { SIGNAL_KINDS, type SignalKind } from '../contract/labels';
import { METHODS } from '../contract/methods';
import { OBSERVER_FORMS, type RequestOptions, SUBSPACES } from '../contract/options';
import { ALL_ROLES } from '../contract/plant';
import { formatOutputs, formatSpecs, parseNumbers, parseOutputs, parseSpecs } from './controller-words';
import { formatMoveRule, formatPoles, parseMoveRule, parsePoles, parseReal, quoted } from './pole-words';

export interface Flag {
  name: string;
  /** What the help calls its value; a switch has none. */
  placeholder?: string;
  help: string;
}

export interface OptionFlag extends Flag {
  read(text: string, options: RequestOptions): void;
  /** The value of each occurrence that these options need. */
  write(options: RequestOptions): string[];
}

type Value<Key extends keyof RequestOptions> = NonNullable<RequestOptions[Key]>;

function refuse(flag: string, wanted: string, text: string): never {
  throw new Refusal('invalid-option', `${flag} takes ${wanted}, not ${quoted(text)}.`);
}

function describe(usage: string, help: string): Flag {
  const [name, placeholder] = usage.split(' ');
  return { name, placeholder, help };
}

function flag<Key extends keyof RequestOptions>(
  key: Key,
  usage: string,
  help: string,
  parse: (text: string, name: string) => Value<Key>,
  format: (value: Value<Key>) => string = String,
): OptionFlag {
  const described = describe(usage, help);
  return {
    ...described,
    read(text, options) {
      options[key] = parse(text, described.name);
    },
    write(options) {
      const value = options[key];
      const isUnset = value === undefined || value === false || (Array.isArray(value) && value.length === 0);
      return isUnset ? [] : [format(value as Value<Key>)];
    },
  };
}

function roleFlag(key: 'vars' | 'with', usage: string, help: string): OptionFlag {
  const described = describe(usage, help);
  return {
    ...described,
    read(text, options) {
      const [, word = '', value] = /^\s*(\w+)\s*=(.+)$/s.exec(text) ?? [];
      const role = ALL_ROLES.find((known) => known.toLowerCase() === word.toLowerCase());
      if (!role) refuse(described.name, `${described.placeholder}, where ROLE is one of ${ALL_ROLES.join(', ')}`, text);
      options[key] = { ...options[key], [role]: value };
    },
    write: (options) => ALL_ROLES.flatMap((role) => (options[key]?.[role] ? [`${role}=${options[key][role]}`] : [])),
  };
}

const numberThatIs =
  (wanted: string, accepts: (value: number) => boolean) =>
  (text: string, name: string): number => {
    const value = parseReal(text);
    return Number.isFinite(value) && accepts(value) ? value : refuse(name, wanted, text);
  };

const count = numberThatIs('a whole number from 1', (value) => Number.isSafeInteger(value) && value >= 1);
const whole = numberThatIs('a whole number', Number.isSafeInteger);
const fraction = numberThatIs('a number from 0 to 1', (value) => value >= 0 && value <= 1);
const nonNegative = numberThatIs('a number that is not negative', (value) => value >= 0);
const positive = numberThatIs('a number above 0', (value) => value > 0);
const sampleTime = numberThatIs(
  'a sample time in seconds (0: continuous, -1: discrete with no stated time)',
  (value) => value >= 0 || value === -1,
);

const oneOf =
  <Word extends string>(words: readonly Word[]) =>
  (text: string, name: string): Word =>
    words.find((word) => word === text.trim().toLowerCase()) ?? refuse(name, `one of ${words.join(', ')}`, text);

function parseRows(text: string, name: string): number[][] {
  const rows = text
    .replace(/[[\]]/g, ' ')
    .split(';')
    .map((row) => row.split(/[\s,]/).filter(Boolean).map(parseReal));
  const isMatrix = rows.every((row) => row.length > 0 && row.length === rows[0].length && row.every(Number.isFinite));
  return isMatrix ? rows : refuse(name, 'rows of equal length, such as "1 0; 0 1"', text);
}

const formatRows = (rows: number[][]): string => rows.map((row) => row.join(' ')).join('; ');

function diagonalFlag(role: 'Q' | 'R', help: string): OptionFlag {
  const described = describe(`--${role.toLowerCase()}-diagonal LIST`, help);
  return {
    ...described,
    read(text, options) {
      const entries = text
        .split(/[\s,;[\]]/)
        .filter(Boolean)
        .map(parseReal);
      if (entries.length === 0 || !entries.every(Number.isFinite))
        refuse(described.name, 'numbers, such as "10, 1"', text);
      options.weights = { ...options.weights, [role]: entries };
    },
    write: ({ weights }) => (weights?.[role] ? [weights[role].join(', ')] : []),
  };
}

function labelFlag(kind: SignalKind): OptionFlag {
  return {
    ...describe(`--${kind} NAMES`, `what to call the ${kind}, with commas between`),
    read(text, options) {
      options.labels = { ...options.labels, [kind]: text.split(',').map((name) => name.trim()) };
    },
    write: ({ labels }) => (labels?.[kind] ? [labels[kind].join(', ')] : []),
  };
}

const methods = ['auto', ...METHODS] as const;
const subspaces = ['auto', ...SUBSPACES] as const;
const transforms = ['auto', ...TRANSFORMS] as const;
const efforts = ['auto', 'quick', 'full'] as const;

export const GAIN_FLAGS: readonly OptionFlag[] = [
  flag('system', '--system N', "which of the file's systems, from 1", count),
  roleFlag('vars', '--var ROLE=NAME', `the variable for ${ALL_ROLES.join(', ')}`),
  roleFlag('with', '--with ROLE=FILE', 'take that role from another file; repeatable'),
  flag('sampleTime', '--ts T', 'discrete time with this sample time; 0 is continuous', sampleTime),
  ...SIGNAL_KINDS.map(labelFlag),
  flag('observer', '--observer', 'design or check an observer gain L instead of K', () => true),
  flag('form', '--form F', `which gain of a discrete observer: ${OBSERVER_FORMS.join(', ')}`, oneOf(OBSERVER_FORMS)),
  flag(
    'move',
    '--move WHICH',
    'all, unstable, rightmost:K, re>X, abs>X, damping<Z, near:LIST',
    parseMoveRule,
    formatMoveRule,
  ),
  flag('poles', '--poles LIST', 'targets, such as "-1, -2+3i, -2-3i"', parsePoles, formatPoles),
  flag('margin', '--margin X', 'stabilize to real parts of at most -X (discrete: moduli 1 - X)', nonNegative),
  flag('dampingRatio', '--damping Z', 'give modes this damping ratio at their own frequencies', positive),
  diagonalFlag('Q', "for lqr: the weight of each state, in place of the file's"),
  diagonalFlag('R', "for lqr: the weight of each input, in place of the file's"),
  flag('method', '--method M', methods.join(', '), oneOf(methods)),
  flag('subspace', '--subspace S', subspaces.join(', '), oneOf(subspaces)),
  flag('ranks', '--ranks N', 'for slepc: the number of MPI ranks', count),
  flag('transform', '--transform T', `for slepc: ${transforms.join(', ')}`, oneOf(transforms)),
  {
    ...describe('--no-refine', "the method's own gain, in double precision"),
    read: (_, options) => void (options.refine = false),
    write: ({ refine }) => (refine === false ? [''] : []),
  },
  flag('gainWeight', '--gain-weight W', 'for robust: 0 weighs only conditioning, 1 only the gain', fraction),
  flag('gamma', '--gamma ROWS', 'for parametric: the free matrix, such as "1 0; 0 1"', parseRows, formatRows),
  flag('seed', '--seed N', 'the seed of every random choice', whole),
  flag('maxModes', '--max-modes N', 'the most modes that a search looks for', count),
  flag('threshold', '--threshold X', 'a mode reached less than this is nearly uncontrollable', fraction),
  flag(
    'metrics',
    '--metrics EFFORT',
    `${efforts.join(', ')}; quick checks less, and can change the gain`,
    oneOf(efforts),
  ),
];

/** These name programs, so only a command line takes them. */
export const LAUNCH_FLAGS: readonly Flag[] = [
  describe('--launcher WORDS', 'for slepc: starts the ranks in place of mpiexec, such as srun'),
  describe('--python PROGRAM', 'for slepc: the interpreter that has slepc4py'),
];

const formatNumbers = (numbers: readonly number[]): string => numbers.join(', ');

export const CONTROLLER_FLAGS: readonly OptionFlag[] = [
  {
    ...flag('track', '--track LIST', 'the outputs that follow r, by number or name, or none', parseOutputs),
    write: ({ track }) => (track ? [formatOutputs(track)] : []),
  },
  flag('integral', '--integral', 'an integrator for each tracked output', () => true),
  {
    ...describe('--no-integral', 'none, though the file or its comment line has them'),
    read: (_, options) => void (options.integral = false),
    write: ({ integral }) => (integral === false ? [''] : []),
  },
  flag('feedforward', '--feedforward', 'a reference gain beside the integrators', () => true),
  flag('observerPoles', '--observer-poles LIST', 'measure y alone, and estimate the state', parsePoles, formatPoles),
  flag('kalman', '--kalman', 'the same with a Kalman filter for the covariances W and V', () => true),
  flag('observerMethod', '--observer-method M', 'the method for L, where it is not that of K', oneOf(methods)),
  flag('fullState', '--full-state', 'measure the state, though the file designs an observer', () => true),
  flag('sample', '--sample T', 'run every T seconds, behind a zero-order hold', positive),
  flag('limit', '--limit LIST', 'the largest magnitude of each input', parseNumbers, formatNumbers),
  flag('step', '--step LIST', 'the size of each reference step; 1 by default', parseNumbers, formatNumbers),
  flag('spec', '--spec LIST', 'such as "settling<0.5, overshoot<5, effort<12, disk>0.5"', parseSpecs, formatSpecs),
  flag('tune', '--tune', 'search for a controller that meets the specifications', () => true),
  flag('precision', '--precision P', 'single gives float in C, after a check', oneOf(PRECISIONS)),
];

/** The options that the command line and the comment line share, in the order in which they are written. */
export const OPTION_FLAGS: readonly OptionFlag[] = [...GAIN_FLAGS, ...CONTROLLER_FLAGS];
