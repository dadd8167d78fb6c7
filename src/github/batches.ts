// Asking for the same fields of many PRs, within GitHub's ten seconds a query and sixty seconds of work a minute.
import pLimit from "p-limit";
import * as z from "zod/mini";
import { type Failure, isFailure } from "../base/failure.ts";
import type { GitHub } from "./client.ts";
import { isOverload } from "./errors.ts";
import { nodesOf } from "./paging.ts";

const AT_ONCE = 3;
const SMALLEST_BATCH = 3;
/** One PR may be too much for GitHub. When the next batch fails too, GitHub itself is in trouble. */
const FAILURES_IN_A_ROW = 2;

export interface BatchQuery<T> {
  name: string;
  /** Of a PR. They may use `$viewer`. */
  fields: string;
  node: z.ZodMiniType<T>;
  /** PRs in one request, until one times out. */
  size: number;
}

export interface Batched<T> {
  /** By id. A PR that is gone has no entry, and is not among the missed. */
  nodes: Map<string, T>;
  missed: string[];
  failure?: Failure;
}

/** The requests of one load, which take turns. */
export class Batches {
  private readonly queue = pLimit(AT_ONCE);

  constructor(
    readonly github: GitHub,
    readonly viewer: string,
  ) {}

  async load<T>(query: BatchQuery<T>, ids: string[]): Promise<Batched<T>> {
    const result: Batched<T> = { nodes: new Map(), missed: [] };
    const waiting = [...ids];
    let { size } = query;
    let failures = 0;
    const hasWork = (): boolean => waiting.length > 0 && failures < FAILURES_IN_A_ROW;
    const loadNext = async (): Promise<void> => {
      if (!hasWork()) return;
      const batch = waiting.splice(0, size);
      const canSplit = batch.length > SMALLEST_BATCH;
      try {
        for (const node of await this.ask(query, batch, canSplit)) result.nodes.set(node.id, node);
        failures = 0;
      } catch (error) {
        if (!isFailure(error)) throw error;
        if (canSplit && isOverload(error.cause)) {
          // A time-out uses ten of the minute's sixty seconds, so the rest go one at a time.
          this.queue.concurrency = 1;
          size = Math.min(size, Math.max(SMALLEST_BATCH, batch.length >> 1));
          waiting.unshift(...batch);
          return;
        }
        if (error.kind === "network") failures++;
        result.missed.push(...batch);
        result.failure ??= error;
      }
    };
    const work = async (): Promise<void> => {
      while (hasWork()) await this.queue(loadNext);
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
    result.missed.push(...waiting);
    return result;
  }

  private async ask<T>({ name, fields, node }: BatchQuery<T>, ids: string[], canSplit: boolean) {
    const hasViewer = fields.includes("$viewer");
    const document = `query ${name}($ids: [ID!]!${hasViewer ? ", $viewer: String!" : ""}) {
      nodes(ids: $ids) { ... on PullRequest { id ${fields} } } }`;
    const reply = nodesOf(z.intersection(z.object({ id: z.string() }), node));
    try {
      return await this.github.query(document, { ids, ...(hasViewer && { viewer: this.viewer }) }, reply, { canSplit });
    } catch (error) {
      // A deleted PR makes the query fail, but the error still carries the others.
      const partial = isFailure(error, "not-found") && z.object({ data: reply }).safeParse(error.cause).data;
      if (partial) return partial.data;
      throw error;
    }
  }
}
