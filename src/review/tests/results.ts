// What running a change's tests has shown. doc/tests.md gives the rules.
import type { LineRange, Side } from "../lines/anchor.ts";

type Outcome = "passes" | "fails" | "cannot-run";

export interface Result {
  outcome: Outcome;
  /** Why it fails or cannot run, in the runner's words where it has any. */
  reason?: string;
}

/** A single test, as a runner's report names it. */
export interface TestCase {
  name: string;
  /** Where the head declares it, if that was found. */
  line?: number;
  isNew: boolean;
  head: Result;
  base: Result;
}

export interface TestFile {
  path: string;
  head: Result;
  /** The head's tests on the base's code. */
  base: Result;
  /** Empty if the runner gave no report. */
  cases: TestCase[];
}

export interface ChangePlace {
  path: string;
  /** LEFT for a change that only deletes. */
  side: Side;
  /** Absent if the file has no text. */
  range?: LineRange;
  /** With LEFT, the head's line above the deleted ones. */
  deletedAt?: number;
}

export interface TakenBack extends ChangePlace {
  /** The first test file that did worse without the change. */
  noticedBy?: { path: string } & Result;
}

export interface EachResults {
  budgetSeconds: number;
  changes: TakenBack[];
  unreached: (ChangePlace & { reason: string })[];
}

export interface TestResults {
  command: string;
  tests: TestFile[];
  each?: EachResults;
  /** Sentences on how far the results can be trusted. */
  notes: string[];
}
