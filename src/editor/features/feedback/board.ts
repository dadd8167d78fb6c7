import { Failure, isFailure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import type { FeedbackItem } from "../../../feedback/collect/item.ts";
import { isFixed } from "../../../feedback/links/fixes.ts";
import { accept, decide, readStanding } from "../../../feedback/plan/decide.ts";
import { currentPlan, planFeedback } from "../../../feedback/plan/plan.ts";
import { type Decision, decisionOn, resolves, SECTIONS, type Section } from "../../../feedback/round/decision.ts";
import { formatFiles, parseFiles } from "../../../feedback/round/plan-text.ts";
import { Round } from "../../../feedback/round/round.ts";
import { changedPaths } from "../../../git/diff.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { renderContextOf } from "../../core/render-context.ts";
import { folderOf, type Screen } from "../../rpc/context.ts";
import type { Key, Pane, Surface } from "../../ui/surfaces/frame.ts";
import { largeBox, splitRows, textWidth } from "../../ui/text/layout.ts";
import { withMargin } from "../../ui/text/rows.ts";
import type { Folds, Row } from "../../ui/text/spans.ts";
import { applyFrom } from "../comments/apply.ts";
import { goTo } from "../files/navigation.ts";
import {
  type BoardState,
  boardTitle,
  changesByItem,
  detailRows,
  doubtOn,
  hasProposal,
  listRows,
} from "./board-view.ts";
import { editText } from "./edit-text.ts";
import { runFinish } from "./preview.ts";
import { judgePlan, requireSaved, runFixes, runSweep, runWatch, withSource } from "./steps.ts";

const ID = "feedback";
const VERDICT_KEYS: Record<Section, string> = {
  fix: "f",
  addressed: "a",
  reply: "c",
  decline: "d",
  escalate: "p",
  leave: "u",
};

/** The board comes back on the item that it was left on. */
const newSelection = (): { id?: string } => ({});

export const showBoard: Action = async (editor, { context }) => {
  if (!editor.current && !editor.starting) await editor.startReview(folderOf(context));
  const review = await editor.review();
  const round = await withSource(editor, review, "Reading the feedback", async (source) => {
    try {
      return await currentPlan(source);
    } catch (error) {
      // The error names a line of the plan, so the plan is opened.
      const broken = isFailure(error, "usage") && Round.find(source);
      if (broken) await openPlanFile(editor, broken);
      throw error;
    }
  });
  const board = new Board(editor, review, round);
  await board.read();
  await editor.surfaces.open(board, { focus: { pane: "list", row: board.selectedRow() } });
  for (const notice of round.source.snapshot.notices) editor.notify(notice, "WARN");
};

function openPlanFile(editor: Editor, { planFile }: Round): Promise<unknown> {
  editor.surfaces.closeTransient();
  return editor.open({ document: { name: planFile } });
}

/** The plan, an item a line. Every decision goes straight to its file, which the command reads too. */
class Board implements Surface<FeedbackItem> {
  readonly id = ID;
  readonly transient = true;
  private state: BoardState = { items: [], plan: new Map() };
  private list?: { state: BoardState; width: number; rows: Row<FeedbackItem>[] };
  private isBusy = false;
  /** Counts reads and decisions, so that a slow read does not undo a later one. */
  private readings = 0;
  private readonly reads = {};
  /** The head before the last push. The same checks are expected on the new head. */
  private sentOver?: string;

  constructor(
    private readonly editor: Editor,
    private readonly review: ActiveReview,
    private round: Round,
  ) {}

  async read(): Promise<void> {
    const reading = ++this.readings;
    const { round, plan, fixes } = await readStanding(this.round.source);
    const { items } = round.state;
    const changes = await changesByItem(items, fixes);
    if (reading !== this.readings) return;
    this.round = round;
    this.state = { items, plan, fixes, changes };
  }

  panes(screen: Screen, folds: Folds): Pane<FeedbackItem>[] {
    const { editor, review, state } = this;
    const area = largeBox(screen, editor.options);
    const [listBox, detailBox] = splitRows(
      area,
      Math.min(Math.max(1, state.items.length) + 2, Math.floor(area.height / 2)),
    );
    const width = textWidth(area);
    if (this.list?.state !== state || this.list.width !== width)
      this.list = { state, width, rows: withMargin(listRows(state, width)) };
    const item = this.selected();
    const detail = item ? detailRows(state, item, renderContextOf(editor.options, review, width, folds)) : [];
    const keys = this.keys();
    const onCursor = (under?: FeedbackItem): unknown =>
      under && Object.assign(review.stateFor(newSelection), { id: under.id });
    return [
      {
        name: "list",
        title: boardTitle(state),
        place: listBox,
        rows: this.list.rows,
        cursorline: true,
        keys,
        onCursor,
      },
      {
        name: "item",
        title: item?.id,
        place: detailBox,
        rows: withMargin(detail),
        keys: keys.map((key) => ({ ...key, hint: undefined })),
      },
    ];
  }

  /** The cursor starts on the first item that needs a decision. */
  private selected(): FeedbackItem | undefined {
    const { items, plan } = this.state;
    return (
      items.find(({ id }) => id === this.review.stateFor(newSelection).id) ??
      items.find((item) => decisionOn(plan, item).section !== "leave") ??
      items[0]
    );
  }

  selectedRow(): number {
    const selected = this.selected();
    return selected ? this.state.items.indexOf(selected) + 1 : 1;
  }

  private keys(): Key<FeedbackItem>[] {
    const { editor, review } = this;
    const on =
      (act: (item: FeedbackItem, decision: Decision) => unknown): NonNullable<Key<FeedbackItem>["run"]> =>
      ({ item = this.selected() }) => {
        if (item) Object.assign(review.stateFor(newSelection), { id: item.id });
        return item && act(item, decisionOn(this.state.plan, item));
      };
    const onSelection = (act: (items: FeedbackItem[]) => unknown): Pick<Key<FeedbackItem>, "modes" | "run"> => ({
      modes: ["n", "x"],
      run: (press) => on((item) => inTurn(this, async () => act(press.items.length > 0 ? press.items : [item])))(press),
    });
    const verdicts = (Object.keys(SECTIONS) as Section[]).map((section) => ({
      lhs: VERDICT_KEYS[section],
      does: `Verdict: ${SECTIONS[section]}`,
      moves: section !== "leave",
      hint: section === "decline" ? section : undefined,
      ...onSelection((items) => this.setVerdict(items, section)),
    }));
    const afterSending = (): Promise<void> => {
      this.sentOver = this.round.state.base;
      return this.refresh();
    };
    const onceSaved = (work: () => Promise<void>) =>
      this.step(() => requireSaved(editor, review, this.round.planFile).then(work));
    const finish = (report: boolean) => onceSaved(() => runFinish(editor, review, report, afterSending));
    return [
      { lhs: "<CR>", does: "Go to the code", hint: "go", run: on((item) => this.jump(item)) },
      ...verdicts,
      {
        lhs: "r",
        does: "Edit the reply",
        hint: "reply",
        moves: true,
        ...onSelection((items) => this.editReply(items)),
      },
      { lhs: "S", does: "Send: commit, push, reply, resolve", hint: "send", run: finish(false) },
      { lhs: "gS", does: "Send, and post a report of the round", run: finish(true) },
      {
        lhs: "w",
        does: "Wait for the checks of the last push",
        run: () => runWatch(editor, review, this.sentOver ?? this.round.state.base),
      },
      {
        lhs: "x",
        does: "Mark as fixed and say where, or unmark",
        hint: "done",
        ...onSelection((items) => this.toggleDone(items)),
      },
      { lhs: "y", does: "Accept the proposed fix", hint: "accept", ...onSelection((items) => this.accept(items)) },
      { lhs: "Y", does: "Accept all proposed fixes", run: () => inTurn(this, () => this.accept(this.unfixed())) },
      { lhs: "s", does: "Apply the suggestion", hint: "suggestion", run: on((item) => this.applySuggestion(item)) },
      {
        lhs: "t",
        does: "Resolve the thread, or leave it open",
        ...onSelection((items) =>
          this.decide(items, { resolve: !items.every((item) => resolves(decisionOn(this.state.plan, item))) }),
        ),
      },
      {
        lhs: "i",
        does: "Tell the agent how to fix it",
        moves: true,
        run: on((item, { fix = "" }) =>
          editText(editor, "Proposed fix", fix, (text) => this.decide([item], { fix: text }), item.id),
        ),
      },
      { lhs: "P", does: "Let the agent judge what is undecided", run: this.step(() => judgePlan(editor, review)) },
      { lhs: "A", does: "Let the agent fix", hint: "agent", run: onceSaved(() => runFixes(editor, review)) },
      { lhs: "W", does: "Sweep, with the rest in the quickfix list", run: this.step(() => runSweep(editor, review)) },
      { lhs: "E", does: "Edit the plan's file", run: () => openPlanFile(editor, this.round) },
      {
        lhs: "R",
        does: "Take in new pushes and replies",
        run: this.step(() => this.refresh().then(() => editor.notify("The plan is up to date."))),
      },
    ];
  }

  private step(work: () => Promise<unknown>): () => Promise<void> {
    return async () => {
      if (this.isBusy) throw new Failure("usage", "The last step is still running; :FudeReviewStop cancels it.");
      this.isBusy = true;
      try {
        await inTurn(this, async () => undefined);
        await work();
      } finally {
        this.isBusy = false;
        await this.read();
        await this.editor.render();
      }
    };
  }

  private async refresh(): Promise<void> {
    const { editor, review } = this;
    const before = this.state.items.length;
    this.round = (await withSource(editor, review, "Reading the feedback", (source) => planFeedback(source))).round;
    await this.read();
    if (!editor.surfaces.isOpen(ID) || this.state.items.length >= before) return;
    // The list is shorter now, and its first items would stay scrolled out of sight.
    Object.assign(review.stateFor(newSelection), { id: this.state.items[0]?.id ?? "" });
    await editor.render();
    await editor.surfaces.focus(ID, { pane: "list", row: 1 });
  }

  private async decide(items: FeedbackItem[], change: Partial<Decision>): Promise<void> {
    this.readings++;
    const changes = Object.fromEntries(items.map(({ id }) => [id, change]));
    if (change.done) await decide(this.round, changes);
    else this.state = { ...this.state, plan: Round.open(this.round.source).decide(changes) };
    if ("done" in change) return this.read();
    // What is proposed depends on the verdicts on neighbouring items. The next key does not wait for that.
    const decision = this.readings;
    const catchUp = async () => decision === this.readings && this.read().then(() => this.editor.render());
    if (change.section) inTurn(this.reads, catchUp).catch((error: unknown) => this.editor.fail(error));
  }

  private async setVerdict(items: FeedbackItem[], section: Section): Promise<void> {
    const { plan } = this.state;
    const lacksReply = (item: FeedbackItem): boolean => {
      const { reply, section: was } = decisionOn(plan, item);
      // A reply that was written for another verdict, such as "Done.", must not go out unread.
      const isOutdated = reply && section !== was && section !== "leave" && was !== "leave";
      return item.kind !== "check" && Boolean(isOutdated || (!reply && (section === "decline" || section === "reply")));
    };
    const moved = items.filter((item) => decisionOn(plan, item).section !== section);
    await this.decide(moved, { section, resolve: undefined });
    const unanswered = items.filter(lacksReply);
    if (unanswered.length > 0) await this.editReply(unanswered, plan);
  }

  private editReply(selected: FeedbackItem[], plan = this.state.plan): Promise<void> {
    const items = selected.filter(({ kind }) => kind !== "check");
    if (items.length === 0) throw new Failure("usage", "A check takes no reply.");
    const save = async (reply: string): Promise<void> => {
      // A reply to an item that is left alone would never be posted.
      const left = items.filter((item) => reply.trim() && decisionOn(this.state.plan, item).section === "leave");
      await this.decide(items, { reply });
      if (left.length > 0) await this.decide(left, { section: "reply" });
    };
    const authors = [...new Set(items.flatMap((item) => item.authors))].join(", ");
    const title = `Reply to ${authors}${items.length > 1 ? ` on ${items.length} items` : ""}`;
    const [text = ""] = items.flatMap((item) => decisionOn(plan, item).reply ?? []);
    return editText(this.editor, title, text, save, items.map(({ id }) => id).join());
  }

  private async toggleDone(items: FeedbackItem[]): Promise<void> {
    const { plan, fixes } = this.state;
    const isMarked = (item: FeedbackItem) => {
      const { section, done } = decisionOn(plan, item);
      return section === "fix" && done && fixes && isFixed(fixes, item);
    };
    if (items.every(isMarked)) return this.decide(items, { done: undefined });
    const [only, second] = items;
    const own = only?.path && !hasProposal(this.state, only) ? [only.path] : [];
    const initial = only && !second ? (decisionOn(plan, only).files ?? own) : [];
    const { versions, version } = fixes?.candidates ?? {};
    const changed = versions && version ? await changedPaths(versions.git, this.round.state.base, version.tree) : [];
    const inPr = this.round.source.snapshot.changes?.files.map(({ path }) => path) ?? [];
    const names = [...new Set([...changed, ...inPr])].map((path) => formatFiles([path]));
    const named = await this.editor.input("Fixed on its lines and in: ", formatFiles(initial), names);
    if (named === undefined) return;
    const files = parseFiles(named);
    await this.decide(items, { section: "fix", done: "yes", files: files.length > 0 ? files : undefined });
    // The reason is in the item's pane, as it is too long for one line.
    if (items.some((item) => doubtOn(this.state, item)))
      this.editor.notify("It does not count as fixed; see why below. Is a file unsaved?", "WARN");
  }

  /** What is proposed beside a finished fix does not show in the list, and so is accepted only item by item. */
  private unfixed(): FeedbackItem[] {
    const { items, fixes } = this.state;
    return items.filter((item) => !(fixes && isFixed(fixes, item)));
  }

  private async accept(selected: FeedbackItem[]): Promise<void> {
    const { fixes } = this.state;
    const ids = selected.filter((item) => hasProposal(this.state, item)).map(({ id }) => id);
    if (!fixes || ids.length === 0) throw new Failure("usage", "No fix is proposed; x marks an item as fixed.");
    await accept(this.round.source, fixes, ids);
    await this.read();
    this.editor.notify(`Accepted ${counted(ids.length, "proposal")}; x takes one back.`);
  }

  private jump({ anchor }: Pick<FeedbackItem, "anchor">): Promise<void> {
    if (!anchor) throw new Failure("usage", "This item is not on the code; gx opens it in the browser.");
    return goTo(this.editor, this.review, { anchor });
  }

  private async applySuggestion(item: FeedbackItem): Promise<void> {
    const { editor, review } = this;
    if (!item.suggestion) throw new Failure("usage", "This item has no suggestion to apply.");
    await this.decide([item], { section: "fix" });
    await review.session.loaded();
    await this.jump(item.suggestion);
    const document = review.documentIn(editor.context.main);
    const comments = item.thread_ids.flatMap((id) => review.session.thread(id)?.comments ?? []);
    if (document)
      await applyFrom(
        editor,
        review,
        document,
        comments.findLast(({ id }) => id === item.suggestion?.commentId),
      );
  }
}
