import { setTimeout as pause } from 'node:timers/promises';
import type { Uri } from 'vscode';
import type { Finding } from '../../contract/findings';
import { choosesOwnPoles } from '../../contract/methods';
import type { Activity, Answer, Choices, HostMessage, PanelResult, Question } from '../../contract/panel';
import type { ProgressListener } from '../../contract/report';
import type { Job, Outcome } from '../../solver/protocol';
import { withSpectrum } from '../../wire/packed-spectrum';
import type { Designed, EditorServices, Snapshot } from '../services';
import { finiteMetrics, goalInFile, present } from './present';

/** Quick work comes and goes without a flicker of progress. */
const BUSY_AFTER_MS = 400;
/** Half-typed code is not worth a design. */
const TYPING_PAUSE_MS = 150;

const LIVE = { metrics: 'quick', draft: true } as const;

/** The order in which waiting questions are answered: what the user waits for, then the cheapest. */
const QUESTION_ORDER: Question['kind'][] = ['pattern', 'response', 'locus', 'contours', 'comparison'];

/** What Update Script writes into the file, in one form or another. */
const GOAL_OPTIONS = ['poles', 'move', 'weights', 'method', 'margin', 'dampingRatio'];

/** `drag` asks for a quick answer, and `edit` waits for a pause in typing. */
type Occasion = 'choice' | 'drag' | 'edit';

interface Control {
  signal: AbortSignal;
  progress: ProgressListener;
}

/**
 * The conversation of one panel with the solver. One request is in flight at a time and only the latest wish waits
 * behind it, because cancelling would end the solver process and lose the subspace that makes a drag quick.
 */
export class Session {
  /** Undefined while the page shows nothing that can be trusted: before the first result, and after a cancel or crash. */
  designed: Designed | undefined;
  choices: Choices | undefined;

  private ticket = 0;
  private onProgress: ProgressListener | undefined;
  private wanted: Occasion | undefined;
  private readonly questions = new Map<Question['kind'], Question>();
  private running: { controller: AbortController; designing: boolean } | undefined;
  private waiting: (() => void)[] = [];
  private activity: Activity = { kind: 'idle' };
  private result: PanelResult | undefined;
  private snapshot: Snapshot | undefined;
  /** The latest wish comes from opening or editing the file, and so must not start SLEPc. */
  private isUnprompted = true;

  constructor(
    private readonly services: Pick<EditorServices, 'request' | 'snapshot'>,
    private readonly uri: Uri,
    private readonly post: (message: HostMessage) => void,
  ) {}

  /** Starts afresh. Resolves with the outcome, or with undefined after a cancel or a crash. */
  async start(choices: Choices, { signal, progress }: Partial<Control> = {}): Promise<Outcome | undefined> {
    signal?.addEventListener('abort', () => this.cancel());
    this.onProgress = progress;
    // A slow request that this one replaces would only hold it up.
    if (this.activity.kind === 'busy') this.running?.controller.abort();
    this.choose(choices, this.ticket, false);
    const designed = await this.settled();
    if (this.onProgress === progress) this.onProgress = undefined;
    return designed?.outcome;
  }

  /** A page has loaded, for the first time or after being hidden. `choices` count only if there are none yet. */
  greet(choices: Choices): void {
    this.ticket = 0;
    if (this.result) this.post({ type: 'result', result: { ...this.result, ticket: 0 } });
    this.post({ type: 'activity', activity: this.activity });
    if (!this.choices) this.want(choices, 0, false);
    // The page went away in the middle of a drag.
    else if (this.result?.live) this.refresh();
  }

  choose(choices: Choices, ticket: number, live: boolean): void {
    this.isUnprompted = false;
    this.want(choices, ticket, live);
  }

  private want(choices: Choices, ticket: number, live: boolean): void {
    this.choices = choices;
    this.ticket = ticket;
    this.wanted = live ? 'drag' : 'choice';
    void this.work();
  }

  refresh(): void {
    if (this.choices) this.want(this.choices, this.ticket, false);
  }

