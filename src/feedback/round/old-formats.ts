import { basename, join } from "node:path";
import * as z from "zod/mini";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { namesIn, parseJson, readIfPresent } from "../../store/files.ts";
import { itemSchema, pointIds } from "../collect/item.ts";
import { feedbackFile, readStored } from "../storage.ts";
import { type EntryChange, entryChangeSchema } from "../trees.ts";

// Reads what earlier releases stored, in today's shapes. No other module knows about their formats.

const texts = z.record(z.string(), z.string());
const names = z.array(z.string());
const run = z.optional(z.object({ command: z.string(), tree: z.string(), passed: z.boolean() }));

const firstRoundSchema = z.object({
  version: z.literal(1),
  id: z.string(),
  base: z.string(),
  heads: names,
  items: z.array(itemSchema),
  stamps: texts,
  own: texts,
  asked: names,
  repairs: names,
  landed: z.optional(z.array(entryChangeSchema)),
  before: run,
  after: run,
  pushed: texts,
  finishing: z.optional(z.boolean()),
});

const secondRoundSchema = z.looseObject({
  version: z.literal(2),
  items: z.array(itemSchema),
  agentChanges: z.array(z.extend(entryChangeSchema, { fixes: z.optional(names) })),
});

const jsonIn = (file: string): unknown => parseJson(readIfPresent(file) ?? "");

/** What agents did becomes links. An item that the user marked done is linked when the plan is next read. */
export function readOldRound(file: string): unknown {
  const json = jsonIn(file);
  const old = secondRoundSchema.safeParse(fromFirstVersion(json) ?? json).data;
  const links: Record<string, { changes: EntryChange[]; isAgents: true }> = {};
  for (const { fixes, ...change } of old?.agentChanges ?? []) {
    const points = old?.items.filter(({ id }) => fixes?.includes(id)).flatMap(pointIds);
    for (const id of (fixes && points) ?? ["repair"])
      links[id] = { changes: [...(links[id]?.changes ?? []), change], isAgents: true };
  }
  return old && { ...old, links, answered: [] };
}

function fromFirstVersion(json: unknown) {
  const old = firstRoundSchema.safeParse(json).data;
  if (!old) return undefined;
  const { id, base, heads, items, stamps, own, asked, repairs, landed = [], before, after } = old;
  const head = heads.at(-1) ?? base;
  const pushed = Object.entries(old.pushed).flatMap(([itemId, commit]) =>
    items.flatMap((item) => (item.id === itemId ? pointIds(item) : [])).map((point) => [point, commit] as const),
  );
  const isPushUnrecorded = heads.length > 1 && !Object.values(old.pushed).includes(head);
  const outcome = after?.passed ? "passed" : before?.passed ? "broken" : "failed-before";
  return {
    ...{ version: 2, id, items, stamps, base, head, own },
    isSending: old.finishing === true || isPushUnrecorded,
    agentChanges: landed.map((change) => ({ ...change, fixes: repairs.includes(change.path) ? undefined : asked })),
    pushed: Object.fromEntries(pushed),
    command: before?.command,
    validated: after ? { [after.tree]: { command: after.command, outcome } as const } : {},
  };
}

/** Version 1 lacks only optional keys. Before it, local writes were in round.json, and posts in files under sent/. */
export function readOldJournal<T>(source: GitHubSource, schema: z.ZodMiniType<T>): T | undefined {
  const record = z.looseObject({});
  const stored = record.safeParse(jsonIn(feedbackFile(source, "journal.json"))).data;
  if (stored) return stored.version === 1 ? schema.safeParse(stored).data : undefined;
  const { landing, committing } = record.safeParse(jsonIn(feedbackFile(source, "round.json"))).data ?? {};
  const sent = feedbackFile(source, "sent");
  const posts = namesIn(sent, "").map((scope) => {
    const read = (name: string) => [basename(name, ".json"), readStored(join(sent, scope, name), 1, record)];
    return [scope, Object.fromEntries(namesIn(join(sent, scope), ".json").map(read))];
  });
  if (!landing && !committing && posts.length === 0) return undefined;
  return schema.parse({ applying: landing, committing, posts: Object.fromEntries(posts) });
}
