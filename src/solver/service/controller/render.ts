import { parse } from 'node:path';
import { Refusal } from '../../../contract/findings';
import { writeController } from '../../../writers/controller/write-controller';
import { saveAtomically } from '../../../writers/save';
import type { Requests } from '../../protocol';
import { checkNotAnInput } from '../output-file';
import type { SolvedController } from './controller-service';

type Request = Requests['renderController'];

/** As on the command line, a controller that fails is not written. */
export async function renderController(
  { report, options, reading }: SolvedController,
  { source, format, path, save }: Request['params'],
): Promise<Request['result']> {
  if (report.status === 'failed')
    return { content: null, findings: report.findings.filter(({ severity }) => severity === 'error') };
  try {
    const content = writeController(report, format, parse(path).name, options.precision === 'single');
    if (!save) return { content, findings: [] };
    checkNotAnInput(path, [source.path, ...reading.dependencies]);
    await saveAtomically(path, content);
    return { content: null, findings: [] };
  } catch (error) {
    if (error instanceof Refusal) return { content: null, findings: [error.finding] };
    throw error;
  }
}
