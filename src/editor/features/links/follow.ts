import { Failure, MaybeOutdated, orElse } from "../../../base/failure.ts";
import { resolveCommit } from "../../../git/repository.ts";
import { openByCommit } from "../../../github/pull-request.ts";
import { type Anchor, formatAnchor, lineRange, shortSha } from "../../../review/lines/anchor.ts";
import type { LinkedPlace } from "../../../review/model/link.ts";
import { databaseId, type Thread } from "../../../review/model/pull-request.ts";
import { type Selector, sameRepository } from "../../../review/model/selector.ts";
import { currentLookup, findCheckedOut, openWorkspace } from "../../../session/workspace.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { sideOf } from "../../core/documents.ts";
import type { Editor, Invocation } from "../../core/editor.ts";
import { anchorNow, placedAtCursor } from "../../core/placement.ts";
import { browseComments } from "../comments/browser.ts";
import { openViewer } from "../comments/viewer.ts";
import { goTo, openFile } from "../files/navigation.ts";
import { showOverview } from "../pull-request/overview.ts";
import { enterScope } from "../scopes/scope.ts";
import { WHOLE_PR } from "../scopes/scope-view.ts";
import type { Subject } from "../threads/comment-view.ts";
import { pathHash } from "./copy.ts";

type Place<Kind> = Extract<LinkedPlace, { kind: Kind }>;

/** A link to a file names no PR. It means the one on screen, else the one with its commit, else the checkout's. */
export async function pullRequestFor(editor: Editor, folder: string, place: Place<"file">): Promise<Selector> {
  const { repository, revisionAndPath } = place;
  const { current } = editor;
  if (current?.pullRequest && sameRepository(current.github.repository, repository))
    return { number: current.pullRequest.number, repository };
  const find = async (signal: AbortSignal): Promise<Selector> => {
    const workspace = await openWorkspace(folder, { named: repository, signal });
    const sha = /^([0-9a-f]{7,64})\//.exec(revisionAndPath)?.[1];
    const withCommit = sha ? await openByCommit(workspace.github, sha) : undefined;
    // A commit of the base branch belongs to some PR that was merged long ago.
    const { pr } =
      withCommit?.pr.state === "OPEN"
        ? withCommit
        : await currentLookup(workspace)
            .then((lookup) => findCheckedOut(workspace, lookup))
            .catch((error: unknown) => withCommit ?? Promise.reject(error));
    return { number: pr.number, repository };
  };
  return editor.task("Looking for the PR", find, editor.tasks);
}

/** Shows the place that a link names, in a review of its PR. */
export async function followLink(
  editor: Editor,
  review: ActiveReview,
  place: LinkedPlace,
  call: Invocation,
): Promise<void> {
  await review.session.loaded();
  if (review.scope) await enterScope(editor, review, WHOLE_PR);
  if (place.kind === "diff") return showLines(editor, review, await anchorInDiff(review, place));
  if (place.kind === "file") return showLines(editor, review, await anchorInFile(review, place));
  const { threads, conversation, reviews } = review.state;
  const isLinked = (one: { url: string }): boolean => databaseId(one) === place.id;
  const thread = place.kind === "thread" ? threads.find(({ comments }) => comments.some(isLinked)) : undefined;
  if (thread && (await showThread(editor, review, thread))) return;
  const comment = place.kind === "comment" ? conversation.find(isLinked) : undefined;
  if (thread || comment) {
    await browseComments(editor, call);
    const row = editor.surfaces
      .rowsOf<Subject>("comments", "list")
      .findIndex(({ item }) => (thread ? item?.thread?.id === thread.id : item?.comment?.id === comment?.id));
    return editor.surfaces.focus("comments", { pane: "list", row: Math.max(0, row) + 1 });
  }
  if (place.kind === "review" && reviews.some(isLinked)) return void (await showOverview(editor, call));
  throw new MaybeOutdated(
    `That ${place.kind === "review" ? "review" : "comment"} is not in ${review.name}; it may have been deleted.`,
  );
}

