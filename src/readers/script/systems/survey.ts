import { type ExpressionOf } from '../syntax/tree';
import type { RequestOptions } from '../../../contract/options';
import { namesSecondOrderRole } from '../../second-order-names';
import type { Pass } from '../pass';
import { rangeOf } from '../syntax/text';
import { withBrokenCall } from './broken-calls';
import { optionsFor } from './requested';
import { type FileSystems, surveyCalls } from './survey-calls';
import { surveyNames } from './survey-names';

function findSystems(pass: Pass, request: RequestOptions): FileSystems {
  const { options } = optionsFor(pass, request, (request.system ?? 1) - 1, []);
  // No design call takes a mass or a stiffness, so a plant that is named by those is not a call's.
  const isSecondOrder = namesSecondOrderRole({ ...options.vars, ...options.with });
  const byCalls: FileSystems = isSecondOrder
    ? { systems: [], findings: [], obstacles: [], records: new Map() }
    : surveyCalls(pass, request);
  if (byCalls.systems.length + byCalls.findings.length > 0) return withBrokenCall(pass, byCalls);
  const surveys = [pass.machine.top.scope, ...pass.machine.finished.values()].map((scope) =>
    surveyNames(pass, request, scope),
  );
  const best =
    surveys.find(({ systems, doubts }) => systems.length > 0 || doubts) ??
    surveys.find(({ findings }) => findings.length > 0) ??
    surveys[0];
  // A and B can be anything in a file without control code or formulas; only a matrix that cannot exist is worth a word there.
  const isMeant = pass.isControlCode || (!pass.isGlance && pass.machine.rules.symbolic !== undefined);
  const findings = best.findings.filter(({ code }) => isMeant || code !== 'unresolved-value');
  findings.push(...(best.doubts ?? []).slice(0, request.system === undefined || best.systems.length === 0 ? 1 : 0));
  if (isSecondOrder && pass.designCalls.length > 0) {
    const message =
      'The plant is the one named by its mass and stiffness, so the targets and weights of calls in the file are not used.';
    findings.push({ code: 'ambiguous-system', severity: 'info', message, range: rangeOf(pass.designCalls[0]) });
  }
  const isVariable = ({ callee }: ExpressionOf<'call'>): boolean =>
    callee.kind === 'name' && !/^(builtin|)$/.test(pass.machine.top.scope.find(callee.name)?.content?.kind ?? '');
  const missed = pass.designCalls.find((call) => !pass.machine.called.has(call) && !isVariable(call));
  if (missed && best.systems.length + findings.length === 0) {
    const message = 'This call is never reached when the file is followed from its start, so its plant is not known.';
    findings.push({ code: 'no-system', severity: 'error', message, range: rangeOf(missed) });
  }
  return withBrokenCall(pass, {
    systems: best.systems,
    records: best.records,
    comments: best.comments,
    findings,
    obstacles: [...byCalls.obstacles, ...surveys.flatMap(({ obstacles }) => obstacles)],
  });
}

export function surveySystems(pass: Pass, request: RequestOptions): FileSystems {
  const found = findSystems(pass, request);
  for (const system of found.systems) pass.machine.rules.symbolic?.describeSystem(system);
  return found;
}
