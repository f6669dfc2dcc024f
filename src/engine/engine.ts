import type { Engine, EngineLaunch } from '../contract/engine';
import { Refusal } from '../contract/findings';
import { counted } from '../contract/format';
import type { DesignOptions } from '../contract/options';
import { Channel } from './channel';
import { launch } from './launch';
import { LoadedRanks } from './ranks';

const UNPROMPTED =
  'SLEPc does not start from opening or editing a file, nor in Restricted Mode. Run a command such as Design State Feedback to start it.';

/** One set of ranks at a time, since a scheduler would make a second wait for the first. */
let running: Channel | undefined;

/** Ends the ranks, and waits until they have gone. */
export function stopEngine(): void {
  running?.close();
  running = undefined;
}

/** For one request. It starts nothing until a plant is opened, and does not start again after a failure. */
export function createEngine(
  settings: EngineLaunch,
  { ranks, transform }: Pick<DesignOptions, 'ranks' | 'transform'>,
): Engine {
  let latest = running?.isOpen ? running : undefined;
  return {
    transform: transform === 'auto' ? undefined : transform,
    key: JSON.stringify([settings.launcher, settings.python, ranks, transform]),
    open(plant, progress) {
      if (latest?.failure) throw latest.failure;
      if (settings.isUnprompted) throw new Refusal('engine-missing', UNPROMPTED);
      stopEngine();
      progress({ message: 'Waiting for the ranks to start' });
      const launched = launch({ ...settings, ranks });
      running = latest = new Channel(launched);
      const started = latest.ask('hello', {}) as number;
      if (ranks !== undefined && started !== ranks) {
        stopEngine();
        const message = `${launched.launcher} was asked for ${counted(ranks, 'rank')}, but MPI joined ${started}. It may belong to another MPI than PETSc does.`;
        throw new Refusal('engine-failed', message);
      }
      progress({ message: `Loading the plant on ${counted(started, 'rank')}` });
      return new LoadedRanks(latest, launched.scratch, plant, started);
    },
  };
}
