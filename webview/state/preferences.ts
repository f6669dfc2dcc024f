import type { ContourRequest, ResponseRequest } from '../../src/contract/exploration';
import type { PlaneWindow } from '../plane/window';

export type SectionId =
  'spectrum' | 'targets' | 'gain' | 'findings' | 'controllability' | 'response' | 'comparison' | 'details';

/** How the user has arranged the panel. It survives hiding and a reload. */
export interface Preferences {
  closed: Partial<Record<SectionId, boolean>>;
  /** Sections that show their table in place of their plot, or the reverse. */
  flipped: Partial<Record<SectionId, boolean>>;
  /** Null until the user pans or zooms. */
  window: PlaneWindow | null;
  logAxes: boolean;
  contours: ContourRequest['field'] | null;
  response: ResponseRequest;
}

export const DEFAULT_PREFERENCES: Preferences = {
  closed: { comparison: true, details: true },
  flipped: {},
  window: null,
  logAxes: false,
  contours: null,
  response: { kind: 'response', stimulus: { kind: 'initial', state: 'all' }, signal: { kind: 'output', index: 0 } },
};
