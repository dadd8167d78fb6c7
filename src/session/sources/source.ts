import type { Repository } from "../../git/repository.ts";
import type { AnySnapshot } from "../../review/model/pull-request.ts";
import type { Attempt, Receipt, Write } from "../../review/writes/write.ts";
import type { Contents } from "../content/contents.ts";
import type { Locator } from "../content/locator.ts";
import type { Pushes } from "../pushes/pushes.ts";

/** The state that makes a write arrive exactly once, however often it is tried. */
export interface Delivery {
  /** The same on every try. */
  id: string;
  /** Left by an earlier try whose outcome is unknown. */
  attempt?: Attempt;
  /** Must have stored the attempt by the time it returns. */
  record(attempt: Attempt): void;
  /** Ids that other writes created. A read-back must not mistake them for this write's result. */
  claimed: ReadonlySet<string>;
}

/** What a source can do. Callers ask this, and not which kind of source it is. */
export interface Abilities {
  /** The kinds of write that it takes. */
  write: readonly Write["kind"][];
  /** It takes comments on any line of any file, and not only on those of the diff. */
  commentAnywhere: boolean;
  /** Its head is the work tree, so saving a file changes it. */
  followWorkTree: boolean;
  runChecks: boolean;
  /** Writes go out under an account, which may change while they wait. */
  signIn: boolean;
  /** Comments marked as a bot's come from the user's own agents. */
  hostAgents: boolean;
}

export interface LoadOptions {
  /** It may stop early when a cheap look shows no change. */
  quick?: boolean;
  /** Only what `watch` has noticed need be looked at. */
  isReported?: boolean;
}

/** Where a review comes from and where its writes go: a PR on GitHub, or a local review. */
export interface Source {
  readonly can: Abilities;
  /** Holds this review's outbox and drafts. */
  readonly folder: string;
  readonly contents: Contents;
  readonly locator: Locator;
  readonly pushes: Pushes;
  /** Absent where there is no clone. */
  readonly repository: Repository | undefined;
  /** The latest known state. It is updated several times during `load`. */
  readonly snapshot: AnySnapshot;
  load(onProgress: () => void, options?: LoadOptions): Promise<void>;
  /** Throws a `network` or `auth` Failure when trying again may help, and any other for a refusal. */
  deliver(write: Write, delivery: Delivery): Promise<Receipt>;
  /** For a source that can tell when it changed. Returns how to stop watching. */
  watch?(onChange: () => void, onProblem: (problem: string) => void): () => void;
}

/** Thrown by a load when the checkout now belongs to another PR than the cached one. */
export class Superseded extends Error {}
