import { join, resolve } from "node:path";
import { findAgent } from "../../../agent/resolve.ts";
import { Failure } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { uncommittedFiles } from "../../../git/branch.ts";
import { isAncestor } from "../../../git/checkouts.ts";
import { pathInRepository } from "../../../git/paths.ts";
import type { Description, Template } from "../../../github/proposal.ts";
import { fullName, parseSelector } from "../../../review/model/selector.ts";
import { sameText } from "../../../review/writes/write.ts";
import { currentLookup, findCheckedOut, openWorkspace, type Workspace } from "../../../session/workspace.ts";
import { findChange } from "../../../ship/change.ts";
import { chooseTemplate, describe } from "../../../ship/describe.ts";
import { forkWarning, planShip, type ShipPlan, stackWarning, stepsOf } from "../../../ship/plan.ts";
import { EditedMeanwhile, propose, rewrite } from "../../../ship/publish.ts";
import { cloneOf } from "../../../ship/route.ts";
import { deliverCommits, describeShipped, ship, shippedLine } from "../../../ship/ship.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { argumentWords } from "../../core/editor.ts";
import { type Context, folderOf } from "../../rpc/context.ts";
import { answered } from "./answered.ts";
import { askCommits, forgetMessage } from "./commits.ts";
import { openForm } from "./form.ts";
import { offerDescription } from "./offer.ts";

const agentOf = ({ options }: Editor, { cwd }: Context) => findAgent(options.agent, process.env, cwd);

const askBranch = (editor: Editor) => async (suggestion: string) =>
  answered((await editor.input("New branch: ", suggestion))?.trim());

async function pickTemplate(editor: Editor, templates: Template[]): Promise<Template | undefined> {
  if (templates.length < 2) return templates[0];
  const choices = [...templates.map((one) => [one.name, one] as const), ["No template", false] as const];
  return answered(await editor.select<Template | false>("Template", choices)) || undefined;
}

async function agree(editor: Editor, plan: ShipPlan): Promise<void> {
  const steps = stepsOf(plan);
  const question = [forkWarning(plan), stackWarning(plan), `This will ${steps.join(", ")}.`].filter(Boolean).join(" ");
  if (steps.length > 0) answered((await editor.confirm(question, "Go ahead")) || undefined);
}

/** Reloads a running review, which shows the PR's title, body and commits. */
function refreshReview(editor: Editor): void {
  editor.current?.session.reload().catch(() => undefined);
}

export const createPullRequest: Action = async (editor, { arg, bang, context }) => {
  const request = { paths: false as const, base: arg || undefined, commits: async () => [] };
  const planned = async (
    nameBranch?: (suggestion: string) => Promise<string>,
    signal?: AbortSignal,
  ): Promise<ShipPlan> => {
    const plan = await planShip(await openWorkspace(folderOf(context), { signal }), { ...request, nameBranch, signal });
    if (plan.pr) throw new Failure("usage", `This branch has #${plan.pr.number} already; :FudeEditPR edits it.`);
    return plan;
  };
  const first = await planned();
  const { root, head } = cloneOf(first.workspace);
  let template = chooseTemplate(first.destination.templates);
  await openForm(
    editor,
    {
      name: `${root} ${first.route.local}`,
      heading: `New draft PR: ${first.route.branch} → ${first.base}`,
      verb: "Create",
      start: async () => {
        template = await pickTemplate(editor, first.destination.templates);
        return { title: (await describeShipped(first, head.sha ?? "", {})).title, body: template?.body ?? "" };
      },
      suggest: async (signal) => {
        const plan = await planned(undefined, signal);
        return describeShipped(plan, cloneOf(plan.workspace).head.sha ?? "", {
          agent: agentOf(editor, context),
          template,
          signal,
        });
      },
      send: (text) =>
        editor.task("Creating the PR", async (signal) => {
          // Planned again, since the user may have committed, pushed or switched while writing.
          const plan = await planned(askBranch(editor), signal);
          // Work that was on the base may have been moved to a branch meanwhile.
          const { git, head: now } = cloneOf(plan.workspace);
          const isSameWork = first.startsBranch
            ? await isAncestor(git, head.sha ?? "", now.sha ?? "")
            : plan.route.local === first.route.local;
          if (!isSameWork)
            throw new Failure("usage", `This text is for ${head.branch ?? "another commit"}; switch back to it first.`);
          const asksToPush = plan.pushes && (plan.startsBranch || !editor.options["pr.push_before_create"]);
          if (asksToPush || forkWarning(plan) || stackWarning(plan)) await agree(editor, plan);
          await deliverCommits(plan, { signal });
          const proposal = { ...text, repositoryId: plan.destination.id, base: plan.base, draft: true };
          const { number, url } = await propose(plan.workspace, plan.route, proposal);
          return shippedLine({ number, url, description: "created" }, true);
        }),
    },
    { suggested: bang },
  );
};

