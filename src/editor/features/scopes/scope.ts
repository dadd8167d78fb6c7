import { Failure, messageOf } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import { isInRepository } from "../../../git/paths.ts";
import { namesVersions, resolveScope, type Scope, SINCE_REVIEW } from "../../../session/compare/scopes.ts";
import { LOCAL_SCOPES } from "../../../session/local/bases.ts";
import { VersionGone } from "../../../session/pushes/interdiff.ts";
import { namesPushes } from "../../../session/pushes/push-scope.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { DiffBuffer } from "../../core/diff-buffer.ts";
import type { Document } from "../../core/document-names.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { movingHead } from "../../core/moving-head.ts";
import { staleCheckoutWarning } from "../../core/notices.ts";
import { renderContextOf } from "../../core/render-context.ts";
import { pick, pickerWidth } from "../../ui/picker.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";
import { awaitOrder, orderedFiles } from "../files/file-order.ts";
import { fileFacts, fileSpans } from "../files/file-view.ts";
import { openFile, openPath } from "../files/navigation.ts";
import { askForBase, LOCAL_SCOPE_LABELS, localCommitScope, localSourceOf, showStoredScope } from "./local-scope.ts";
import { askForPushes, BETWEEN_PUSHES, pushEntries } from "./push-entries.ts";
import { reviewedCommits, type ScopeEntry, scopeEntries, scopeSpans, WHOLE_PR } from "./scope-view.ts";

async function scopeFor(review: ActiveReview, spec: string): Promise<Scope | undefined> {
  const whole = await review.wholeDiff();
  if (spec === WHOLE_PR) return undefined;
  if (review.can.followWorkTree && !namesVersions(spec)) return localCommitScope(review, spec, whole);
  return resolveScope(spec, review.state, whole, review.session.source);
}

function isOfWorkTree(scope: Scope | undefined): boolean {
  return !scope || scope.comparison.to === scope.whole.head;
}

/** Brings the work tree in line with a scope where that is safe. Returns why its files are read-only, if they are. */
async function moveWorkTree(
  editor: Editor,
  review: ActiveReview,
  scope: Scope | undefined,
): Promise<string | undefined> {
  const { checkout, isCheckedOut } = review.parts;
  if (review.can.followWorkTree) return isOfWorkTree(scope) ? undefined : "an earlier version";
  if (!isCheckedOut) return "not checked out";
  const head = scope?.kind === SINCE_REVIEW ? undefined : scope?.comparison.to;
  const isAtTip = !head || head === review.state.pr.head;
  if (isAtTip && !checkout.isHeld) return undefined;
  const isShared = editor.host.reviews
    .inClone(review.realRoot)
    .some((other) => other !== review && other.parts.isCheckedOut);
  if (!isAtTip && isShared) return "another review uses the work tree";
  const unsaved = (await editor.shim.call("documents.unsaved")) ?? [];
  if (unsaved.some((name) => isInRepository(review.repository, name))) {
    if (isAtTip) throw new Failure("usage", "Save or undo your edits first: they were made on a single commit.");
    return "unsaved buffers";
  }
  if (!isAtTip && !(await review.session.source.contents.obtain(head))) return "not in git";
  const obstacle = await movingHead(editor.shim, review, async () => {
    if (isAtTip) return void (await checkout.leave({ ownOnly: true }));
    return review.isStopped ? "stopped" : checkout.enter(head);
  });
  if (!obstacle) await review.onDiskChange();
  return obstacle;
}

async function change(
  editor: Editor,
  review: ActiveReview,
  spec: string,
  { stay = false, isOffered = false } = {},
): Promise<void> {
  const stored = review.can.followWorkTree && LOCAL_SCOPES.find((one) => one === spec);
  if (stored) {
    await localSourceOf(review).setScope(stored);
    return returnToWorkTree(editor, review, LOCAL_SCOPE_LABELS[stored], stay);
  }
  let scope: Scope | undefined;
  try {
    scope = await scopeFor(review, spec);
  } catch (error) {
    if (!(error instanceof VersionGone)) throw error;
    if (isOffered) return editor.notify(`${error.message} This is the ${review.wholeName}.`, "WARN");
    if (!(await editor.confirm(error.message, `Show the ${review.wholeName}`))) return;
  }
  if (review.isStopped) return;
  const here = review.documentIn(editor.context.main);
  const readOnly = await moveWorkTree(editor, review, scope);
  if (review.isStopped) return;
  review.scope = scope && { ...scope, isOnDisk: !readOnly };

  const { files, commits } = await review.compared();
  await showScope(editor, review, here, stay);
  if (review.isStopped) return;
  const name = !scope
    ? review.wholeName.replace("w", "W")
    : scope.kind === SINCE_REVIEW
      ? "Since your review"
      : `[${scope.label}]`;
  const subject = scope?.kind === "commits" && commits.length === 1 ? ` ${commits[0]?.subject}` : "";
  const size = files.length > 0 ? counted(files.length, "file") : "nothing changed";
  // A scope that nobody asked for must not write over the news that the files on disk are old.
  const warning = scope?.warning ?? (isOffered ? await staleCheckoutWarning(review) : undefined);
  if (warning) editor.notify(warning, "WARN");
  else editor.notify(`${name}: ${size}${readOnly ? `, read-only (${readOnly})` : ""}.${subject}`);
}

