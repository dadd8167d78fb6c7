import { plainLine, plainText } from "../../base/plain-text.ts";
import type { Severity } from "../../review/bots/markers.ts";
import { readComment, readSummary } from "../../review/bots/read.ts";
import { type Anchor, lineRange } from "../../review/lines/anchor.ts";
import { suggestionsIn } from "../../review/lines/suggestion.ts";
import {
  type Check,
  type Comment,
  databaseId,
  type Review,
  type Snapshot,
  type Thread,
} from "../../review/model/pull-request.ts";
import { digest } from "../../store/files.ts";
import { guessCategory } from "./categories.ts";
import { acceptsAnswer, asksNothing, onlyAsks } from "./comment-intent.ts";
import { type FeedbackItem, pointIds, wholeId } from "./item.ts";
import { markerIn } from "./marker.ts";
import { splitRequests } from "./split.ts";

/** One thing that was raised, as GitHub has it now. Claims and replies are about points; an item has one or several. */
export interface FeedbackPoint {
  /** The thread's id, or else the item's. */
  id: string;
  /** The point as an item by itself, where it was written. */
  item: FeedbackItem;
  thread?: Thread;
  check?: Check;
  /** Its thread is resolved, and nobody has objected since. */
  isSettled?: boolean;
  /** The reviewer's last word was thanks. */
  isAcknowledged?: boolean;
  /** The comments that ask for something. Thanks, praise and a review's pointer to its threads do not. */
  requests: string[];
  /** The lines that the last of them suggests. */
  suggested?: string[];
  /** The PR's head when it was first raised, and when it was last raised. */
  writtenAt?: string;
  since?: string;
  /** When it was raised, for a comment on the PR, which has no commit. */
  at?: string;
}

type CommentOrReview = Comment | Review;

const SHORTEST_QUOTE = 12;

const knownPoints = new WeakMap<Snapshot, Map<string, FeedbackPoint>>();

/** All feedback for the PR's author, by id: threads, resolved ones too, reviews, comments and failed checks. */
export function pointsIn(snapshot: Snapshot): Map<string, FeedbackPoint> {
  const known = knownPoints.get(snapshot);
  if (known) return known;
  const severities = new Map<number, Severity>();
  const summaries = fromSummaries(snapshot, severities);
  const commits = new Map(snapshot.reviews.map(({ id, commit }) => [id, commit]));
  const threads = snapshot.threads.flatMap((thread) => fromThread(snapshot, thread, severities, commits) ?? []);
  const checks = snapshot.checks.filter(({ outcome }) => outcome === "failed").map((one) => fromCheck(snapshot, one));
  const points = new Map([...threads, ...summaries, ...checks].map((point) => [point.id, point]));
  knownPoints.set(snapshot, points);
  return points;
}

export function openPoints(snapshot: Snapshot): FeedbackPoint[] {
  return [...pointsIn(snapshot).values()].filter(({ isSettled, requests }) => !isSettled && requests.length > 0);
}

/** The points of a planned item. A check that no longer fails, or a summary that was replaced, stands as planned. */
export function pointsOf(snapshot: Snapshot, item: FeedbackItem): FeedbackPoint[] {
  return pointIds(item).flatMap(
    (id) => pointsIn(snapshot).get(id) ?? (item.kind === "thread" ? [] : { id, item, requests: [item.body] }),
  );
}

export function isQuestion({ item, requests }: FeedbackPoint): boolean {
  return item.kind !== "check" && onlyAsks(requests.at(-1) ?? "");
}

export function published({ comments }: Thread): Comment[] {
  return comments.filter(({ state }) => state === "published");
}

/** Whether a comment is by the PR's author, or was posted by the user on the author's behalf. */
export function isAnswer({ pr }: Snapshot, { author, mine, body }: CommentOrReview): boolean {
  return author === pr.author || (mine && markerIn(body) !== undefined);
}

function authored({ author, isBot, body }: CommentOrReview) {
  return { author: isBot && !author.endsWith("[bot]") ? `${author}[bot]` : author, body };
}

export function remarkOf(said: CommentOrReview) {
  return readComment(authored(said));
}

function idOf(kind: FeedbackItem["kind"], said: CommentOrReview): string {
  return `${kind}-${databaseId(said) ?? digest(said.id).slice(0, 10)}`;
}

function itemOf(
  given: Pick<FeedbackItem, "id" | "kind" | "authors" | "title" | "body" | "url" | "fromPerson"> &
    Partial<FeedbackItem>,
): FeedbackItem {
  const { id, kind, anchor, severity, authors, url } = given;
  const [title, body] = [plainLine(given.title), plainText(given.body)];
  const place = { path: anchor?.path, line: anchor?.range?.end };
  const category = guessCategory(title, body);
  const shown = { id, kind, thread_ids: [], ...place, severity, category, authors, title, body, url };
  return { ...shown, status: "new", hints: [], ...given, title, body };
}

