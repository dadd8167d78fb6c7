import { rmSync } from "node:fs";
import * as z from "zod/mini";
import { Failure } from "../../base/failure.ts";
import { attemptSchema } from "../../review/writes/write.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { withLock } from "../../store/lock.ts";
import { feedbackFile, readStored, store } from "../storage.ts";
import { entryChangeSchema } from "../trees.ts";
import type { Decision } from "./decision.ts";
import { readOldJournal } from "./old-formats.ts";
import { linkSchema } from "./round.ts";

const VERSION = 2;

const applyingSchema = z.object({
  changes: z.array(entryChangeSchema),
  /** By item. A repair has none. */
  decisions: z.record(z.string(), z.custom<Partial<Decision>>()),
  links: z.optional(z.record(z.string(), linkSchema)),
});

/** What the index must hold once HEAD has left `parent`. */
const committingSchema = z.object({
  parent: z.string(),
  paths: z.array(z.string()),
  staged: z.record(z.string(), z.string()),
});

const postSchema = z.object({
  body: z.optional(z.string()),
  attempt: z.optional(attemptSchema),
  /** The comment that was made, or the thread that was resolved. */
  made: z.optional(z.string()),
  verdict: z.optional(z.string()),
});

const journalSchema = z.object({
  applying: z.optional(applyingSchema),
  committing: z.optional(committingSchema),
  /** We opened a pending review for our replies, and have not submitted it. */
  isReviewing: z.optional(z.boolean()),
  /** By round or sweep, then by the digest of a write's key. */
  posts: z.record(z.string(), z.record(z.string(), postSchema)),
});

type JournalState = z.infer<typeof journalSchema>;
/** An agent's result that is being applied to the work tree and the plan. */
export type AgentResult = z.infer<typeof applyingSchema>;
export type Post = z.infer<typeof postSchema>;

/**
 * Every write to the work tree, to git and to GitHub is recorded here before it begins, so that the run after an
 * interruption completes it and repeats none.
 */
export class Journal {
  private readonly file: string;
  readonly state: JournalState;

  constructor(source: GitHubSource) {
    this.file = feedbackFile(source, "journal.json");
    const old = readOldJournal(source, journalSchema);
    this.state = old ?? readStored(this.file, VERSION, journalSchema) ?? { posts: {} };
    if (old) this.record({});
    rmSync(feedbackFile(source, "sent"), { recursive: true, force: true });
  }

  record(changed: Partial<JournalState>): void {
    store(this.file, VERSION, Object.assign(this.state, changed));
  }
}

/** Runs `work` while holding the lock on this PR's feedback. It waits for a killed run's lock to expire. */
export async function withFeedbackLock<T>(source: GitHubSource, work: (journal: Journal) => Promise<T>): Promise<T> {
  const run = async () => ({ value: await work(new Journal(source)) });
  const result = await withLock(feedbackFile(source, ""), run, { wait: true });
  if (result) return result.value;
  throw new Failure("refused", "Another run is at work on this PR's feedback; let it end, then try again.");
}