/** Puts the new scope in the main window: the file that was `here` if the scope has it, or else its first. */
async function showScope(
  editor: Editor,
  review: ActiveReview,
  here: Document | undefined,
  stay: boolean,
): Promise<void> {
  const { files } = await review.compared();
  const same = here && review.fileInScope(here.path);
  const view = same ? undefined : review.diffBufferIn(editor.context.main);
  if (!same && !view) await awaitOrder(editor.host, review);
  const file = same ?? orderedFiles(review, files)[0];
  if (view) await showTop(editor, review, view, stay);
  else if (file) await openFile(editor, review, file, { stay, afresh: review.scope !== undefined });
  else if (here) await openPath(editor, review, here.path, { stay });
}

/** The user's windows change only if they show an earlier version. */
async function returnToWorkTree(editor: Editor, review: ActiveReview, label: string, stay: boolean): Promise<void> {
  const here = review.documentIn(editor.context.main);
  const wasOnDisk = review.isOnDisk;
  await showStoredScope(editor, review, label);
  if (!wasOnDisk && !review.isStopped) await showScope(editor, review, here, stay);
}

async function showTop(editor: Editor, review: ActiveReview, view: DiffBuffer, stay: boolean): Promise<void> {
  editor.surfaces.closeTransient();
  await view.goToTop(editor);
  if (!stay) await editor.shim.call("changes.show", { review: review.id, tab: editor.tab });
}

/** One change of scope runs at a time, each from where the last one ended. */
export function enterScope(
  editor: Editor,
  review: ActiveReview,
  spec: string,
  /** `isOffered`: the user did not ask for this scope, so they are not asked what to do without it. */
  options?: { stay?: boolean; isOffered?: boolean },
): Promise<void> {
  return inTurn(review, () => change(editor, review, spec, options));
}

/** After a push, moves the scope to the new head. The user's windows are left alone if the scope still exists. */
export function refreshScope(editor: Editor, review: ActiveReview): Promise<void> {
  return inTurn(review, async () => {
    const old = review.scope;
    if (!old || !review.isScopeStale) return;
    try {
      const scope = await scopeFor(review, old.spec);
      review.scope = scope && { ...scope, isOnDisk: review.can.followWorkTree ? isOfWorkTree(scope) : old.isOnDisk };
    } catch (error) {
      review.scope = {
        ...old,
        label: "old commit",
        whole: review.state.changes ?? old.whole,
        warning: messageOf(error),
      };
      // In a local review, every edit comes this way.
      if (old.warning === review.scope.warning && review.can.followWorkTree) return;
      const cause = review.pullRequest ? "A push replaced the commit in scope" : messageOf(error).replace(/\.$/, "");
      editor.notify(`${cause}; :FudeReviewScope picks another.`, "WARN");
    }
    await editor.render();
  });
}

/** Narrows a local review to what has changed since its last round, and leaves the user's windows alone. */
export function showNextRound(review: ActiveReview): Promise<void> {
  return inTurn(review, async () => {
    const scope = await scopeFor(review, SINCE_REVIEW);
    review.scope = scope && { ...scope, isOnDisk: true };
  });
}

export function toggleReviewed(review: ActiveReview, { spec, position }: ScopeEntry): void {
  if (!position) throw new Failure("usage", "Only a commit can be marked as reviewed.");
  reviewedCommits(review).set(spec, !reviewedCommits(review).has(spec));
}

