import * as v from 'valibot';
import { PRECISIONS, SPEC_NAMES } from '../../contract/controller';
import { CONTOUR_FIELDS } from '../../contract/exploration';
import { SIGNAL_KINDS } from '../../contract/labels';
import { LIMITS } from '../../contract/limits';
import { TRANSFORMS } from '../../contract/engine';
import { METHODS } from '../../contract/methods';
import { OBSERVER_FORMS, SUBSPACES } from '../../contract/options';
import { type Intent, PANEL_MODES, type SavedPanel } from '../../contract/panel';
import { ALL_ROLES } from '../../contract/plant';

const MOST_GRID_LINES = 200;

const finite = v.pipe(v.number(), v.finite());
const positive = v.pipe(finite, v.gtValue(0));
const index = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const count = v.pipe(index, v.minValue(1));
const points = v.pipe(v.array(v.object({ re: finite, im: finite })), v.maxLength(LIMITS.denseStates));
const diagonal = v.pipe(v.array(finite), v.maxLength(LIMITS.riccatiStates));
const byRole = v.record(v.picklist(ALL_ROLES), v.string());
const gridLines = v.pipe(v.array(finite), v.minLength(2), v.maxLength(MOST_GRID_LINES));

const options = v.partial(
  v.object({
    poles: points,
    weights: v.partial(v.object({ Q: diagonal, R: diagonal })),
    labels: v.record(v.picklist(SIGNAL_KINDS), v.array(v.string())),
    move: v.variant('kind', [
      v.object({ kind: v.picklist(['all', 'unstable']) }),
      v.object({ kind: v.literal('rightmost'), count }),
      v.object({ kind: v.picklist(['re', 'abs']), above: finite }),
      v.object({ kind: v.literal('damping'), below: finite }),
      v.object({ kind: v.literal('near'), points, hertz: v.optional(v.array(finite)) }),
    ]),
    method: v.picklist(['auto', ...METHODS]),
    subspace: v.picklist(['auto', ...SUBSPACES]),
    ranks: count,
    transform: v.picklist(['auto', ...TRANSFORMS]),
    margin: finite,
    dampingRatio: finite,
    observer: v.boolean(),
    form: v.picklist(OBSERVER_FORMS),
    refine: v.boolean(),
    gainWeight: finite,
    gamma: v.array(v.array(finite)),
    start: v.array(v.array(finite)),
    seed: finite,
    maxModes: count,
    threshold: finite,
    metrics: v.picklist(['quick', 'auto', 'full']),
    system: count,
    vars: byRole,
    with: byRole,
    sampleTime: finite,
    track: v.array(v.union([finite, v.string()])),
    integral: v.boolean(),
    feedforward: v.boolean(),
    observerPoles: points,
    kalman: v.boolean(),
    observerMethod: v.picklist(['auto', ...METHODS]),
    fullState: v.boolean(),
    sample: finite,
    // JSON turns an infinite limit into null.
    limit: v.array(v.nullable(finite, Number.MAX_VALUE)),
    step: v.array(finite),
    spec: v.array(v.object({ name: v.picklist(SPEC_NAMES), limit: finite })),
    tune: v.boolean(),
    precision: v.picklist(PRECISIONS),
    given: v.record(v.picklist(['K', 'L', 'W', 'V']), v.array(v.array(finite))),
  }),
);

const choices = v.object({ mode: v.picklist(PANEL_MODES), options, fileGoal: v.optional(v.string()) });

const question = v.variant('kind', [
  v.object({ kind: v.picklist(['comparison', 'locus']) }),
  v.object({
    kind: v.literal('response'),
    stimulus: v.variant('kind', [
      v.object({ kind: v.literal('initial'), state: v.union([index, v.literal('all')]) }),
      v.object({ kind: v.literal('step'), input: index }),
    ]),
    signal: v.variant('kind', [
      v.object({ kind: v.literal('norm') }),
      v.object({ kind: v.picklist(['state', 'output']), index }),
    ]),
    duration: v.optional(positive),
  }),
  v.object({ kind: v.literal('contours'), field: v.picklist(CONTOUR_FIELDS), re: gridLines, im: gridLines }),
  v.object({
    kind: v.literal('pattern'),
    count: v.pipe(count, v.maxValue(LIMITS.denseStates)),
    pattern: v.variant('kind', [
      v.object({ kind: v.literal('settling'), time: positive, damping: v.pipe(positive, v.maxValue(1)) }),
      v.object({ kind: v.picklist(['butterworth', 'bessel']), frequency: positive }),
    ]),
  }),
]);

const intent = v.variant('type', [
  // What an older version saved must not keep the page from starting.
  v.object({ type: v.literal('ready'), saved: v.fallback(v.optional(choices), undefined) }),
  v.object({ type: v.literal('choose'), choices, ticket: index, live: v.boolean() }),
  v.object({ type: v.literal('ask'), question }),
  v.object({ type: v.picklist(['cancel', 'retry', 'tune', 'show-log']) }),
  v.object({ type: v.literal('reveal'), revision: index, finding: index }),
  v.object({ type: v.literal('deliver'), how: v.picklist(['update', 'insert', 'copy', 'export']) }),
  v.object({
    type: v.literal('save-svg'),
    plot: v.pipe(v.string(), v.regex(/^[a-z-]{1,40}$/)),
    svg: v.pipe(v.string(), v.startsWith('<svg ')),
  }),
]);

/** Keeps only the fields that the protocol has. Throws, naming the field, on anything else. */
export function parseIntent(message: unknown): Intent {
  const parsed = v.safeParse(intent, message, { abortEarly: true });
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  throw new Error(`The panel sent a message with a bad ${v.getDotPath(issue) ?? 'shape'}: ${issue.message}`);
}

export function savedUri(state: unknown): SavedPanel['uri'] | undefined {
  return v.is(v.object({ uri: v.string() }), state) ? state.uri : undefined;
}
