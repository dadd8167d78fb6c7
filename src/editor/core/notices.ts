import type { Failure } from "../../base/failure.ts";
import { inTurn } from "../../base/in-turn.ts";
import { counted } from "../../base/plain-text.ts";
import { commitsBetween } from "../../git/diff.ts";
import { checkedOutCommit, isJjClone } from "../../git/jj.ts";
import { type Head, readHead } from "../../git/repository.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import { describeWrite, type OutboxEntry } from "../../review/writes/write.ts";
import { isOwnCopy } from "../../session/inbox/own-copy.ts";
import { GitHubSource } from "../../session/sources/github-source.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Editor } from "./editor.ts";
import type { Host } from "./host.ts";

const SUBMITTED = { COMMENT: "Review submitted.", APPROVE: "Approved.", REQUEST_CHANGES: "Changes requested." };

/** The write that the user was last told is delayed, and the HEAD that was last seen. */
const newNoticeState = (): { delayed?: string; head?: Head } => ({});

export function announceWrite(host: Host, review: ActiveReview, entry: OutboxEntry): void {
  const { id, write, refusal, delay, delivered } = entry;
  const told = review.stateFor(newNoticeState);
  if (refusal) host.notifyAbout(review, `Not sent, see :FudeReviewOutbox. ${refusal}`, "WARN");
  else if (delivered && write.kind === "submit") host.notifyAbout(review, SUBMITTED[write.verdict]);
  else if (delivered && told.delayed === id) host.notifyAbout(review, `Sent: ${describeWrite(write)}.`);
  else if (delay && told.delayed !== id) {
    told.delayed = id;
    host.notifyAbout(review, `Saved; it will be sent later. ${delay.replace(/;.*/, ".")}`);
  }
}

export function ageOf(since: number): string {
  const minutes = Math.floor((Date.now() - since) / 60_000);
  if (minutes < 1) return "under a minute";
  if (minutes < 120) return counted(minutes, "minute");
  return minutes < 2880 ? counted(Math.floor(minutes / 60), "hour") : counted(Math.floor(minutes / 1440), "day");
}

export function announceOffline(editor: Editor, { state, name }: ActiveReview, error: Failure): void {
  const copy = state.fetchedAt ? `showing ${name} from ${ageOf(state.fetchedAt)} ago` : "not all has loaded";
  editor.notify(`${error.message.split(";")[0]}: ${copy}.`, "WARN");
}

/** Notices what the user did in a shell: a switch to another branch, or a pull of commits that the review lacks. */
export async function followHead(host: Host, review: ActiveReview): Promise<void> {
  const own = review.repository.head.branch;
  const head = await readHead(review.repository.git);
  const seen = review.stateFor(newNoticeState);
  const { branch, sha } = seen.head ?? review.repository.head;
  seen.head = head;
  if (!head.branch || head.sha === sha) return;
  // Marks are mapped onto whatever is in the buffers.
  const givesWay = review.parts.isAutomatic && host.options.auto_start && !host.hasInput(review);
  if (own && head.branch !== own && head.branch !== branch && !givesWay)
    host.notifyAbout(review, `You are on ${head.branch} now; this review is still of ${own}.`, "WARN");
  else if (head.sha !== review.state.pr.head && !review.can.followWorkTree) await review.refresh();
}

/** Says nothing to an author who pushed from this checkout. */
export function announcePush(host: Host, review: ActiveReview, before: string, head: string): Promise<void> {
  return inTurn(review.stateFor(newNoticeState), async () => {
    const isHere = (await checkedOutCommit(review.repository.git)) === head;
    if (review.isStopped || (isHere && review.pullRequest?.author === review.state.viewer)) return;
    const shared = await review.session.source.contents.mergeBase(before, head);
    const isForced = shared !== undefined && shared !== before;
    const withGit = isForced ? ":FudeReviewCheckout gets" : "pull to get";
    const remedy = (await isJjClone(review.repository.git)) ? "`jj git fetch` gets" : withGit;
    const next = !isHere && review.parts.isCheckedOut ? remedy : "the PR is now at";
    const news = isForced ? "The PR was force-pushed" : "New commits were pushed";
    if (!review.isStopped) host.notifyAbout(review, `${news}; ${next} ${shortSha(head)}.`, "WARN");
  });
}

