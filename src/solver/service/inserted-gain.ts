import { asksForController } from '../../contract/controller';
import type { Finding } from '../../contract/findings';
import type { FoundSystem, Source } from '../../contract/source';
import { canDoWithout } from './editing/designed-script';
import { staleValueFindings } from './editing/leftovers';
import { digestOf, overriddenRoles, sameTargets } from './editing/recorded-options';
import { lineName, removal } from './editing/text-edits';

/** An inserted gain that the script goes on to replace, or passes by. */
function fateFindings({ comment, gainFate, origins, call }: FoundSystem): Finding[] {
  if (!comment?.gainStatement || !gainFate?.isReached) return [];
  const { vars, observer, method, dampingRatio } = comment.options;
  const { overwrittenAt, bypassedAt, isUsed } = gainFate;
  const at = { code: 'overwritten-gain', range: origins.K?.definition ?? comment.gainStatement } as const;
  const remedies = [{ kind: 'move-gain', observer } as const];
  if (overwrittenAt) {
    const related = [{ message: `${vars?.K} is set again here.`, range: overwrittenAt }];
    const again = `${lineName(overwrittenAt)} sets ${vars?.K} again`;
    if (!isUsed)
      return [{ ...at, severity: 'warning', message: `This gain has no effect: ${again}.`, related, remedies }];
    if (!bypassedAt) return [{ ...at, severity: 'info', message: `This gain holds only until ${again}.`, related }];
  }
  // A line without a method was written by hand, perhaps to check a gain beside the script's own.
  if (!bypassedAt || (method ?? dampingRatio) === undefined) return [];
  const message = `The script still uses the gain that ${call?.name} returns, in ${lineName(bypassedAt)}, and not this one.`;
  const related = [{ message: `The gain of ${call?.name} is used here.`, range: bypassedAt }];
  return [{ ...at, severity: 'warning', message, related, remedies }];
}

/** A controller's line has targets of its own. */
const isInForce = ({ comment, gainFate }: FoundSystem): boolean =>
  !asksForController(comment?.options) && !(gainFate?.overwrittenAt && !gainFate.isUsed);

/** Targets or weights that have been edited since a gain for others was inserted below them. */
function goalFindings(system: FoundSystem, source: Source): Finding[] {
  const { comment, poles, origins } = system;
  if (!comment?.gainStatement || !isInForce(system)) return [];
  const { options, notes } = comment;
  const roles = overriddenRoles(system, options);
  const digest = digestOf(system, roles);
  const isAsInserted = poles && options.poles ? sameTargets(poles, options.poles) : !notes?.replaces;
  if (!digest || isAsInserted || digest === notes?.replaces) return [];
  const name = options.vars?.K;
  const line = lineName(comment.gainStatement);
  const what = roles[0] === 'poles' ? 'targets' : 'weights';
  const pair = { ...comment.range, end: comment.gainStatement.end };
  return roles.map((role): Finding => ({
    code: 'overridden-goal',
    severity: 'warning',
    message: `These ${what} no longer count: the gain inserted in ${line} sets ${name}, and was designed for others.`,
    role,
    range: [origins[role]?.value, origins[role]?.use].find((range) => range && !range.file) ?? system.range,
    related: [{ message: 'The inserted gain is here.', range: pair }],
    remedies: canDoWithout(system) ? [{ kind: 'remove-gain', edits: [removal(source, pair)] }] : [],
  }));
}

/** What keeps an inserted gain, or the design call above it, from doing what it seems to. */
export const insertedGainFindings = (system: FoundSystem, source: Source): Finding[] => [
  ...fateFindings(system),
  ...goalFindings(system, source),
  ...(isInForce(system) ? staleValueFindings(system) : []),
];
