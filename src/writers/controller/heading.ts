import type { ControlLaw, ControllerReport } from '../../contract/controller';
import type { LawProgram } from '../../contract/law-program';

/** A discrete law, and what its code is to be called. */
export interface CodeRequest {
  name: string;
  law: ControlLaw;
  program: LawProgram;
  signals: NonNullable<ControllerReport['signals']>;
  single: boolean;
}

/** A name as the text of a comment in any of the languages: on one line, and with nothing that opens or ends one. */
const asText = (name: string): string =>
  name
    .replace(/[\p{Cc}\p{Cf}\p{Cs}\s]+/gu, ' ')
    .replace(/[*?](?=[/?])|\/(?=\*)/g, '$& ')
    .replaceAll('\\', '∖');

/** With feedthrough, y can be measured only once u is applied, so u must be had without it. */
export const needsOutputFirst = ({ law, program }: CodeRequest): boolean =>
  law.observer !== null && 'D' in program.matrices;

/** The lines that open the code: the law, the sample time and every signal. `entry` writes the i-th of a vector. */
export function headingLines(
  { law, program, signals }: CodeRequest,
  entry: (vector: string, i: number) => string,
): string[] {
  const { Ts, tracked, observer, Ki, saturation } = law;
  const terms = ['Kr' in program.matrices && 'Kr r', observer ? '- K xhat' : '- K y', Ki && '- Ki xi'];
  const listed = (vector: string, names: string[], about: (i: number) => string): string[] =>
    names.map((name, i) => `  ${entry(vector, i)}  ${about(i)} ${asText(name)}`);
  const limitOf = (i: number): string =>
    Number.isFinite(saturation?.limits[i]) ? `, within +-${saturation?.limits[i]}:` : '';
  const measured = observer ? signals.outputs : signals.states;
  return [
    `A controller from Polewright: u = ${terms.filter(Boolean).join(' ')}.`,
    Ts > 0
      ? `Sample time: ${Ts} s. Take one step at each sample, and hold u until the next.`
      : 'Sample time: one step of the discrete plant, which states none.',
    '',
    ...listed(
      'r',
      tracked.map((output) => signals.outputs[output]),
      () => 'reference for',
    ),
    ...listed('y', measured, () => `measured ${observer ? 'output' : 'state'}`),
    ...(measured.length === 0 ? [`  y  the ${program.sizes.y} states of the plant`] : []),
    ...listed('u', signals.inputs, (i) => `input${limitOf(i)}`),
    '',
    'For a plant that was linearized, all of these are deviations from its operating point.',
  ];
}

/** What to tell the user of a plant with feedthrough, given the two calls. */
export const outputFirstLines = (output: string, step: string): string[] => [
  '',
  `y depends on the present u. So call ${output} for u, apply it, measure y, and then call ${step}.`,
];
