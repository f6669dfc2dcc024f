import type { ControllerReport } from '../contract/controller';
import { NO_MATRICES } from '../contract/report';
import { type Finding, type SourceRange, statusOf } from '../contract/findings';
import type { FoundSystem } from '../contract/source';
import { isController, type Listing, type Result } from './run';

/** Rises only when a key goes away or changes its meaning. */
const SCHEMA = 1;

/** Counted from 1. `file` and `cell` appear only where they apply. */
function place(range?: SourceRange): object {
  return {
    line: range ? range.start.line + 1 : null,
    column: range ? range.start.column + 1 : null,
    cell: range?.cell === undefined ? undefined : range.cell + 1,
    file: range?.file,
  };
}

function findingEntry({ code, severity, message, range, mode, role, remedies }: Finding): object {
  return { code, severity, message, ...place(range), mode: mode ?? null, role, remedies };
}

function systemEntry(system: FoundSystem, index: number): object {
  const { name, range, n, m, discrete, plant, poles, Q, R, N, K, call, comment, findings } = system;
  const matrices = { A: plant.A, B: plant.B, C: plant.C, D: plant.D, E: plant.E, poles, Q, R, N, K };
  return {
    index,
    name,
    ...place(range),
    n,
    m,
    discrete,
    Ts: plant.sampleTime ?? (discrete ? -1 : null),
    observer: comment?.options.observer ?? call?.observer ?? false,
    form: comment?.options.form ?? call?.form ?? null,
    ...(call?.margin && { margin: call.margin }),
    ...Object.fromEntries(Object.entries(matrices).map(([key, value]) => [key, value ?? null])),
    ...plant.labels,
    findings: findings.map(findingEntry),
  };
}

function listingDocument({ systems, findings }: Listing): object {
  return {
    schema: SCHEMA,
    status: statusOf(findings),
    systems: systems.map(({ system, index }) => systemEntry(system, index)),
    findings: findings.map(findingEntry),
  };
}

function controllerDocument({ status, findings, controller, ...rest }: ControllerReport): object {
  const hasStates = controller !== null && controller.A.rows > 0;
  const shown = controller && { ...controller, ...(!hasStates && { A: [], B: [], C: [] }) };
  const others = { ...rest, kind: undefined, law: undefined };
  return { schema: SCHEMA, status, controller: shown, ...others, findings: findings.map(findingEntry) };
}

const DESIGN_KEYS = ['method', 'computedBy', 'form', 'moved', 'targets', ...Object.keys(NO_MATRICES)];

/** What `--json` prints. */
export function documentOf(result: Result): object {
  if (isController(result)) return controllerDocument(result.report);
  if (!('report' in result)) return listingDocument(result);
  const { kind, status, system, findings, ...rest } = result.report;
  const entries = Object.entries({ ...rest, ...(status === 'failed' && NO_MATRICES) });
  const shown = entries.filter(([key]) => kind === 'design' || !DESIGN_KEYS.includes(key));
  return { schema: SCHEMA, status, system, ...Object.fromEntries(shown), findings: findings.map(findingEntry) };
}
