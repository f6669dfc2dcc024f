import { LIMITS } from '../../src/contract/limits';
import type { Mode } from '../../src/contract/report';
import type { Complex } from '../../src/contract/values';
import { type Plan, selectModes, toggleMode } from './plan';
import type { Store } from './store';

export const canEdit = ({ choices, result }: Store): boolean =>
  choices?.mode !== 'analyze' && result?.report.kind === 'design';

function changeSelection(store: Store, change: (modes: Mode[]) => Plan): void {
  const modes = store.result?.report.modes;
  if (!modes || !canEdit(store)) return;
  store.attempt('selection', () => {
    const plan = change(modes);
    if (plan.moved.length > LIMITS.placedModes) {
      throw new Error(`At most ${LIMITS.placedModes} modes can have targets, and this selects ${plan.moved.length}.`);
    }
    store.setPlan(plan);
  });
}

export function toggle(store: Store, mode: Complex): void {
  changeSelection(store, (modes) => toggleMode(store.plan, modes, mode, store.time));
}

export function select(store: Store, wanted: (mode: Mode) => boolean): void {
  changeSelection(store, (modes) => selectModes(store.plan, modes, wanted, store.time));
}
