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
import { acceptsAnswer, asksNothing, asksQuestion } from "./comment-intent.ts";
import { type FeedbackItem, pointIds } from "./item.ts";
import { markerIn } from "./marker.ts";

/** One thing that was raised, as GitHub has it now. Claims and replies are about points; an item has one or several. */
export interface FeedbackPoint {
  /** The thread's id, or else the item's. */
  id: string;
  /** The point as an item by itself, where it was written. */
  item: FeedbackItem;
  thread?: Thread;
  check?: Check;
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
  return [...pointsIn(snapshot).values()].filter(({ thread, requests }) => !thread?.isResolved && requests.length > 0);
}

/** The points of a planned item. A check that no longer fails, or a summary that was replaced, stands as planned. */
export function pointsOf(snapshot: Snapshot, item: FeedbackItem): FeedbackPoint[] {
  return pointIds(item).flatMap(
    (id) => pointsIn(snapshot).get(id) ?? (item.kind === "thread" ? [] : { id, item, requests: [item.body] }),
  );
}

export function isQuestion({ item, requests }: FeedbackPoint): boolean {
  return item.kind !== "check" && requests.some(asksQuestion);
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
  const item = itemOf({
    id: idOf("thread", root.comment),
    kind: "thread",
    thread_ids: [thread.id],
    anchor,
    severity: raised.severity ?? severities.get(Number(databaseId(root.comment))),
    authors: [...new Set(others.map(({ comment }) => comment.author))],
    fromPerson: others.some(({ bot }) => !bot),
    title: raised.title,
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
  return [...latest.values()].flatMap(({ said, kind, at, summary }): FeedbackPoint[] => {
    const writtenAt = "commit" in said ? said.commit : undefined;
    const common = { kind, authors: [said.author], url: said.url, fromPerson: !summary.bot };
    const items = summary.findings.map(({ path, line, endLine, severity, title, body }) => {
      const range = line ? lineRange(line, endLine) : undefined;
      const commit = writtenAt ?? snapshot.pr.head;
      const anchor: Anchor | undefined = path ? { commit, path, side: "RIGHT", range } : undefined;
      const id = `${idOf(kind, said)}-${digest(`${path}:${line}:${body}`).slice(0, 6)}`;
      return itemOf({ ...common, id, anchor, severity, title, body });
    });
    const { title, body, severity } = summary.kind === "remark" ? remarkOf(said) : { title: "", body: "" };
    const remark = body ? itemOf({ ...common, id: idOf(kind, said), severity, title, body }) : undefined;
    const isIdle = asksNothing(body, { hasThreads: withThreads.has(said.id) });
    const later = answers.filter((answer) => answer.at >= at).map((answer) => answer.said.body);
    return [...items, ...(remark ? [remark] : [])].map((item) => ({
      id: item.id,
      item: { ...item, status: statusAfter(item, later) },
      requests: item === remark && isIdle ? [] : [item.body],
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
  const answer = answers.findLast((text) => (markerIn(text) ? markerIn(text)?.value === id : quotes(text)));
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
