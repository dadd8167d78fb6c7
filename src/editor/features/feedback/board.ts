import { Failure, isFailure } from "../../../base/failure.ts";
import { findCheckout } from "../../../feedback/checkout.ts";
import type { FeedbackItem } from "../../../feedback/collect/item.ts";
import { findFixes } from "../../../feedback/fix/find-fixes.ts";
import { type Decision, decisionOn, resolves, SECTIONS, type Section } from "../../../feedback/plan/decision.ts";
import { currentPlan, planFeedback } from "../../../feedback/plan/plan.ts";
import { formatFiles, parseFiles } from "../../../feedback/plan/plan-text.ts";
import { Round } from "../../../feedback/round.ts";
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
import { type BoardState, boardTitle, detailRows, doubtOn, listRows } from "./board-view.ts";
import { editText } from "./edit-text.ts";
import { judgePlan, requireSaved, runFinish, runFixes, runSweep, runWatch, withSource } from "./steps.ts";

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
  /** The head before the last push. The same checks are expected on the new head. */
  private sentOver?: string;

  constructor(
    private readonly editor: Editor,
    private readonly review: ActiveReview,
    private round: Round,
  ) {}

  async read(): Promise<void> {
    const round = Round.open(this.round.source);
    const plan = round.readPlan();
    [this.round, this.state] = [round, { ...this.state, items: round.state.items, plan }];
    const fixes = await findFixes(round, plan, await findCheckout(round.source));
    if (this.state.plan === plan) this.state = { ...this.state, fixes };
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
      (act: (item: FeedbackItem, decision: Decision) => unknown): Key<FeedbackItem>["run"] =>
      ({ item = this.selected() }) => {
        if (item) Object.assign(review.stateFor(newSelection), { id: item.id });
        return item && act(item, decisionOn(this.state.plan, item));
      };
    const verdicts = (Object.keys(SECTIONS) as Section[]).map((section) => ({
      lhs: VERDICT_KEYS[section],
      does: `Verdict: ${SECTIONS[section]}`,
      moves: section !== "leave",
      hint: ({ fix: "fix", decline: "decline" } as Partial<Record<Section, string>>)[section],
      run: on((item, decision) => this.setVerdict(item, decision, section)),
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
        run: on((item, decision) => this.editReply(item, decision)),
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
        does: "Mark as fixed by hand, or not",
        hint: "done",
        run: on((item, decision) => this.toggleDone(item, decision)),
      },
      { lhs: "s", does: "Apply the suggestion", hint: "suggestion", run: on((item) => this.applySuggestion(item)) },
      {
        lhs: "t",
        does: "Resolve the thread, or leave it open",
        run: on((item, decision) => this.decide(item, { resolve: !resolves(decision) })),
      },
      {
        lhs: "i",
        does: "Tell the agent how to fix it",
        moves: true,
        run: on((item, { fix = "" }) =>
          editText(editor, "Proposed fix", fix, (text) => this.decide(item, { fix: text }), item.id),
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

  private async decide({ id }: FeedbackItem, change: Partial<Decision>): Promise<void> {
    this.state = { ...this.state, plan: Round.open(this.round.source).decide({ [id]: change }) };
    if ("done" in change || change.section === "fix") await this.read();
  }

  private async setVerdict(item: FeedbackItem, { reply, section: was }: Decision, section: Section): Promise<void> {
    await this.decide(item, section === was ? {} : { section, resolve: undefined });
    const needsReply = section === "decline" || section === "reply";
    // A reply that was written for another verdict, such as "Done.", must not go out unread.
    const isOutdated = reply && section !== was && section !== "leave" && was !== "leave";
    if (item.kind !== "check" && (isOutdated || (needsReply && !reply))) await this.editReply(item, { section, reply });
  }

  private editReply(item: FeedbackItem, { section, reply = "" }: Decision): Promise<void> {
    if (item.kind === "check") throw new Failure("usage", "A check takes no reply.");
    // A reply to an item that is left alone would never be posted.
    const save = (text: string) =>
      this.decide(item, { reply: text, ...(section === "leave" && text.trim() && { section: "reply" }) });
    return editText(this.editor, `Reply to ${item.authors.join(", ")}`, reply, save, item.id);
  }

  private async toggleDone(item: FeedbackItem, { done, files }: Decision): Promise<void> {
    if (done) return this.decide(item, { done: undefined });
    const named = await this.editor.input(
      "Files that the fix changed: ",
      formatFiles(files ?? (item.path ? [item.path] : [])),
    );
    if (named === undefined) return;
    const list = parseFiles(named);
    await this.decide(item, { section: "fix", done: "yes", files: list.length > 0 ? list : undefined });
    // The reason is in the item's pane, as it is too long for one line.
    if (doubtOn(this.state, item))
      this.editor.notify("It does not count as fixed; see why below. Is a file unsaved?", "WARN");
  }

  private jump({ anchor }: Pick<FeedbackItem, "anchor">): Promise<void> {
    if (!anchor) throw new Failure("usage", "This item is not on the code; gx opens it in the browser.");
    return goTo(this.editor, this.review, { anchor });
  }

  private async applySuggestion(item: FeedbackItem): Promise<void> {
    const { editor, review } = this;
    if (!item.suggestion) throw new Failure("usage", "This item has no suggestion to apply.");
    await this.decide(item, { section: "fix" });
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