function leavesOpen({ body }: Comment): boolean {
  return markerIn(body)?.kind === "undecided" || body.trimEnd().endsWith("?");
}

type ReadComment = { comment: Comment } & ReturnType<typeof remarkOf>;

/** Leaves out a bot's word that the point is addressed, and thanks, unless they are the go-ahead to a question. */
function withoutAcknowledgements(snapshot: Snapshot, comments: ReadComment[], raised: ReadComment): ReadComment[] {
  const said: ReadComment[] = [];
  for (const one of comments) {
    const previous = said.at(-1)?.comment;
    const thanks = !isAnswer(snapshot, one.comment) && acceptsAnswer(one.body) && !(previous && leavesOpen(previous));
    if (one === raised || !(one.addressed || thanks)) said.push(one);
  }
  return said;
}

function fromThread(
  snapshot: Snapshot,
  thread: Thread,
  severities: Map<number, Severity>,
  commits: Map<string, string | undefined>,
): FeedbackPoint | undefined {
  const comments = published(thread).map((comment) => ({ comment, ...remarkOf(comment) }));
  const others = comments.filter(({ comment }) => !isAnswer(snapshot, comment));
  const [root, raised] = [comments[0], others[0]];
  if (!root || !raised) return undefined;
  const said = withoutAcknowledgements(snapshot, comments, raised);
  const asking = said.filter((one) => others.includes(one));
  const [last, lastAsked] = [(said.at(-1) ?? raised).comment, (asking.at(-1) ?? raised).comment];
  const claim = others.findLast(({ addressed }) => addressed);
  const [suggested] = others
    .toReversed()
    .flatMap(({ comment }) => suggestionsIn(comment.body).map((lines) => ({ commentId: comment.id, lines })));
  const { anchor } = thread;
  const answeredAt = said.findLastIndex((one) => !others.includes(one));
  const isAskedAgain = (one: ReadComment) => answeredAt >= 0 && said.indexOf(one) > answeredAt;
  const request = asking.findLast(({ body }) => !asksNothing(body));
  const newest = request && isAskedAgain(request) ? request : undefined;
  // GitHub does not say when a thread was resolved. A request after our answer, or after the fix, came later.
  const isAfterFix = thread.isOutdated && commits.get(lastAsked.reviewId ?? "") === snapshot.pr.head;
  const objection = newest ?? (isAfterFix && request?.comment === last && request !== raised ? request : undefined);
  const isResolvedByUs = [snapshot.pr.author, snapshot.viewer].includes(thread.resolvedBy ?? "");
  const item = itemOf({
    id: idOf("thread", root.comment),
    kind: "thread",
    thread_ids: [thread.id],
    anchor,
    severity: raised.severity ?? severities.get(Number(databaseId(root.comment))),
    authors: [...new Set(others.map(({ comment }) => comment.author))],
    fromPerson: others.some(({ bot }) => !bot),
    title: (objection ?? raised).title,
    body: comments
      .map((one) => (one === root && one === raised ? one.body : `**${one.comment.author}:** ${one.body}`))
      .join("\n\n"),
    url: root.comment.url,
    status: !isAnswer(snapshot, last) ? "new" : leavesOpen(last) ? "awaiting-decision" : "answered",
    hints: claim ? [{ kind: "bot-says-addressed", text: plainLine(`${claim.bot} says: ${claim.addressed}`) }] : [],
    suggestion: suggested && anchor.range && anchor.side === "RIGHT" ? { anchor, ...suggested } : undefined,
  });
  const isAsAnchored = thread.isOutdated && lastAsked === root.comment;
  return {
    id: thread.id,
    item,
    thread,
    isSettled: thread.isResolved && !(isResolvedByUs && objection && !objection.comment.isBot),
    isAcknowledged: others.length > 1 && acceptsAnswer(others.at(-1)?.body ?? ""),
    requests: others.every(({ comment }) => asksNothing(comment.body)) ? [] : asking.map(({ body }) => body),
    suggested: item.suggestion?.commentId === lastAsked.id ? item.suggestion.lines : undefined,
    writtenAt: commits.get(root.comment.reviewId ?? ""),
    since: (isAsAnchored ? undefined : commits.get(lastAsked.reviewId ?? "")) ?? anchor.commit,
  };
}

