import { asksForController } from '../contract/controller';
import type { EngineLaunch } from '../contract/engine';
import { Refusal } from '../contract/findings';
import { GAIN_FORMATS } from '../contract/gain-formats';
import { CONTROLLER_ROLES } from '../contract/plant';
import { CONTROLLER_FLAGS, type Flag, GAIN_FLAGS, LAUNCH_FLAGS } from '../notation/option-flags';
import { parseCommandWords, splitWords, strayWord } from '../notation/option-words';
import type { RequestOptions } from '../contract/options';
import { quoted } from '../notation/pole-words';

const COMMANDS = {
  read: 'the systems found in the file',
  analyze: 'spectrum and controllability; checks a gain if one is named',
  design: 'a gain, verified',
  controller: 'a whole controller, with its steps, margins and code',
};

export type CommandName = keyof typeof COMMANDS;

export interface Command {
  name: CommandName;
  path: string;
  options: RequestOptions;
  engine: EngineLaunch;
  out?: string;
}

const GAIN_EXTENSIONS = Object.values(GAIN_FORMATS).flatMap(({ extensions }) => extensions);

const OWN_FLAGS: readonly Flag[] = [
  ...LAUNCH_FLAGS,
  { name: '--out', placeholder: 'FILE', help: `write the gain: ${GAIN_EXTENSIONS.join(' ')}` },
  { name: '--json', help: 'one JSON document on standard output, for failures too' },
  { name: '--help', help: 'this text' },
  { name: '--version', help: 'the version' },
];

export const isCommandName = (word: string): word is CommandName => Object.hasOwn(COMMANDS, word);

function launchOf(own: ReadonlyMap<string, string>): EngineLaunch {
  const [words, python] = [own.get('--launcher'), own.get('--python')];
  const launcher = words === undefined ? undefined : splitWords(words);
  if (python === '' || (launcher && !launcher[0]))
    throw new Refusal('invalid-option', `${python === '' ? '--python' : '--launcher'} needs the name of a program.`);
  return { launcher, python };
}

export function parseCommand(words: readonly string[]): Command {
  const { options, own, operands } = parseCommandWords(words, OWN_FLAGS);
  const [name, path, stray] = operands as (string | undefined)[];
  if (name === undefined || !isCommandName(name)) {
    const given = name === undefined ? 'A command is needed' : `${quoted(name)} is not a command`;
    throw new Refusal(
      'invalid-option',
      `${given}: use read, analyze, design or controller, then a file. See polewright --help.`,
    );
  }
  if (!path) throw new Refusal('invalid-option', `A file is needed: polewright ${name} FILE.`);
  if (stray !== undefined) throw strayWord(stray);
  const out = own.get('--out');
  if (out !== undefined && name !== 'design' && name !== 'controller') {
    throw new Refusal('invalid-option', '--out writes a gain, so it goes with design or controller.');
  }
  if (name !== 'controller' && asksForController(options)) {
    const flag = CONTROLLER_FLAGS.find(({ write }) => write(options).length > 0)?.name;
    const what = flag ? `${flag} is` : `The roles ${CONTROLLER_ROLES.join(', ')} are`;
    throw new Refusal('invalid-option', `${what} for a whole controller: use polewright controller FILE.`);
  }
  const engine = launchOf(own);
  const isForEngine = (options.ranks ?? options.transform ?? engine.launcher ?? engine.python) !== undefined;
  // Only a script or a notebook can name the subspace itself, in its comment line.
  if (isForEngine && (options.subspace ?? (/\.(m|mlx|py|jl|ipynb)$/i.test(path) && 'slepc')) !== 'slepc')
    throw new Refusal('invalid-option', '--ranks, --transform, --launcher and --python go with --subspace slepc.');
  return { name, path, options, engine, out };
}

export function helpText(): string {
  const usage = Object.entries(COMMANDS).map(([name, help]) => `  polewright ${name.padEnd(10)} FILE  ${help}`);
  const lines = (flags: readonly Flag[]): string =>
    flags.map(({ name, placeholder = '', help }) => `  ${`${name} ${placeholder}`.padEnd(23)}${help}`).join('\n');
  return `State-feedback design: u = -Kx, and the closed loop is A - BK.

${usage.join('\n')}

FILE is a MATLAB, Python or Julia script, a notebook, a JSON model, or a MAT, NumPy,
Matrix Market, PETSc or CSV file. No code in it is run.

${lines([...GAIN_FLAGS, ...OWN_FLAGS])}

controller takes these too, and its --out writes code (.c .py .m .jl) or matrices (.json .mat):

${lines(CONTROLLER_FLAGS)}

With k targets and no --move, the k least stable modes move. With no targets, the
file's lqr weights are used, or else the modes that are not stable are moved.

  polewright design plant.mat --move unstable --poles "-1, -1.5" --out gain.m
  polewright analyze A.mtx --with B=B.csv --with K=gain.m
  polewright controller motor.m --integral --spec "settling<0.5, effort<12" --tune

Exit status: 0, a result; 1, no trustworthy gain exists or was found, or a specification
is missed; 2, bad input or usage.
`;
}
