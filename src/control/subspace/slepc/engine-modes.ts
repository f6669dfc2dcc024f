import type { Engine, EngineOperator, EnginePlant, Ranks } from '../../../contract/engine';
import { Refusal } from '../../../contract/findings';
import type { MoveRule } from '../../../contract/options';
import { conjugate, distance } from '../../../linalg/complex';
import { pace } from '../../common/stability';
import { searchable } from '../krylov';
import type { ModeSearch, SearchSettings } from '../provider';
import { type ChosenModes, LockedModes } from './locked-modes';
import { outcomeOf } from './outcome';
import { COPIES, type Ending, EngineSearch, type SearchState } from './search';
import { transformsFor } from './transforms';

const BYSTANDERS = 30;

interface Session extends SearchState {
  key: string;
  endings: Map<string, Ending>;
  /** The positions of the locked modes that some search has wanted. */
  reported: Set<number>;
  chosen?: ChosenModes;
}

interface Found {
  search: ModeSearch;
  chosen: ChosenModes;
  ranks: Ranks;
  /** The latest operator that can solve with the plant, if any can. */
  solver?: EngineOperator;
}

function engineOf({ engine }: SearchSettings): Engine {
  if (engine) return engine;
  throw new Refusal('engine-missing', 'SLEPc is not available to this request. Choose another --subspace.');
}

/** The modes of one plant on the ranks, which are started when they are needed, and again if they have ended. */
export class EngineModes {
  private current?: Session;

  constructor(private readonly plant: EnginePlant) {}

  ranks(settings: SearchSettings): Ranks {
    return this.open(settings).locked.ranks;
  }

  /** It holds every mode that was wanted so far. `chosen` is the same object for as long as those are. */
  search(asked: MoveRule, settings: SearchSettings): Found {
    const rule = searchable(asked, this.plant.A.rows, settings);
    const session = this.open(settings);
    const { locked, endings, reported } = session;
    const { ranks, modes, n, slack } = locked;
    const [key, { transform }] = [JSON.stringify([rule, settings.maxModes]), engineOf(settings)];
    const transforms = transform ? [transform] : transformsFor(ranks.facts, n, rule, settings.discrete);
    const ending = endings.get(key) ?? new EngineSearch(session, rule, settings).run(transforms);
    endings.set(key, ending);

    const core = modes.filter((z, k) => reported.has(k) || ending.wanted.contains(z) || modes.length === n);
    modes.forEach((z, k) => {
      const reach = COPIES * pace(z, settings.discrete) + slack;
      if (core.some((other) => Math.min(distance(z, other), distance(conjugate(z), other)) <= reach)) reported.add(k);
    });
    const locator = [...reported];
    if (session.chosen?.modes.length !== locator.length) session.chosen = locked.choose(locator, settings.progress);
    const bystanders = modes
      .filter((z, k) => z.im >= 0 && !reported.has(k) && locked.isFinite(z))
      .sort((a, b) => ending.wanted.rank(b) - ending.wanted.rank(a))
      .slice(0, BYSTANDERS)
      .flatMap((z) => (z.im === 0 ? [z] : [z, conjugate(z)]));
    const search = { ...outcomeOf(session, ending), modes: session.chosen.modes, bystanders, locator };
    const solver = session.operators.findLast(
      (each) => each.transform !== 'products' && !session.failures.has(each.transform),
    );
    return { search, chosen: session.chosen, ranks, solver };
  }

  private open(settings: SearchSettings): Session {
    const engine = engineOf(settings);
    const key = `${engine.key} ${settings.seed}`;
    if (this.current?.key === key && this.current.locked.ranks.isAlive) return this.current;
    const locked = new LockedModes(engine.open(this.plant, settings.progress), this.plant.A.rows, settings.seed);
    const learnt = { exclusions: [], operators: [], failures: new Map(), endings: new Map() };
    return (this.current = { key, locked, ...learnt, reported: new Set() });
  }
}
