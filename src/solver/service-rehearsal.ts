import type { DesignOptions } from '../contract/options';
import type { Plant } from '../contract/plant';
import type { Report } from '../contract/report';
import { PlantStudy } from '../control/study';

/** Above this size the arithmetic outweighs the compiler's delay. */
const MOST_STATES = 30;
const MOST_ROUNDS = 40;
const MOST_MS = 1000;
/** The panel draws itself first. */
const START_AFTER_MS = 200;

/**
 * Runs the designs of a drag while the user looks at the first result, and throws them away. Without this, the first
 * twenty steps of a real drag share the cores with V8's optimizer and take up to twice as long.
 */
export class Rehearsal {
  private rounds = 0;
  private due = true;
  private timer: NodeJS.Timeout | undefined;

  /** Starts once in the life of a process. Requests are answered between its rounds. */
  offer(plant: Plant, options: DesignOptions, { moved, achieved, observer }: Report): void {
    if (!this.due || plant.A.rows > MOST_STATES || achieved.length === 0) return;
    this.due = false;
    // A study of its own, since the real one keeps its last design for the response and the export.
    const study = new PlantStudy(plant);
    const method = options.poles ? options.method : undefined;
    const deadline = Date.now() + START_AFTER_MS + MOST_MS;
    const round = (): void => {
      const poles = achieved.map(({ re, im }) => ({ re: re * (1 - this.rounds / 200), im }));
      try {
        study.design({ poles, move: { kind: 'near', points: moved }, method, observer, metrics: 'quick' });
      } catch {
        // Nobody asked for this design, so a fault in it must not end the process.
        return;
      }
      if (++this.rounds < MOST_ROUNDS && Date.now() < deadline) this.timer = setTimeout(round);
    };
    this.timer = setTimeout(round, START_AFTER_MS);
  }

  /** A real drag has begun. */
  stop(): void {
    this.due = false;
    clearTimeout(this.timer);
  }
}
