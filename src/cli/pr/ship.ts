import { resolve } from "node:path";
import { findAgent, resolveAgent } from "../../agent/resolve.ts";
import { Failure } from "../../base/failure.ts";
import { counted, plainText } from "../../base/plain-text.ts";
import { fullName } from "../../review/model/selector.ts";
import { forcedPushWords } from "../../session/checkout/lease.ts";
import type { PlannedCommit } from "../../ship/commit-message.ts";
import { chooseTemplate } from "../../ship/describe.ts";
import { addExtras, extraSteps, findExtras } from "../../ship/extras.ts";
import { forkWarning, planShip, type ShipPlan, stackWarning, stepsOf } from "../../ship/plan.ts";
import { checkDescription, descriptionDiff } from "../../ship/publish.ts";
import { cloneOf } from "../../ship/route.ts";
import { type Offer, ship, shippedLine, versionOf } from "../../ship/ship.ts";
import type { Call } from "../shell/command.ts";
import { agrees, confirm, readBody } from "../shell/input.ts";
import { note, print } from "../shell/output.ts";
import { openRepositoryOf } from "../shell/target.ts";
import { type CommitFlags, chooseCommits } from "./commits.ts";
import { type DescribeFlags, saveBody } from "./describe.ts";

export interface ShipFlags extends DescribeFlags, CommitFlags {
  branch?: string;
  draft?: boolean;
  replace?: string;
  focus?: string;
  reviewer?: string[];
  label?: string[];
  assignee?: string[];
  forceWithLease?: boolean;
}

export async function run(call: Call<ShipFlags>): Promise<void> {
  const { flags, signal } = call;
  const agent = (flags.split ? resolveAgent : findAgent)(flags.agent, process.env);
  const hasBody = flags.body !== undefined || flags.bodyFile !== undefined;
  const given = { title: flags.title, body: hasBody ? await readBody(call) : undefined };
  checkDescription(given);
  const workspace = await openRepositoryOf(call);
  let splitOffered: PlannedCommit[] | undefined;
  const plan = await planShip(workspace, {
    ...{ branch: flags.branch, base: flags.base, signal },
    paths: call.args.flat().flatMap((path) => (path ? resolve(path) : [])),
    commits: async (uncommitted) => {
      const { commits, offered } = await chooseCommits(call, agent, cloneOf(workspace), uncommitted);
      splitOffered = offered;
      return commits;
    },
  });
  const template = chooseTemplate(plan.destination.templates, flags.template);
  const extras = await findExtras(plan, flags);
  const steps = [...stepsOf(plan), ...extraSteps(extras)];
  const summary = { ...summaryOf(plan), split_offered: splitOffered };
  if (plan.leftOut.length > 0)
    note(`Left uncommitted: ${counted(plan.leftOut.length, "file")}. Name or stage what should go.`);
  for (const warning of [!flags.repo && forkWarning(plan), stackWarning(plan)]) if (warning) note(warning);
  if (flags.dryRun) {
    const known = { number: plan.pr?.number, url: plan.pr?.url };
    return print(
      call,
      { dry_run: true, ...known, ...summary, steps },
      () => `Would ${steps.join(", ") || "only check the description"}.`,
    );
  }
  if (plan.lease && flags.yes && !flags.forceWithLease)
    throw new Failure(
      "refused",
      `The branch was amended or rebased; add --force-with-lease to ${forcedPushWords(plan.lease)}.`,
    );
  if (steps.length > 0) await confirm(call, `This will ${steps.join(", ")}. Go ahead?`);

  let offer: Offer | undefined;
  const { id, ...shipped } = await ship(plan, {
    ...{ agent, template, given, signal, focus: flags.focus, footer: flags.footer, draft: Boolean(flags.draft) },
    onProgress: note,
    accept: (made) => {
      offer = made;
      return accepts(call, made);
    },
  });
  const declined = shipped.description === "kept" ? offer : undefined;
  const offered = declined && {
    title: declined.proposed.title,
    body_file: saveBody(declined.proposed.body),
    replaces: versionOf(declined.current),
  };
  if (offered)
    note(`The description was kept. To replace it as shown, run this again with --replace ${offered.replaces}`);
  print(call, { ...shipped, ...summary, offered }, () => shippedLine(shipped, Boolean(flags.draft)));
  await addExtras(workspace.github, { id, number: shipped.number }, extras);
}

function summaryOf({ workspace, route, base, parent, commits, pushes, lease }: ShipPlan) {
  return {
    repository: fullName(workspace.github.repository),
    branch: route.local,
    base,
    stacked_on: parent?.pr.number,
    committed: commits.flatMap(({ files }) => files),
    commits,
    pushed: pushes,
    force_push: lease,
  };
}

/** `--yes` does not replace a handwritten description, since the user gave that flag before seeing the difference. */
async function accepts(call: Call<ShipFlags>, { current, proposed, isHandwritten }: Offer): Promise<boolean> {
  const { yes, replace } = call.flags;
  process.stderr.write(`${plainText(descriptionDiff(current, proposed).join("\n"))}\n`);
  if (replace === versionOf(current)) return true;
  if (replace) note(`The description is no longer version ${replace}.`);
  if (yes || !process.stdin.isTTY) return Boolean(yes) && !isHandwritten;
  return agrees(call, `Replace the ${isHandwritten ? "handwritten " : ""}description?`);
}
