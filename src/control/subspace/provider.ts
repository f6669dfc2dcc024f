import type { Engine } from '../../contract/engine';
import type { Finding } from '../../contract/findings';
import type { MoveRule, SubspaceName } from '../../contract/options';
import type { SecondOrder } from '../../linalg/second-order/structure';
import type { ProgressListener, Region, SpectrumKnowledge } from '../../contract/report';
import type { Complex } from '../../linalg/complex';
import type { ComplexDense, Dense } from '../../linalg/dense/matrix';
import type { Pencil } from '../../linalg/sparse/matrix';
import type { Subspace } from '../common/subspace';

/** Plain data, like all that a provider returns, so that it can come from another process. */
export interface ModeSearch {
  /** Closed under conjugation, with every copy of a multiple mode. It holds at least the modes that the rule wants. */
  modes: Complex[];
  /** Further modes, known by value alone. */
  bystanders?: Complex[];
  spectrum: SpectrumKnowledge;
  searched: Region[];
  notes: string[];
  findings: Finding[];
  /** What the provider needs to find the vectors of these modes again. */
  locator: number[];
  /** A shift near the wanted modes at which a rough solve needs no new factorization, if there is one. */
  nearbyShift?: Complex;
  /** Solves are iterations that rest on the search, so they cannot find a copy of a mode that it has missed. */
  solvesByIteration?: boolean;
}

export interface SearchSettings {
  discrete: boolean;
  sampleTime?: number;
  maxModes: number;
  seed: number;
  /** The caller would like vectors for every mode that is known, as an analysis does. */
  everyMode?: boolean;
  progress: ProgressListener;
  engine?: Engine;
}

/** Finds modes of one pencil (A, E). It may keep what it has computed for the next search. */
export interface SubspaceProvider {
  /** Modes within rounding of a rule's threshold are included, so that the caller can decide about them. */
  search(rule: MoveRule, settings: SearchSettings): ModeSearch;
  /** The subspace of some of a search's modes, by index. The choice keeps pairs and clusters whole. */
  subspace(search: ModeSearch, chosen: readonly number[]): Subspace;
  /**
   * (A − shift·E)⁻¹ B. On a sparse plant it costs a factorization, and throws CapacityError if that does not fit. With
   * `rough` it is not refined.
   */
  solveShifted(shift: Complex, B: ComplexDense, rough?: boolean): ComplexDense;
}

/** What a kind of provider can do. Callers go by these, and never by its name. */
export interface Capabilities {
  name: SubspaceName;
  /** It works on the sparse pencil, and knows only the modes that it is asked for. Otherwise it finds the unstable ones too. */
  isSparse: boolean;
  /** A solve at a new shift costs no more than a product. */
  hasCheapSolves: boolean;
  /** It splits the whole space, and so cannot miss a copy of a mode. */
  countsCopies: boolean;
}

export type ProviderKind = Capabilities &
  (
    | { isSparse: true; create(pencil: Pencil, secondOrder?: SecondOrder): SubspaceProvider }
    | {
        isSparse: false;
        create(A: Dense, discrete: boolean): SubspaceProvider;
        /** Why the Schur form must stand in for it on this plant, if it must. */
        declines?(A: Dense, discrete: boolean): string | undefined;
      }
  );