async function previewOf(editor: Editor, review: ActiveReview, { spec, label }: ScopeEntry): Promise<Span[][]> {
  const rendering = renderContextOf(editor.options, review, pickerWidth(editor));
  const facts = fileFacts(review);
  if (spec === BETWEEN_PUSHES) return [[span("Asks for two pushes, and shows the author's work between them.")]];
  try {
    const { files } = (await scopeFor(review, spec))?.comparison ?? (await review.wholeDiff());
    return [
      [span(label, "FudeTitle")],
      [],
      ...files.map((file) =>
        fileSpans(file, rendering.path(file.path), facts(file.path), editor.options, rendering.width),
      ),
    ];
  } catch (error) {
    return [[span(messageOf(error), "FudeMuted")]];
  }
}

export const chooseScope: Action = async (editor, call) => {
  const review = await editor.review();
  if (call.arg === "commit" && review.can.followWorkTree) return askForLocalCommit(editor, review);
  if (call.arg) return enterScope(editor, review, call.arg);
  if (review.can.followWorkTree) return askForLocalScope(editor, review);
  await review.wholeDiff();
  const pushes = await pushEntries(editor, review);
  review.requireRunning();
  const others = scopeEntries(review).filter(({ spec }) => !pushes.some((push) => push.spec === spec));
  return pickScope(editor, review, [...others, ...pushes]);
};

function pickScope(editor: Editor, review: ActiveReview, items: ScopeEntry[]): Promise<void> {
  return pick(editor, {
    title: "Review scope",
    items,
    spans: (entry) =>
      scopeSpans(
        entry,
        entry.isReviewed ?? reviewedCommits(review).has(entry.spec),
        editor.options,
        Math.max(72, pickerWidth(editor)),
      ),
    preview: (entry) => previewOf(editor, review, entry),
    choose: async (entry) => {
      const spec = entry.spec === BETWEEN_PUSHES ? await askForPushes(editor, review) : entry.spec;
      if (spec) await enterScope(editor, review, spec);
    },
    toggle: (entry) => toggleReviewed(review, entry),
  });
}

async function askForLocalCommit(editor: Editor, review: ActiveReview): Promise<void> {
  const commits = scopeEntries(review).filter(({ commit }) => commit);
  if (commits.length > 0) return pickScope(editor, review, commits);
  throw new Failure("usage", "This branch has no commits of its own; :FudeReviewLocalBase HEAD~3 takes in three.");
}

async function askForLocalScope(editor: Editor, review: ActiveReview): Promise<void> {
  const entries = [...scopeEntries(review), ...(await pushEntries(editor, review))];
  const labelOf = ({ spec, label, position, isCurrent }: ScopeEntry): string => {
    const name = position ? `${position} ` : namesPushes(spec) || spec === BETWEEN_PUSHES ? "" : `${spec}: `;
    return `${isCurrent ? "▶" : " "} ${name}${label}`;
  };
  const choices = [...new Map(entries.map((entry) => [entry.spec, [labelOf(entry), entry.spec] as const])).values()];
  const chosen = await editor.select("Compare the work tree with", choices);
  const spec = chosen === BETWEEN_PUSHES ? await askForPushes(editor, review) : chosen;
  if (spec) await enterScope(editor, review, spec);
}

export const chooseLocalScope: Action = async (editor, call) => {
  localSourceOf(await editor.review());
  return chooseScope(editor, call);
};

export const chooseLocalBase: Action = async (editor, { arg, context }) => {
  const review = await editor.review();
  const source = localSourceOf(review);
  const base = arg || (await askForBase(editor, review));
  if (!base) return;
  review.requireRunning();
  return inTurn(review, async () => {
    await source.setBase(base);
    await returnToWorkTree(editor, review, `Everything since ${base}`, !context.isInFile);
  });
};

/** Steps through the whole change and its commits, wrapping around. */
function stepping(step: number): Action {
  return async (editor) => {
    const review = await editor.review();
    await review.wholeDiff();
    return inTurn(review, async () => {
      const wholes: string[] = review.can.followWorkTree ? await localSourceOf(review).usableScopes() : [WHOLE_PR];
      const round = scopeEntries(review).filter(({ spec, commit }) => commit || wholes.includes(spec));
      const at = Math.max(
        0,
        step > 0 ? round.findLastIndex(({ isCurrent }) => isCurrent) : round.findIndex(({ isCurrent }) => isCurrent),
      );
      return change(editor, review, round.at((at + step) % round.length)?.spec ?? WHOLE_PR);
    });
  };
}

export const nextScope = stepping(1);
export const previousScope = stepping(-1);
