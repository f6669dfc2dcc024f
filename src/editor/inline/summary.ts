import { counted, formatMode, formatNumber } from '../../contract/format';
import type { Mode, Report } from '../../contract/report';
import type { SystemOutline } from '../../contract/source';
import { inMarkdown } from '../plain-text';

const ROWS_SHOWN = 12;

function reach({ modes, observer }: Report): string | undefined {
  const [good, bad] = observer ? ['observable', 'unobservable'] : ['controllable', 'uncontrollable'];
  const count = (verdict: Mode['verdict']): number => modes.filter((mode) => mode.verdict === verdict).length;
  if (count('uncontrollable') > 0) return `${count('uncontrollable')} ${bad}`;
  if (count('weak') > 0) return `${count('weak')} nearly ${bad}`;
  return count('controllable') === modes.length ? good : undefined;
}

/** `4 states · 1 input · 1 unstable · controllable`, or as much of it as is known. */
export function summarize(system: SystemOutline, report: Report | null): string {
  const channels = report?.observer ? counted(report.system?.m ?? 0, 'output') : counted(system.m, 'input');
  const parts: (string | false | undefined)[] = [counted(system.n, 'state'), channels, system.discrete && 'discrete'];
  if (report && report.modes.length > 0) {
    const unstable = report.modes.filter(({ stable }) => !stable).length;
    parts.push(unstable > 0 ? `${unstable} unstable` : 'stable', reach(report));
  }
  return parts.filter(Boolean).join(' · ');
}

function remarks({ stable, verdict, multiplicity }: Mode, observer: boolean): string {
  const hidden = observer ? 'unobservable' : 'uncontrollable';
  return [
    !stable && '**unstable**',
    verdict === 'uncontrollable' && `**${hidden}**`,
    verdict === 'weak' && `**nearly ${hidden}**`,
    multiplicity > 1 && `${multiplicity}-fold`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** One row for each real mode or pair. Where they are too many, those that need attention are kept. */
function modeTable({ modes, observer, system }: Report): string {
  const all = modes.filter(({ value }) => value.im >= 0);
  const needsAttention = ({ stable, verdict }: Mode): boolean =>
    !stable || (verdict ?? 'controllable') !== 'controllable';
  const kept = new Set([...new Set([...all.filter(needsAttention), ...all])].slice(0, ROWS_SHOWN));
  const number = (value: number | null, digits: number): string => (value === null ? '–' : formatNumber(value, digits));
  const unit = system?.discrete && system.sampleTime === null ? 'rad/step' : 'rad/s';
  const rows = [
    ['Mode', 'Damping', unit, observer ? 'Seen' : 'Reached', ''],
    [':--', '--:', '--:', '--:', ':--'],
    ...all
      .filter((mode) => kept.has(mode))
      .map((mode) => [
        formatMode(mode.value),
        number(mode.damping, 3),
        number(mode.frequency, 4),
        number(mode.controllability, 2),
        remarks(mode, observer),
      ]),
  ];
  const rest = all.length > kept.size ? ` The panel has ${counted(all.length - kept.size, 'more row')}.` : '';
  const scale = observer ? 'Seen: how well the outputs see' : 'Reached: how well the inputs reach';
  return `${rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n\n${scale} a mode, where 1 is best.${rest}`;
}

/** The Markdown of a system's hover. */
export function describe(system: SystemOutline, report: Report | null): string {
  const heading = `**${inMarkdown(system.name).trim()}**: ${summarize(system, report)}`;
  if (!report) return `${heading}\n\nIt is too large to analyze as you type. Run *Polewright: Analyze System*.`;
  return report.modes.length > 0 ? `${heading}\n\n${modeTable(report)}` : heading;
}