export const editPullRequest: Action = async (editor, { arg, bang, context }) => {
  const selector = arg ? parseSelector(arg) : undefined;
  const reviewed = selector ? undefined : editor.current?.parts.workspace && editor.current;
  const named = selector?.repository ?? reviewed?.github.repository;
  const workspace = await openWorkspace(reviewed?.repository.root ?? folderOf(context), { named });
  const { github } = workspace;
  const number = selector?.number ?? reviewed?.pullRequest?.number;
  const { pr } = await findCheckedOut(workspace, number ? { number } : await currentLookup(workspace), "reviews");

  const send = async (text: Description, seen: Description): Promise<string | false> => {
    try {
      await rewrite(github, pr.id, seen, text);
    } catch (error) {
      if (!(error instanceof EditedMeanwhile)) throw error;
      const { current } = error;
      const own = (part: keyof Description): string => (sameText(text[part], seen[part]) ? current : text)[part];
      const mine = { title: own("title"), body: own("body") };
      return (
        (await offerDescription(editor, "Edited on GitHub meanwhile. Replace theirs?", current, mine)) &&
        send(mine, current)
      );
    }
    refreshReview(editor);
    return `Updated #${pr.number}.`;
  };
  const suggest = async (signal: AbortSignal): Promise<Description> => {
    const change = await findChange(workspace, { number: pr.number, signal, notify: (text) => editor.notify(text) });
    return describe(change, { agent: agentOf(editor, context), template: chooseTemplate(change.templates), signal });
  };
  const heading = `Edit ${fullName(github.repository)}#${pr.number}`;
  await openForm(
    editor,
    { name: pr.url, heading, verb: "Update", start: async () => pr, suggest, send },
    { suggested: bang },
  );
};

/** The paths named (`%` is the current file), else what is staged, else what the user picks. */
async function pathsToCommit(editor: Editor, workspace: Workspace, arg: string, context: Context): Promise<string[]> {
  const here = context.current?.name ?? "%";
  const words = argumentWords(arg).map((word) => (word === "%" ? here : word));
  if (words.length > 0) return words.map((word) => resolve(context.cwd, word));
  const { git, root } = cloneOf(workspace);
  const dirty = await uncommittedFiles(git);
  if (dirty.length === 0 || dirty.some(({ staged }) => staged)) return [];
  const current = pathInRepository(cloneOf(workspace), resolve(context.cwd, here));
  const left = dirty.map(({ path }) => path).sort((one, other) => Number(other === current) - Number(one === current));
  const picked: string[] = [];
  while (left.length > 0) {
    const done = picked.length > 0 ? `Commit ${counted(picked.length, "file")}` : "Commit nothing";
    const choices = [[done, -1] as const, ...left.map((path, at) => [`Add ${path}`, at] as const)];
    const at = answered(await editor.select("Nothing is staged. What should go in?", choices));
    if (at < 0) break;
    picked.push(...left.splice(at, 1));
  }
  return picked.map((path) => join(root, path));
}

export const shipPullRequest: Action = (editor, { arg, context }) =>
  editor.task("Shipping", async (signal) => {
    const agent = agentOf(editor, context);
    const workspace = await openWorkspace(folderOf(context), { signal });
    const plan = await planShip(workspace, {
      signal,
      paths: await pathsToCommit(editor, workspace, arg, context),
      nameBranch: askBranch(editor),
      commits: (uncommitted) => askCommits(editor, cloneOf(workspace), uncommitted, { agent, signal }),
    });
    const { templates } = plan.destination;
    const template = plan.pr ? chooseTemplate(templates) : await pickTemplate(editor, templates);
    await agree(editor, plan);
    const shipped = await ship(plan, {
      ...{ agent, template, signal, given: {}, draft: true },
      onProgress: (text) => editor.notify(text),
      accept: ({ current, proposed, isHandwritten }) =>
        offerDescription(editor, `Replace the ${isHandwritten ? "handwritten " : ""}description?`, current, proposed),
    });
    forgetMessage(cloneOf(workspace));
    editor.notify(shippedLine(shipped, true));
    refreshReview(editor);
  });