/** False for a thread that no file shows, such as one whose file is gone. */
async function showThread(editor: Editor, review: ActiveReview, thread: Thread): Promise<boolean> {
  const anchor = anchorNow(review.state, thread);
  const item = anchor.path === thread.anchor.path ? thread : { anchor };
  if (!(await goTo(editor, review, item).then(() => true, orElse(false)))) return false;
  const document = review.documentIn(editor.context.current);
  if (!document || !(await placedAtCursor(review, document)).some((one) => one.thread?.id === thread.id)) return false;
  await openViewer(editor, review, document, editor.context.screenRow);
  return true;
}

/** The full id of a commit or branch that a link names. */
async function commitNamed(review: ActiveReview, name: string): Promise<string> {
  const { commits, base } = await review.wholeDiff();
  const known = [base, ...commits.map(({ sha }) => sha)].find((sha) => sha.startsWith(name));
  const commit = known ?? (name.length >= 40 ? name : await resolveCommit(review.repository.git, name));
  if (commit) return commit;
  throw new MaybeOutdated(`The link's commit (${shortSha(name)}) is not in ${review.name}.`);
}

async function anchorInDiff(review: ActiveReview, place: Place<"diff">): Promise<Anchor> {
  const { hash, side, range, from, to, isOneCommit } = place;
  const whole = await review.wholeDiff();
  const commit = to ? await commitNamed(review, to) : whole.head;
  const parent = isOneCommit ? whole.commits.find(({ sha }) => sha === commit)?.parents[0] : undefined;
  const base = from ? await commitNamed(review, from) : parent;
  const isLinked = (name?: string): boolean => name !== undefined && pathHash(name) === hash;
  // The file may have had another name at that commit.
  const earlier = async () =>
    commit === whole.head && !base ? [] : review.session.source.contents.changedFiles(base ?? whole.base, commit);
  const file =
    whole.files.find(({ path }) => isLinked(path)) ??
    [...(await earlier()), ...whole.files].find(({ path, oldPath }) => isLinked(path) || isLinked(oldPath));
  if (!file) throw new MaybeOutdated(`The link's file is no longer changed by ${review.name}.`);
  return { commit, path: file.path, side, range, base: side === "LEFT" ? base : undefined };
}

async function anchorInFile(review: ActiveReview, { revisionAndPath, range }: Place<"file">): Promise<Anchor> {
  const { headRef, head, baseRef, baseTip } = review.state.pr;
  const branches = [
    [headRef, head],
    [baseRef, baseTip],
  ] as const;
  const branch = branches.find(([name]) => revisionAndPath.startsWith(`${name}/`));
  const revision = branch?.[0] ?? revisionAndPath.slice(0, revisionAndPath.indexOf("/"));
  if (!branch && !/^[0-9a-f]{7,64}$/.test(revision))
    throw new Failure("usage", `That link is to another branch than those of ${review.name}; use a permalink.`);
  const commit = branch?.[1] ?? (await commitNamed(review, revision));
  return { commit, path: revisionAndPath.slice(revision.length + 1), side: "RIGHT", range };
}

async function showLines(editor: Editor, review: ActiveReview, linked: Anchor): Promise<void> {
  const { locator } = review.session.source;
  const found = await locator.relocate({ anchor: linked }, review.state.pr.head);
  if (!found) throw new Failure("not-found", `${formatAnchor(linked)} is gone, or its commit cannot be fetched.`);
  const { anchor, fit } = found;
  const file = review.fileInScope(anchor.path);
  const first = { ...anchor, range: anchor.range && lineRange(anchor.range.start) };
  if (!first.range && file) await openFile(editor, review, file, { afresh: true });
  else await goTo(editor, review, { anchor: first });
  const old =
    first.side === "LEFT" &&
    first.range &&
    file?.status !== "deleted" &&
    (await sideOf(review, anchor.path, "LEFT")).lines;
  if (old) {
    review.display.diff = true;
    await editor.render();
    const line = (await locator.place({ anchor: first }, old, review.form))?.range.start ?? 1;
    await editor.shim.call("diff.focus", { tab: editor.tab, line });
  }
  const news = { exact: "", near: ", changed since the link was made", gone: "; the linked lines are gone" }[fit];
  editor.notify(`${review.name}: ${formatAnchor(anchor)}${news}.`, news ? "WARN" : "INFO");
}
