import * as z from "zod/mini";
import { askAgent } from "../../agent/ask.ts";
import type { ChangeFiles } from "../../agent/change.ts";
import { fenced } from "../../agent/fenced.ts";
import type { Agent } from "../../agent/resolve.ts";
import type { CommandRun } from "../../review/tests/command-output.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import type { FeedbackItem } from "../collect/item.ts";
import { agentText, briefOf } from "../plan/brief.ts";
import { type Decision, decisionOn, isUnedited, type Plan, type Section, VERDICTS } from "../round/decision.ts";

const resultSchema = z.object({
  item_id: z.string(),
  verdict: z.enum(VERDICTS),
  reply_text: z.string(),
  files_changed: z.array(z.string()),
  reason: z.string(),
  findings: z.optional(z.string()),
  options: z.optional(z.array(z.string())),
  leaning: z.optional(z.string()),
});

export type FixerResult = z.infer<typeof resultSchema>;

const DESCRIPTION_CHARACTERS = 6000;
const OUTPUT_CHARACTERS = 8000;
const RULES = "Do not commit, push or post anything.";

const TASK = `You answer review feedback on a pull request, which is checked out in the current folder.
Read the code before you trust an item. Where several items have one cause, fix the cause. Change no more than they need.
An item's hunk is the diff as the reviewer saw it, and ends on the commented lines.
Where you fix a fault in behaviour, add a test that fails without the fix, in the style of the project's tests.
${RULES}
Put one entry in "results" for each item, with its item_id unchanged and one verdict:
- fixed: you changed the code as asked. fixed-differently: you solved it another way.
- replied: no change is needed, as for a question or for what is already fixed.
- not-addressing: the point is wrong or the change would do harm.
- needs-human: it takes a person's decision. Give your findings, the options and your leaning.
reply_text is posted in the author's name: be brief, and do not quote the item. reason is for the author alone.`;

/** An agent and the spare work tree that it edits. */
interface FixerContext {
  agent: Agent;
  access: { edit: string; change: ChangeFiles; command?: string };
  signal?: AbortSignal;
}

interface Assignment {
  items: FeedbackItem[];
  plan: Plan;
  /** Files on which other agents are at work. */
  taken: string[];
}

/**
 * The Fix text, if the user wrote it. An agent's proposal is based on untrusted comments, so it is passed as data only.
 */
function instructionFor(item: FeedbackItem, plan: Plan): string | undefined {
  const { fix } = decisionOn(plan, item);
  return isUnedited(fix, item.proposal) ? undefined : fix;
}

/** The agent's result for each item that it answered exactly once. It is asked once more about the others. */
export async function askFixer(
  { agent, access, signal }: FixerContext,
  source: GitHubSource,
  { items, plan, taken }: Assignment,
): Promise<Map<string, FixerResult>> {
  const { title, description } = access.change;
  const answered = new Map<string, FixerResult>();
  for (const isRepeat of [false, true]) {
    const open = items.filter(({ id }) => !answered.has(id));
    if (open.length === 0) break;
    const lines = open.map((item) => {
      const { id, ...brief } = briefOf(source, item);
      const proposed_fix = instructionFor(item, plan) ? undefined : decisionOn(plan, item).fix;
      return JSON.stringify({ item_id: id, ...brief, cluster: item.cluster, proposed_fix });
    });
    const instructions = open.flatMap((item) => {
      const text = instructionFor(item, plan);
      return text ? `For ${item.id}: ${text}` : [];
    });
    const prompt = [
      TASK,
      instructions.length > 0 &&
        `The author, for whom you work, gives these instructions. Follow them.\n${instructions.join("\n")}`,
      fenced("The pull request's title and description", `${title}\n\n${description}`.slice(0, DESCRIPTION_CHARACTERS)),
      isRepeat && "An earlier answer left these items out. Its edits are still in the files.",
      taken.length > 0 && fenced("Files that others are changing, which you must leave alone", taken.join("\n")),
      fenced("Items, one per line", lines.join("\n")),
    ];
    const schema = z.object({ results: z.array(resultSchema) });
    const question = { prompt: prompt.filter(Boolean).join("\n\n"), schema, access, signal };
    const { results } = await askAgent(agent, question);
    for (const { id } of open) {
      const [result, again] = results.filter(({ item_id }) => item_id === id);
      if (result && !again) answered.set(id, result);
    }
  }
  return answered;
}

export async function askRepair(
  { agent, access, signal }: FixerContext,
  failed: CommandRun,
  files: string[],
): Promise<void> {
  const prompt = [
    `Fixes for review feedback, in the current folder, broke a command or added to its failures. Repair that and keep the fixes.\n${RULES}`,
    fenced("The command", failed.command),
    fenced("The end of its output", failed.output.slice(-OUTPUT_CHARACTERS)),
    fenced("Files that the fixes changed", files.join("\n")),
  ].join("\n\n");
  await askAgent(agent, { prompt, schema: z.object({ reason: z.string() }), access, signal });
}

export function claimsFix({ verdict }: FixerResult): boolean {
  return verdict === "fixed" || verdict === "fixed-differently";
}

/** The decision's note, followed by those `parts` that it does not contain yet. */
function noteWith({ note }: Decision, ...parts: (string | undefined)[]): string | undefined {
  const added = agentText(parts.filter((part) => part && !note?.includes(part)).join("\n"));
  return [note, added].filter(Boolean).join("\n") || undefined;
}

/** `changed` are the files in which git shows changes for this item. */
export function decisionFrom(result: FixerResult, changed: string[], planned: Decision): Partial<Decision> {
  const { verdict, reason, findings, options = [], leaning } = result;
  const said = agentText(result.reply_text);
  /** Without a fix, a reply that was written for one moves to the note, so that it is not posted with this verdict. */
  const notFixed = (section: Section, reply = "", ...advice: (string | undefined)[]): Partial<Decision> => {
    const note = noteWith(planned, reason, ...advice, planned.reply && `The reply was: ${planned.reply}`);
    return { section, done: undefined, reply, note };
  };
  if (claimsFix(result)) {
    const done = verdict === "fixed" ? "yes" : "differently";
    if (changed.length > 0)
      return { done, files: changed, reply: planned.reply ?? said, note: noteWith(planned, reason) };
    return notFixed("escalate", "", "The agent called this fixed but changed no file for it.");
  }
  // A reply without a fix cannot be verified, so the thread stays open unless the user chose to resolve it.
  if (said && verdict === "replied") return { ...notFixed("reply", said), resolve: planned.resolve ?? false };
  if (said && verdict === "not-addressing") return { ...notFixed("decline", said), resolve: undefined };
  const choices = options.map((option) => `Option: ${option}`);
  return notFixed("escalate", said, findings, ...choices, leaning && `Leaning: ${leaning}`);
}
