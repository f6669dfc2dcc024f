/** A file in bench/jobs exports `jobs: Job[]`. */
export interface Job {
  /** A word on the command line selects every job whose name starts with it. */
  name: string;
  title: string;
  /** The product's time over the peer's. */
  mustReach?: number;
  aim?: number;
  /** So many runs of `node -e 0` are allowed on top of `mustReach` times the peer. */
  spareStarts?: number;
  /** The memory that a job with a peer may take. */
  mostBytes?: number;
  /** For a job with no peer. */
  limits?: { seconds: number; bytes: number };
  /** If given, the table shows GFLOP/s. */
  flops?: number;
  /** Runs of each contestant, of which the fastest counts; 3 by default. */
  rounds?: number;
  /** Writes the seeded problem into an empty folder. */
  prepare(folder: string): Problem;
}

export interface Problem {
  product: Contestant;
  peer?: Contestant;
  /** Throws if the answer is wrong. It uses none of the product's solvers. */
  check(answer: unknown): Verdict;
}

export interface Verdict {
  /** A few words for the table, such as the error. */
  note: string;
  /** Where right answers differ in quality: the product's cost may not exceed the peer's. */
  cost?: number;
}

export interface Contestant {
  name: string;
  /** The peer runs on the same Node as the product, so it is measured once for each. */
  usesNode?: boolean;
  /** Why it cannot run here, if so. */
  missing?(): string | null;
  run(node: string): Measurement;
}

export interface Measurement {
  seconds: number;
  peakBytes: number | null;
  /** A gain as an array of rows, unless the job says otherwise; undefined if there is nothing to check. */
  answer: unknown;
}
