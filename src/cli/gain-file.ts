import { statSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { type Finding, Refusal } from '../contract/findings';
import type { GainFormat } from '../contract/gain-formats';
import { gainLetter, type Report } from '../contract/report';
import type { Dense } from '../contract/values';
import { checkNotAnInput } from '../solver/service/output-file';

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** The format for `--out`. Cheap, so that a slip in the name shows before a long design and not after it. */
export function checkOutputFile<Format extends string>(
  path: string,
  inputs: readonly string[],
  table: Record<Format, { extensions: readonly string[] }>,
): Format {
  const extension = extname(path).toLowerCase();
  const formats = Object.keys(table) as Format[];
  const format = formats.find((name) => table[name].extensions.includes(extension));
  const refusal = (cause: string): Refusal => new Refusal('invalid-option', `Cannot write ${path}: ${cause}.`);
  if (!format)
    throw refusal(`its extension must be one of ${formats.flatMap((name) => table[name].extensions).join(' ')}`);
  if (!isFolder(dirname(path))) throw refusal('its folder does not exist');
  checkNotAnInput(path, inputs);
  return format;
}

export async function saveGain(path: string, format: GainFormat, gain: Dense, report: Report): Promise<Finding[]> {
  const { writeGain } = await import('../writers/write-gain');
  const { observer, form, metrics, labels } = report;
  const { content, findings } = writeGain(gain, format, {
    name: gainLetter(report),
    observer,
    labels,
    filter: form === 'filter',
    digitsNeeded: metrics.digitsNeeded ?? 0,
  });
  await saveUninterrupted(path, content);
  return findings;
}

/** Ctrl-C waits for the save, which would otherwise leave its draft behind. */
export async function saveUninterrupted(path: string, content: string | Uint8Array): Promise<void> {
  const { saveAtomically } = await import('../writers/save');
  let isInterrupted = false;
  const defer = (): void => void (isInterrupted = true);
  process.on('SIGINT', defer);
  try {
    await saveAtomically(path, content);
  } finally {
    process.off('SIGINT', defer);
    if (isInterrupted) process.kill(process.pid, 'SIGINT');
  }
}