function fromSummaries(snapshot: Snapshot, severities: Map<number, Severity>): FeedbackPoint[] {
  const reviews = snapshot.reviews.filter(({ state }) => state !== "PENDING");
  const all = [
    ...reviews.map((said) => ({ said, kind: "review" as const, at: said.submittedAt ?? said.createdAt })),
    ...snapshot.conversation.map((said) => ({ said, kind: "comment" as const, at: said.createdAt })),
  ].filter(({ said }) => said.body.trim() && !said.minimized);
  const answers = all.filter(({ said }) => isAnswer(snapshot, said));
  const read = all
    .filter(({ said }) => !isAnswer(snapshot, said))
    .sort((one, other) => one.at.localeCompare(other.at))
    .map((one) => ({ ...one, summary: readSummary(authored(one.said)) }));
  for (const { summary } of read) for (const [id, severity] of summary.threadSeverities) severities.set(id, severity);

  const withThreads = new Set(snapshot.threads.flatMap(({ comments }) => comments.map(({ reviewId }) => reviewId)));
  const latest = new Map(read.map((one) => [one.summary.key ?? one.said.id, one]));
  const raised = new Set<string>();
  const isFirst = (text: string): boolean => !raised.has(text) && Boolean(raised.add(text));
  return read.flatMap((one): FeedbackPoint[] => {
    const { said, kind, at, summary } = one;
    const writtenAt = "commit" in said ? said.commit : undefined;
    const common = { kind, authors: [said.author], url: said.url, fromPerson: !summary.bot };
    // A bot's later review covers only the new commits, so the findings of its earlier ones still stand.
    const findings = summary.findings.flatMap(({ path, line, endLine, severity, title, body }) => {
      const range = line ? lineRange(line, endLine) : undefined;
      const commit = writtenAt ?? snapshot.pr.head;
      const anchor: Anchor | undefined = path ? { commit, path, side: "RIGHT", range } : undefined;
      const key = `${path}:${line}:${body}`;
      const id = `${idOf(kind, said)}-${digest(key).slice(0, 6)}`;
      return isFirst(`${said.author} ${key}`) ? itemOf({ ...common, id, anchor, severity, title, body }) : [];
    });
    const { title, body, severity } = summary.kind === "remark" ? remarkOf(said) : { title: "", body: "" };
    const stands =
      !summary.key || (kind === "review" ? isFirst(`${said.author} ${body}`) : latest.get(summary.key) === one);
    const whole = body && stands ? [itemOf({ ...common, id: idOf(kind, said), severity, title, body })] : [];
    const parts = (summary.bot ? [] : splitRequests(body)).map((part, index) =>
      itemOf({ ...common, ...part, id: `${idOf(kind, said)}-${index + 1}` }),
    );
    // A comment that was split is not listed, but stays a point, since a stored plan may answer it whole.
    const isIdle = parts.length > 0 || asksNothing(body, { hasThreads: withThreads.has(said.id) });
    const later = answers.filter((answer) => answer.at >= at).map((answer) => answer.said.body);
    return [...findings, ...parts, ...whole].map((item) => ({
      id: item.id,
      item: { ...item, status: statusAfter(item, later) },
      requests: whole.includes(item) && isIdle ? [] : [item.body],
      writtenAt,
      since: writtenAt,
      at,
    }));
  });
}

/** Outside a thread, an answer is a later comment that carries the item's marker or, written by hand, quotes it. */
function statusAfter({ id, title, body }: FeedbackItem, answers: string[]): FeedbackItem["status"] {
  const quotes = (answer: string): boolean =>
    answer
      .split("\n")
      .flatMap((line) => (line.startsWith(">") ? line.slice(1).trim() : []))
      .some((text) => text.length >= SHORTEST_QUOTE && (body.includes(text) || title === text));
  const answer = answers.findLast((text) =>
    markerIn(text) ? [id, wholeId(id)].includes(markerIn(text)?.value ?? "") : quotes(text),
  );
  if (answer === undefined) return "new";
  return markerIn(answer)?.kind === "undecided" ? "awaiting-decision" : "answered";
}

export function checkName({ workflow, name }: Check): string {
  return [workflow, name].filter(Boolean).join(" / ");
}

function fromCheck({ pr }: Snapshot, check: Check): FeedbackPoint {
  const name = checkName(check);
  const failures = check.annotations.filter(({ level, anchor }) => level === "FAILURE" && anchor.path !== ".github");
  const notes = failures.map(({ anchor, message }) => `- ${anchor.path}:${anchor.range?.end}: ${message}`);
  const item = itemOf({
    id: `check-${digest(name).slice(0, 8)}`,
    kind: "check",
    anchor: failures[0]?.anchor,
    authors: [check.workflow ?? check.name],
    fromPerson: false,
    title: `${name} failed`,
    body: [check.summary, notes.join("\n")].filter(Boolean).join("\n\n"),
    url: check.url ?? `${pr.url}/checks`,
  });
  return { id: item.id, item, check, requests: [item.body] };
}