  /** The file now asks for what was chosen here, so later edits of it must count again. */
  followFile(): void {
    if (!this.choices) return;
    const { mode, options } = this.choices;
    const kept = Object.entries(options).filter(([key]) => !GOAL_OPTIONS.includes(key));
    if (kept.length < Object.keys(options).length)
      this.choose({ mode, options: Object.fromEntries(kept) }, this.ticket, false);
  }

  /** Searches once. Its result then takes the place of the targets or weights. */
  tune(): void {
    if (this.choices)
      this.choose({ ...this.choices, options: { ...this.choices.options, tune: true } }, this.ticket, false);
  }

  sourceChanged(): void {
    if (!this.choices) return;
    this.snapshot = undefined;
    this.wanted = 'edit';
    this.isUnprompted = true;
    this.running?.controller.abort();
    void this.work();
  }

  ask(question: Question): void {
    this.questions.set(question.kind, question);
    void this.work();
  }

  cancel(): void {
    if (this.wanted || this.running?.designing) this.stop({ kind: 'cancelled' });
    this.dropQuestions('Cancelled.');
    this.running?.controller.abort();
  }

  /** The design for the latest choices, once there is one. */
  async settled(): Promise<Designed | undefined> {
    if (this.wanted || this.running?.designing) await new Promise<void>((resolve) => this.waiting.push(resolve));
    return this.designed;
  }

  finding(revision: number, index: number): Finding | undefined {
    return revision === this.result?.revision ? this.result.report.findings[index] : undefined;
  }

  private async work(): Promise<void> {
    while (!this.running && (this.wanted || this.questions.size > 0)) {
      const { wanted, choices } = this;
      if (wanted && choices) {
        this.wanted = undefined;
        const step = wanted === 'drag' ? 'Computing the gain' : 'Reading the file';
        await this.track(true, step, (control) => this.design(choices, wanted, control));
      } else {
        const [question] = QUESTION_ORDER.flatMap((kind) => this.questions.get(kind) ?? []);
        this.questions.delete(question.kind);
        await this.track(false, `Computing the ${question.kind}`, (control) => this.answer(question, control));
      }
      if (!this.wanted) for (const resolve of this.waiting.splice(0)) resolve();
    }
  }

  private async track(designing: boolean, message: string, task: (control: Control) => Promise<void>): Promise<void> {
    const controller = new AbortController();
    this.running = { controller, designing };
    let busy: Activity & { kind: 'busy' } = { kind: 'busy', progress: { message } };
    let slow = false;
    const announce = (): void => {
      if (!slow || controller.signal.aborted) return;
      this.setActivity(busy);
      this.onProgress?.(busy.progress);
    };
    const timer = setTimeout(() => {
      slow = true;
      announce();
    }, BUSY_AFTER_MS);
    await task({
      signal: controller.signal,
      progress: (progress) => {
        busy = { kind: 'busy', progress };
        announce();
      },
    });
    clearTimeout(timer);
    this.running = undefined;
    if (this.activity.kind === 'busy') this.setActivity({ kind: 'idle' });
  }

  private async design(choices: Choices, occasion: Occasion, control: Control): Promise<void> {
    const { ticket } = this;
    const live = occasion === 'drag';
    try {
      if (occasion === 'edit') await pause(TYPING_PAUSE_MS, undefined, { signal: control.signal });
      const snapshot = (live && this.snapshot) || (await this.services.snapshot(this.uri));
      const job: Job = { ...jobFor(snapshot, choices), engine: { isUnprompted: this.isUnprompted } };
      const params = live
        ? ({ ...job, options: { ...job.options, ...LIVE }, gainView: 'only', mayPack: true } as const)
        : ({ ...job, gainView: 'too', mayPack: true } as const);
      const name = choices.mode === 'analyze' ? 'analyze' : 'design';
      const outcome = await this.services.request(name, params, live ? { signal: control.signal } : control);
      const report = outcome.packed ? withSpectrum(outcome.report, outcome.packed) : outcome.report;
      const designed = { snapshot, job, outcome: { ...outcome, report } };

      if (control.signal.aborted) return;
      this.snapshot = snapshot;
      const fileGoal = goalInFile(designed);
      if (!live && this.yieldToFile(fileGoal, choices)) return;
      const adopted = outcome.controller?.adopted;
      if (adopted && this.choices === choices) {
        choices = this.choices = { ...choices, options: { ...choices.options, ...adopted }, fileGoal };
        designed.job = { ...job, ...jobFor(snapshot, choices) };
        // One that met its specifications is shown as any later change will show it. A miss keeps its explanation.
        if (outcome.report.status !== 'failed') return this.refresh();
      }
      this.designed = designed;
      const revision = (this.result?.revision ?? 0) + 1;
      // A page that loaded meanwhile counts its tickets from 0 again.
      this.result = {
        ...present(outcome, snapshot.source),
        revision,
        ticket: Math.min(ticket, this.ticket),
        live,
        choices,
        fileGoal,
      };
      this.post({ type: 'result', result: this.result });
      this.setActivity({ kind: 'idle' });
    } catch (error) {
      if (this.wanted || control.signal.aborted) return;
      this.stop(isAbort(error) ? { kind: 'cancelled' } : { kind: 'failed', message: messageOf(error) });
    }
  }

