// The solver's messages name flags. In the editor each of them is a control of the panel, or a setting.

const IN_SETUP = 'That is under Setup in the panel.';

/** A flag's value ends at a space, or at the punctuation of the sentence. */
const VALUE = String.raw`[^\s"]*[^\s".,;]`;
const VARIABLE = String.raw`--var (?:"\w+=[^"]+"|\w+=${VALUE})`;
const VARIABLES = `(${VARIABLE}(?: ${VARIABLE})*)`;
const UNNAMED = String.raw`(--var \w+=NAME(?: --var \w+=NAME)*)`;

const assignments = (flags: string): string[][] =>
  Array.from(flags.matchAll(/--var (?:"(\w+)=([^"]+)"|(\w+)=(\S+))/g), ([, ...parts]) => parts.filter(Boolean));

function fields(flags: string): string {
  const roles = assignments(flags).map(([role]) => role);
  return `the field${roles.length > 1 ? 's' : ''} ${roles.join(' and ')}`;
}

const settings = (flags: string): string =>
  assignments(flags)
    .map(([role, name]) => `the field ${role} to ${name}`)
    .join(' and ');

type Rule = [pattern: RegExp | string, words: string | ((...groups: string[]) => string)];

/** In order: whole phrases before the flags in them. */
const SETUP_RULES: Rule[] = [
  [`with analyze ${VARIABLES}`, (flags) => `in the Analyze tab, by setting ${settings(flags)}`],
  [`with ${UNNAMED}`, (flags) => `in ${fields(flags)}`],
  [`with ${VARIABLES}`, (flags) => `by setting ${settings(flags)}`],
  [`(u|U)se ${VARIABLES}`, (u, flags) => `${u === 'u' ? 's' : 'S'}et ${settings(flags)}`],
  [UNNAMED, fields],
  [VARIABLES, (flags) => `setting ${settings(flags)}`],
  [/ after --var\b/, ''],
  [
    /\b(u|U)se --ts (T|-?[\d.e-]*\d)/,
    (u, time) => `${u === 'u' ? 's' : 'S'}et the sample time${time === 'T' ? '' : ` to ${time}`}`,
  ],
  [/Leave out Ts or --ts/, 'Leave out Ts, and clear the field Sample time'],
  [/\bor --ts 0/, 'or set it to 0'],
  [/\bwith --ts\b(?: T)?/, 'in the field Sample time'],
  [/--form (\w+)/, (form) => `the form “${form}”`],
  [/with --subspace slepc/, 'with the subspace slepc'],
  [/--subspace or --seed/, 'subspace or seed'],
  [/--(subspace|seed)\b/, (name) => name],
];

const OTHER_RULES: Rule[] = [
  [/--tune with --spec "([^"]*)"/, (specs) => `Tune, with the specification ${specs},`],
  [/, such as --track 1|, or none with --track none/, ''],
  [/\b(?:with|to) --track\b/, 'in the field Track'],
  [/\bAdd --sample T/, 'Fill in the field Sample every'],
  [/ --(?:poles|q-diagonal) with \d+ \w+ chooses them(?: all)?\./, ''],
  [
    /,? or (?:take it from a file with )?(?:with )?--with (\w+)=FILE/,
    (role) =>
      /^[BC]$/.test(role) ? ', or run Design State Feedback or Design Observer to take it from a data file' : '',
  ],
  [
    /with --system N or (?:--var|the field) (\w+)(?:=NAME)?/,
    (role) => `in the panel's System list, or in the field ${role}`,
  ],
  [/--system (\d+)/, (number) => `system ${number} in the panel's System list`],
  [/\buse --observer/, 'run Design Observer'],
  [/\bwith --poles/, 'in the panel'],
  [/\buse --move unstable/, 'use Stabilize'],
  [/as --move asks/, 'since only those are selected'],
  [/with --move or --margin/, 'in the spectrum, or with the margin of Stabilize'],
  [/\bwith --move\b/, 'in the spectrum'],
  [/change --move\b/, 'select other modes in the spectrum'],
  [/Raise --margin/, 'Raise the margin of Stabilize'],
  [/--(python|launcher)\b/, (name) => `the setting polewright.slepc.${name}`],
  [/--max-modes/, 'the setting polewright.maxModes'],
  [/(\w) --method lqr\b/, (end) => `${end}, and pick the method LQR`],
  [/--method (\w+)/, (method) => `the method ${method}`],
  [/--no-refine gives it/, 'Compare Methods has its figures'],
];

/** These are about flags that the user typed in a comment line. */
const ABOUT_A_FLAG = /^--[\w-]+ (takes (?!it|them)|needs )|no option|^Only the first \d+ --values/;

function applied(rules: Rule[], message: string): string {
  return rules.reduce(
    (text, [pattern, words]) =>
      text.replace(new RegExp(pattern, 'g'), (_, ...groups: string[]) =>
        typeof words === 'string' ? words : words(...groups),
      ),
    message,
  );
}

/** A message of the solver, with the editor's own actions in place of flags. */
export function inEditorWords(message: string): string {
  if (!message.includes('--') || ABOUT_A_FLAG.test(message)) return message;
  const withSetup = applied(SETUP_RULES, message);
  const text = applied(OTHER_RULES, withSetup).replace(
    /(^|\. )(setting the|the (?:field|form|method|setting) |system \d)/g,
    (_, stop: string, start: string) => stop + start[0].toUpperCase() + start.slice(1),
  );
  return withSetup === message || /after --var/.test(message) ? text : `${text} ${IN_SETUP}`;
}