/** For a message that must come after the news of a push. */
export function pushAnnounced(review: ActiveReview): Promise<void> {
  return inTurn(review.stateFor(newNoticeState), async () => undefined);
}

/** The news that the PR was merged, closed or reopened, if the user has not been told yet. */
export function takeStateNews(review: ActiveReview): string | undefined {
  const state = review.pullRequest?.state;
  if (!state || !review.knownState || review.knownState === state) return undefined;
  review.knownState = state;
  return `${review.name} was ${state === "OPEN" ? "reopened" : state.toLowerCase()}.`;
}

/** How many of the PR's commits the checkout lacks. */
export async function commitsBehind(review: ActiveReview, sha?: string): Promise<number> {
  const { git } = review.repository;
  const { head } = review.state.pr;
  if (review.can.followWorkTree || !review.parts.isCheckedOut) return 0;
  const own = sha ?? review.parts.checkout.origin?.sha ?? (await checkedOutCommit(git));
  if (!own || own === head) return 0;
  return (await review.session.source.contents.obtain(head)) ? (await commitsBetween(git, own, head)).length : 1;
}

async function wasForcePushed({ session: { source }, pullRequest }: ActiveReview): Promise<boolean> {
  if (!pullRequest || !(source instanceof GitHubSource)) return false;
  const earlierHeads = source.pushes.known().map(({ head }) => head);
  const { relationOf } = await import("../../session/checkout/relation.ts");
  return (await relationOf(source.workspace, pullRequest, { earlierHeads })).kind === "force-pushed";
}

export async function staleCheckoutWarning(review: ActiveReview, sha?: string): Promise<string | undefined> {
  const behind = await commitsBehind(review, sha);
  if (behind === 0) return undefined;
  if (await isJjClone(review.repository.git))
    return `Your working copy is not on the head of ${review.name}; \`jj git fetch\`, or push yours.`;
  return (await wasForcePushed(review))
    ? `${review.name} was force-pushed; :FudeReviewCheckout catches up.`
    : `Your checkout is ${counted(behind, "commit")} behind ${review.name}; pull to catch up.`;
}

/** One line: the most important thing to know about the review that just opened. */
export async function announceLoaded(editor: Editor, review: ActiveReview): Promise<void> {
  const { name, pullRequest } = review;
  const { head } = review.repository;
  const { threads, changes, notices, outbox, offline } = review.state;
  if (offline) return;
  const refused = outbox.filter(({ refusal }) => refusal).length;
  const warnings = [
    pullRequest && pullRequest.state !== "OPEN" && `${name} is ${pullRequest.state.toLowerCase()}.`,
    await staleCheckoutWarning(review, head.branch && head.sha),
    refused > 0 && `${counted(refused, "write")} refused; see :FudeReviewOutbox.`,
    ...notices.map((notice) => `${notice.split(/: (?!read\b|write\b)/)[0]?.replace(/\.$/, "")}.`),
  ].filter(Boolean);
  if (warnings.length > 0) return editor.notify(warnings.join(" "), "WARN");
  if (review.parts.isAutomatic) return;
  if (isOwnCopy(review.repository)) return editor.notify(`${review.longName} is open read-only, without a clone.`);
  if (!review.parts.isCheckedOut) return editor.notify(`${name} is open read-only; :FudeReviewCheckout checks it out.`);
  const open = threads.filter(({ isResolved }) => !isResolved).length;
  const toCarry = pullRequest
    ? (await import("../../session/delivery/carry.ts")).commentsToCarry(review.session, review.repository).length
    : 0;
  if (toCarry > 0) return editor.notify(`${name}: :FudeReviewCarry brings in ${counted(toCarry, "local comment")}.`);
  const size = `${counted(changes?.files.length ?? 0, "file")}, ${counted(open, "open thread")}`;
  editor.notify(`${name}: ${size}. ${pullRequest?.title ?? ""}`.trim());
}
