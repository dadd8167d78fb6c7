import { Failure } from "../../../base/failure.ts";
import { workTrees } from "../../../git/checkouts.ts";
import { isJjClone } from "../../../git/jj.ts";
import { entryState } from "../../../review/model/stack.ts";
import { isOwnCopy } from "../../../session/inbox/own-copy.ts";
import { openWorkspace } from "../../../session/workspace.ts";
import type { Action } from "../../core/editor.ts";
import { freshStack } from "../pull-request/live-status.ts";
import { openInStack } from "../pull-request/stack.ts";
import { openPullAt } from "./checkout.ts";

/** Unlike the panel's keys, which leave the checkout alone, this takes the work tree along. */
export const switchInStack: Action = async (editor) => {
  const review = await editor.review();
  const own = review.requirePullRequest().number;
  await review.session.loaded();
  const stack = await freshStack(editor, review);
  if (!stack) throw new Failure("usage", `${review.name} is not in a stack.`);
  const others = stack.entries.filter(({ number, state }) => number !== own && state === "OPEN");
  if (others.length === 0) throw new Failure("usage", `No other PR of ${review.name}'s stack is open.`);
  const choices = others.map((one) => [`#${one.number} ${one.title} (${entryState(one)})`, one] as const).reverse();
  const chosen = await editor.select(`Switch from ${review.name} to`, choices);
  if (!chosen) return;
  review.requireRunning();
  const { repository, github, realRoot } = review;
  if (isOwnCopy(repository) || (await isJjClone(repository.git))) return openInStack(editor, review, chosen.number);
  const folders = await workTrees(repository.git);
  const holder = folders.get(chosen.headRef) ?? folders.get(`pr-${chosen.number}`) ?? realRoot;
  const running = editor.host.reviews.inClone(holder).find(({ pullRequest }) => pullRequest?.number === chosen.number);
  if (running && holder !== realRoot) return editor.shim.call("tabs.enter", { tab: running.tab });
  const workspace = await openWorkspace(repository.root, { named: github.repository });
  return openPullAt(editor, workspace, chosen.number, holder === realRoot ? "here" : "worktree");
};