  /** Targets or weights that were edited in the file replace those of the panel. True if that calls for a new design. */
  private yieldToFile(fileGoal: string | undefined, choices: Choices): boolean {
    const { poles, move, weights, ...rest } = choices.options;
    if (fileGoal === undefined || !(poles ?? move ?? weights) || this.choices !== choices) return false;
    // Choices that a command brought have met no version of the file yet.
    choices.fileGoal ??= fileGoal;
    if (choices.fileGoal === fileGoal) return false;
    this.want({ mode: choices.mode, options: rest }, this.ticket, false);
    return true;
  }

  private async answer(question: Question, control: Control): Promise<void> {
    const { designed, result } = this;
    if (!designed || !result) return this.decline(question.kind, 'There is no result to explore.');
    const { job } = designed;
    const { choices } = result;
    try {
      let answer: Answer;
      if (question.kind === 'comparison') {
        const asChosen = jobFor(designed.snapshot, { ...choices, options: { ...choices.options, method: 'auto' } });
        const rows = await this.services.request('compare', asChosen, control);
        answer = { kind: 'comparison', rows: rows.map((row) => ({ ...row, metrics: finiteMetrics(row.metrics) })) };
      } else {
        const request = { ...question, analysis: choices.mode === 'analyze' };
        const options = result.live ? { ...job.options, ...LIVE } : job.options;
        answer = await this.services.request('explore', { ...job, options, request }, control);
      }
      this.post({ type: 'answer', revision: result.revision, answer });
    } catch (error) {
      const askedAgain = this.wanted === 'edit' && ['response', 'contours', 'locus'].includes(question.kind);
      if (!askedAgain) this.decline(question.kind, isAbort(error) ? 'Cancelled.' : messageOf(error));
    }
  }

  private decline(kind: Question['kind'], reason: string): void {
    this.post({ type: 'no-answer', revision: this.result?.revision ?? 0, kind, reason });
  }

  private dropQuestions(reason: string): void {
    for (const kind of this.questions.keys()) this.decline(kind, reason);
    this.questions.clear();
  }

  private stop(activity: Activity): void {
    this.wanted = undefined;
    this.designed = undefined;
    this.setActivity(activity);
  }

  private setActivity(activity: Activity): void {
    if (activity.kind === 'idle' && this.activity.kind === 'idle') return;
    this.activity = activity;
    this.post({ type: 'activity', activity });
  }
}

/** A method that chooses its own poles sets the user's aside, and they come back with any other method. */
function jobFor({ source }: Snapshot, { mode, options: chosen }: Choices): Job {
  const setAside = chosen.poles && choosesOwnPoles(chosen.method);
  const options = setAside ? { ...chosen, poles: undefined, move: undefined } : chosen;
  if (mode === 'controller') return { source, options: { ...options, observer: undefined }, controller: true };
  if (mode === 'stabilize') return { source, options, stabilize: true };
  return { source, options: mode === 'observer' ? { ...options, observer: true } : options };
}

const isAbort = (error: unknown): boolean => error instanceof Error && error.name === 'AbortError';
export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
