import { lstatSync } from "node:fs";
import { join } from "node:path";
import type { Entries } from "../../git/entries.ts";
import { readEntry } from "../../git/objects.ts";
import { snapshotWorkTree } from "../../git/snapshot.ts";
import { requireCheckout } from "../checkout.ts";
import type { FeedbackItem } from "../collect/item.ts";
import { mergeEntries, writeEntries } from "../trees.ts";
import { decisionOn } from "./decision.ts";
import type { AgentResult, Journal } from "./journal.ts";
import type { Round } from "./round.ts";

/**
 * Merges an agent's result into the work tree and the plan. Where the user's work would be lost, it changes nothing and
 * returns that file. Merging a change that is already in alters nothing, so this is safe to repeat.
 */
export async function applyFix(round: Round, journal: Journal, result: AgentResult): Promise<string | undefined> {
  const { changes, decisions } = result;
  const { repository } = await requireCheckout(round.source);
  const { git, root } = repository;
  const { tree } = await snapshotWorkTree(repository);
  const entries: Entries = {};
  for (const { path, from, to } of changes) {
    const current = await readEntry(git, { commit: tree, path });
    const merged = !current && isInTheWay(root, path) ? undefined : await mergeEntries(git, from, current, to);
    if (merged === undefined) return path;
    if (merged !== current) entries[path] = merged;
  }
  round.save({ items: withAgentReplies(round, decisions) });
  journal.record({ applying: result });

  if (Object.keys(entries).length > 0) await writeEntries(repository, entries);
  round.decide(decisions);
  round.save({ links: { ...round.state.links, ...result.links } });
  journal.record({ applying: undefined });
  return undefined;
}

/** Notes the replies that are new, and so the agent's. */
function withAgentReplies(round: Round, decisions: AgentResult["decisions"]): FeedbackItem[] {
  const plan = round.readPlan();
  return round.state.items.map((item) => {
    const { reply: text, done } = decisions[item.id] ?? {};
    const isNew = text && text !== decisionOn(plan, item).reply;
    return isNew ? { ...item, agentReply: { text, isForFix: Boolean(done) } } : item;
  });
}

/** Whether something that git does not track (an ignored or huge file, or a folder) blocks a new file or its folder. */
function isInTheWay(root: string, path: string): boolean {
  return path.split("/").some((_, at, parts) => {
    const found = lstatSync(join(root, ...parts.slice(0, at + 1)), { throwIfNoEntry: false });
    return found && (at === parts.length - 1 || !found.isDirectory());
  });
}
