import type { PanelMode } from '../../contract/panel';
import type { SystemOutline } from '../../contract/source';

/** The indices of the systems that a command could mean. Each clue counts only if it leaves some. */
export function candidates(
  systems: readonly SystemOutline[],
  mode: PanelMode,
  cursor?: { line: number; cell?: number },
): number[] {
  const isForObserver = ({ call, comment }: SystemOutline): boolean =>
    call?.observer ?? comment?.options.observer ?? false;
  const isUnderCursor = ({ range }: SystemOutline): boolean =>
    !!range &&
    !!cursor &&
    range.cell === cursor.cell &&
    range.start.line <= cursor.line &&
    cursor.line <= range.end.line;
  const clues = [
    (system: SystemOutline): boolean => mode === 'analyze' || isForObserver(system) === (mode === 'observer'),
    (system: SystemOutline): boolean => mode !== 'observer' || system.origins.C !== undefined,
    (system: SystemOutline): boolean => system.call !== undefined && isUnderCursor(system),
    ({ call }: SystemOutline): boolean => call !== undefined && call.kind !== 'model',
    ({ comment }: SystemOutline): boolean => comment?.options.system !== undefined && !comment.gainStatement,
  ];
  return clues.reduce(
    (left, clue) => {
      const fitting = left.filter((index) => clue(systems[index]));
      return fitting.length > 0 ? fitting : left;
    },
    systems.map((_, index) => index),
  );
}
