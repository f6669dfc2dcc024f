import { type ControllerReport as PlainReport, controllerPart, emptyControllerReport } from '../contract/controller';
import { type Finding, Refusal, statusOf } from '../contract/findings';
import type { Plant } from '../contract/plant';
import { designController } from '../controller/controller';
import type { ControllerRequest } from '../controller/structure/request';
import type { Dense } from '../linalg/dense/matrix';
import type { AnyMatrix } from '../linalg/sparse/matrix';
import { parseOutputs, parseSpecs } from '../notation/controller-words';
import { withoutIntegrators } from '../solver/service/controller/integrators';
import { inOwnStates, integratorNote } from '../solver/service/controller/own-design';
import { stopEngine } from '../engine/engine';
import { fromInput, fromPoles, toMatrix } from './convert';
import { type AnyModel, posedModel } from './solve';
import type { ControllerModel, ControllerOptions, ControllerReport, MatrixInput } from './types';

const listOf = <Item>(given: Item | readonly Item[] | null | undefined): Item[] | undefined =>
  given === undefined || given === null ? undefined : ([given].flat() as Item[]);

/** A stored model may use these keys for other things, such as a voltage, so what is no matrix is passed over. */
function partsOf(model: ControllerOptions, options: ControllerOptions, notes: Finding[]): ControllerRequest {
  const part = (role: 'W' | 'V' | 'L' | 'Ki' | 'Kr', isWanted: boolean): AnyMatrix | undefined => {
    const given: unknown = options[role] ?? (isWanted ? model[role] : undefined);
    if (given === undefined || given === null) return undefined;
    if (options[role] !== undefined || typeof given === 'object')
      return fromInput(role, typeof given === 'number' ? [[given]] : (given as MatrixInput));
    notes.push({
      code: 'size-mismatch',
      severity: 'info',
      message: `The model's ${role} is not a matrix, so it is passed over.`,
    });
    return undefined;
  };
  const { kalman, observerPoles, observerMethod } = { ...model, ...options };
  const isFiltered = kalman === true || observerMethod === 'lqr';
  const keepsGain = Boolean(options.K ?? (!setsGoal(options) && model.K));
  return {
    ...{ W: part('W', isFiltered), V: part('V', isFiltered), Ki: part('Ki', keepsGain), Kr: part('Kr', keepsGain) },
    L: part('L', !(kalman ?? observerPoles ?? observerMethod) && typeof model.L === 'object'),
    ...(!keepsGain && { K: undefined }),
  };
}

const setsGoal = ({ poles, Q, R, weights, method, margin, dampingRatio }: ControllerOptions): boolean =>
  [poles, Q, R, weights, method, margin, dampingRatio].some((each) => each !== undefined);

function ownOptions(given: ControllerOptions): ControllerRequest {
  const { track, observerPoles, limit, step, spec, ...plain } = given;
  const specs = typeof spec === 'string' ? parseSpecs(spec) : listOf(spec);
  return controllerPart({
    ...controllerPart(plain),
    track: typeof track === 'string' ? parseOutputs(track) : listOf(track),
    observerPoles: observerPoles === undefined || observerPoles === null ? undefined : fromPoles(observerPoles),
    ...{
      limit: listOf(limit),
      step: listOf(step),
      spec: specs?.map((each) => ({ name: each?.name, limit: each?.limit, inSeconds: each?.inSeconds })),
    },
  });
}

function published(report: PlainReport): ControllerReport {
  const matrices = <Parts extends object>(parts: Parts | null): never =>
    (parts &&
      Object.fromEntries(
        Object.entries(parts).map(([key, part]) => [key, part?.data ? toMatrix(part as Dense) : part]),
      )) as never;
  const shown: Omit<PlainReport, 'law'> & { law?: unknown } = { ...report };
  delete shown.law;
  return { ...shown, controller: matrices(report.controller), tuning: matrices(report.tuning) };
}

/** A model from `read` may be the plant of an `lqi` call, with its integrators. */
function withDeclaredIntegrators(
  plant: Plant,
  request: ControllerRequest,
): { plant: Plant; request: ControllerRequest; notes: string[] } {
  const split = plant.integrators ? withoutIntegrators(plant, { stateMatrices: [], outputsOf: () => [] }) : undefined;
  if (!split) return { plant, request, notes: [] };
  const track = request.track ?? split.tracked.map((output) => output + 1);
  return {
    plant: split.plant,
    request: { ...request, ...inOwnStates(request, split), integral: true, track },
    notes: [integratorNote(split)],
  };
}

/** A whole controller, judged as one loop. `options` win over the model's own. Bad input comes back as findings. */
export function controller(model: ControllerModel, options: ControllerOptions = {}): ControllerReport {
  try {
    const posed = posedModel('design', model as AnyModel, options);
    const { findings } = posed;
    if (!posed.ready) return published(emptyControllerReport(findings));
    const own = ownOptions({ ...model, ...options });
    const given = { ...posed.ready.options, ...own, ...partsOf(model, options, findings) };
    const { plant, request, notes } = withDeclaredIntegrators(posed.ready.plant, {
      ...given,
      integral: given.integral ?? (given.Ki && true),
    });
    const n = plant.A.rows;
    const lacksIntegrators = request.poles
      ? !options.poles && request.poles.length <= n
      : !options.Q && request.Q?.rows === n;
    const { report } = designController(
      plant,
      { ...request, lacksIntegrators: request.integral && lacksIntegrators },
      options.onProgress,
    );
    const all = [...findings, ...report.findings];
    return published({ ...report, notes: [...notes, ...report.notes], findings: all, status: statusOf(all) });
  } catch (error) {
    if (error instanceof Refusal) return published(emptyControllerReport([error.finding]));
    throw error;
  } finally {
    stopEngine();
  }
}
