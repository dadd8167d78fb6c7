import { viewedPaths } from "../../review/writes/write.ts";
import type { ReadRecord } from "../../store/read-marks.ts";
import type { Session, SessionState } from "../session.ts";
import type { AnalysedDiff } from "./analysed-diff.ts";
import type { FileMarks } from "./file-marks.ts";

/** Files in one request. GitHub has ten seconds for it. */
const BATCH_SIZE = 50;

/** Keeps "viewed", which is the source's copy of "wholly read", in step with it. Only `ReadTracker` uses this. */
export class ViewedMarks {
  private checked?: { state: SessionState; whole: AnalysedDiff };
  /** What the source itself last said, and when. */
  private confirmed?: { head: string; paths: readonly string[]; at: string };
  private dismissedSet?: { paths: string[]; set: Set<string> };

  constructor(private readonly session: Session) {}

  static versionOf(marks: FileMarks, { head }: AnalysedDiff): ReadRecord["viewed"] {
    return { content: marks.contentId(head), head };
  }

  /** The files that the source knows to have changed since they were viewed. */
  get dismissed(): ReadonlySet<string> {
    const paths = this.session.state.changedSinceViewed;
    if (this.dismissedSet?.paths !== paths) this.dismissedSet = { paths, set: new Set(paths) };
    return this.dismissedSet.set;
  }

  /** For files whose marks the user has just changed. One with nothing to read is left as it is. */
  follow(whole: AnalysedDiff, paths: readonly string[]): void {
    const files = paths.flatMap((path) => whole.file(path) ?? []).filter(({ total }) => total > 0);
    for (const isViewed of [true, false]) {
      const own = files.filter(({ unreadLines }) => (unreadLines === 0) === isViewed);
      this.set(
        whole,
        own.map(({ diff }) => diff.file.path),
        isViewed,
      );
    }
  }

  /** The mark is for the head of `whole`, and is dropped if the PR has moved on by the time it is sent. */
  set(whole: AnalysedDiff, paths: readonly string[], isViewed: boolean): void {
    const viewed = new Set(this.session.state.viewed);
    for (const path of paths) {
      const marks = whole.marksOf(path);
      const known = marks?.record.viewed;
      if (isViewed ? marks && known?.head !== whole.head : known)
        marks?.setViewed(isViewed ? ViewedMarks.versionOf(marks, whole) : undefined);
    }
    // GitHub takes no mark for a file that has left the PR. A local review's log would keep its old one.
    const takesMark = (path: string): boolean => this.session.source.can.followWorkTree || !whole.hasDeparted(path);
    const changed = paths.filter((path) => viewed.has(path) !== isViewed && takesMark(path));
    for (let at = 0; at < changed.length; at += BATCH_SIZE) {
      const [path = "", ...others] = changed.slice(at, at + BATCH_SIZE);
      this.session.write({ kind: "viewed", path, others, viewed: isViewed, head: isViewed ? whole.head : undefined });
    }
  }

  /** Takes in a new head, and the marks that were set or taken off elsewhere, such as in the browser. */
  reconcile(whole: AnalysedDiff, nextTurn: () => number): void {
    const { state, source } = this.session;
    if (whole.head !== state.pr.head || (state === this.checked?.state && whole === this.checked.whole)) return;
    this.checked = { state, whole };
    const viewed = new Set(state.viewed);
    const unticked = this.untickedElsewhere();
    const foreign = new Set(state.viewedElsewhere);
    // GitHub ties its mark to the file's content. A local review's log does not, and ours in it may be of an old one.
    const isFromElsewhere = (path: string, isKnown: boolean, isSame: boolean): boolean =>
      source.can.followWorkTree ? !isKnown && foreign.has(path) : !isKnown || !isSame;
    const taken: FileMarks[] = [];
    const stale: string[] = [];
    const unsent: string[] = [];
    for (const { path } of whole.comparison.files) {
      const marks = whole.marksOf(path);
      const known = marks?.record.viewed;
      if (!marks || !(viewed.has(path) || known)) continue;
      const { total = 0, unreadLines = 0, diff } = whole.file(path) ?? {};
      const isSame = known?.head === whole.head || known?.content === marks.contentId(whole.head);
      if (!viewed.has(path)) {
        if (unreadLines === 0 && unticked.has(path)) marks.unmark();
        // A push or a dropped mark has left the copy behind. A new mode is no line, and so was not read.
        else if (unreadLines === 0 && known?.head !== whole.head && (isSame || (total > 0 && !diff?.notes)))
          unsent.push(path);
      } else if (isFromElsewhere(path, known !== undefined, isSame) && !whole.hasDeparted(path)) taken.push(marks);
      else if (unreadLines > 0 || (total === 0 && !isSame && known?.content)) stale.push(path);
    }
    const turn = nextTurn();
    if (taken.length > 0) whole.coverRepeats(turn);
    const unread = taken
      .map(({ diff }) => whole.file(diff.file.path))
      .map((file) => file?.parts.filter((part) => part.kind !== "generated" && !file.read.has(part)));
    for (const [at, marks] of taken.entries())
      marks.mark(unread[at] ?? [], "latest", turn, ViewedMarks.versionOf(marks, whole));
    if (state.loading) return;
    this.set(whole, stale, false);
    this.set(whole, unsent, true);
  }

  /** The files that lost their mark between two loads of one head, with no write of ours to explain it. */
  private untickedElsewhere(): Set<string> {
    const { pr, viewed, changedSinceViewed } = this.session.source.snapshot;
    const last = this.confirmed;
    if (last?.paths === viewed) return new Set();
    this.confirmed = { head: pr.head, paths: viewed, at: new Date().toISOString() };
    if (last?.head !== pr.head) return new Set();
    const unticked = new Set(last.paths);
    const written = this.session
      .writesSince(last.at)
      .flatMap((write) => (write.kind === "viewed" ? viewedPaths(write) : []));
    for (const path of [...viewed, ...changedSinceViewed, ...written]) unticked.delete(path);
    return unticked;
  }
}
