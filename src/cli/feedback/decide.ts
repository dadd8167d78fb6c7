import { existsSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import * as z from "zod/mini";
import { Failure } from "../../base/failure.ts";
import { plainText } from "../../base/plain-text.ts";
import { findCheckout } from "../../feedback/checkout.ts";
import { pointIds } from "../../feedback/collect/item.ts";
import { changesIn, findFixes } from "../../feedback/links/fixes.ts";
import { shownChanges } from "../../feedback/links/shown.ts";
import { decide, requireReplies, type Standing } from "../../feedback/plan/decide.ts";
import { currentPlan, planFeedback } from "../../feedback/plan/plan.ts";
import { type Decision, decisionOn, type Plan, type Section } from "../../feedback/round/decision.ts";
import { parseFiles } from "../../feedback/round/plan-text.ts";
import { Round } from "../../feedback/round/round.ts";
import { realPath } from "../../git/paths.ts";
import { parseUserJson } from "../../store/user-text.ts";
import { selectorAndWords } from "../pr/arguments.ts";
import type { Call } from "../shell/command.ts";
import { readInput } from "../shell/input.ts";
import { note, print } from "../shell/output.ts";
import { table } from "../shell/table.ts";
import { openPullRequest } from "../shell/target.ts";

const SECTION_OF = {
  fixed: "fix",
  addressed: "addressed",
  decline: "decline",
  answer: "reply",
  leave: "leave",
} as const satisfies Record<string, Section>;
type Verdict = keyof typeof SECTION_OF;
const VERDICTS = Object.keys(SECTION_OF) as Verdict[];

export type DecideFlags = Partial<Record<Verdict, boolean>> & { files?: string; reply?: string; from?: string };

const word = z.string().check(z.trim(), z.toLowerCase());
const givenSchema = z.strictObject({
  id: word,
  verdict: z.nullish(z.pipe(word, z.enum(VERDICTS))),
  files: z.nullish(z.array(z.string().check(z.minLength(1)))),
  reply: z.nullish(z.string()),
  resolve: z.nullish(z.boolean()),
});
type Given = z.infer<typeof givenSchema>;

async function readGiven(call: Call<DecideFlags>, words: string[]): Promise<Given[]> {
  const { from, files, reply } = call.flags;
  const ids = words.flatMap((text) => text.toLowerCase().split(",")).filter(Boolean);
  if ((from === undefined) === (ids.length === 0))
    throw new Failure("usage", "Give either ids from `fude feedback list`, or --from FILE.");
  if (from !== undefined)
    return parseUserJson(await readInput(call, from), from === "-" ? "stdin" : from, z.array(givenSchema));
  const verdict = VERDICTS.find((one) => call.flags[one]);
  try {
    return [...new Set(ids)].map((id) => ({
      id,
      verdict,
      reply,
      files: files === undefined ? undefined : parseFiles(files),
    }));
  } catch (cause) {
    throw new Failure("usage", "A quoted name in --files is not a JSON string; correct it.", { cause });
  }
}

/** A new verdict starts afresh, so that a reply which was written for another one is not posted. */
function changeFor({ id, verdict, files, reply, resolve }: Given, plan: Plan): Partial<Decision> {
  if (files?.length && verdict !== "fixed") throw new Failure("usage", `${id} has files, which go only with "fixed".`);
  if (!verdict && !reply && typeof resolve !== "boolean")
    throw new Failure("usage", `Say what happens to ${id}: ${VERDICTS.join(", ")}, or a reply.`);
  const said = { ...(reply && { reply: plainText(reply).trim() }), ...(typeof resolve === "boolean" && { resolve }) };
  if (!verdict) return said;
  const section = SECTION_OF[verdict];
  const cleared = decisionOn(plan, { id }).section === section ? {} : { reply: undefined, resolve: undefined };
  return {
    section,
    done: verdict === "fixed" ? "yes" : undefined,
    files: files?.length ? files : undefined,
    ...cleared,
    ...said,
  };
}

/** What the decisions would come to, with nothing stored. */
async function rehearse(round: Round, plan: Plan, changes: Record<string, Partial<Decision>>): Promise<Standing> {
  for (const item of round.state.items.filter(({ id }) => changes[id])) {
    plan.set(item.id, { ...decisionOn(plan, item), ...changes[item.id] });
    for (const id of changes[item.id]?.done ? pointIds(item) : []) delete round.state.links[id];
  }
  return { round, plan, fixes: await findFixes(round, plan, await findCheckout(round.source), "none") };
}

export async function run(call: Call<DecideFlags>): Promise<void> {
  const { dryRun } = call.flags;
  const { selector, words } = selectorAndWords(call);
  const given = await readGiven(call, words);
  const source = await openPullRequest({ ...call, args: [] }, { selector });
  const stamps = Round.find(source)?.state.stamps ?? {};
  const options = { isAfterFixing: true, dryRun };
  const planned = dryRun ? await planFeedback(source, options) : undefined;
  const round = planned?.round ?? (await currentPlan(source, options));
  const plan = planned?.plan ?? round.readPlan();
  const root = source.workspace.repository?.root;
  const changes: Record<string, Partial<Decision>> = {};
  for (const one of given) {
    if (!round.state.items.some(({ id }) => id === one.id))
      throw new Failure("not-found", `There is no open item ${one.id}; \`fude feedback list\` shows the ids.`);
    if (changes[one.id]) throw new Failure("usage", `${one.id} is given twice; keep one.`);
    const files = root && one.files?.map((name) => nameInRepository(root, name));
    changes[one.id] = changeFor({ ...one, files: files || one.files }, plan);
    if (stamps[one.id] && stamps[one.id] !== round.state.stamps[one.id])
      note(`More was said on ${one.id} since the last plan; \`fude feedback list\` shows it.`);
  }
  requireReplies(round, plan, changes);

  const { fixes, ...after } = await (dryRun ? rehearse(round, plan, changes) : decide(round, changes));
  const shown = round.state.items
    .filter(({ id }) => changes[id])
    .map(async (item) => {
      const found = pointIds(item).map((id) => fixes.byPoint.get(id));
      const places = (await shownChanges(fixes, found.flatMap(changesIn))).map(({ place }) => place);
      const [open] = found.flatMap((fix) => (fix?.status === "held" ? fix.reason : []));
      if (open) note(`${item.id} stays open: ${open}.`);
      return {
        id: item.id,
        section: decisionOn(after.plan, item).section,
        changes: places.length > 0 ? places : undefined,
        open,
      };
    });
  const items = await Promise.all(shown);
  const rows = items.map(({ id, section, changes: places, open }) => [
    id,
    section,
    open ? "stays open" : places?.join(", "),
  ]);
  print(call, { dry_run: dryRun, items }, () => table(["ID", "SECTION", "CHANGES"], rows));
}

/** A name is taken from the current folder if it is there, as in a shell, and otherwise from the root, as `list` has it. */
function nameInRepository(root: string, name: string): string {
  const full = resolve(realPath(process.cwd()), name);
  const isHere = isAbsolute(name) || existsSync(full.replace(/:\d+(-\d+)?$/, ""));
  return (isHere ? relative(realPath(root), full) : name).replaceAll(sep, "/");
}
