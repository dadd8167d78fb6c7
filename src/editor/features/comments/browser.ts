import { Failure } from "../../../base/failure.ts";
import { type DraftTarget, draftKey } from "../../../review/writes/draft.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { anchorNow } from "../../core/placement.ts";
import { reloadReview } from "../../core/reload.ts";
import { renderContextOf } from "../../core/render-context.ts";
import type { Screen } from "../../rpc/context.ts";
import type { Typed } from "../../rpc/reports.ts";
import type { Key, Pane, Surface } from "../../ui/surfaces/frame.ts";
import type { Input } from "../../ui/surfaces/input.ts";
import type { Box } from "../../ui/text/layout.ts";
import { largeBox, splitColumns, splitRows, textWidth } from "../../ui/text/layout.ts";
import { withMargin } from "../../ui/text/rows.ts";
import type { Folds, Row } from "../../ui/text/spans.ts";
import { goTo } from "../files/navigation.ts";
import type { Subject, ThreadCode } from "../threads/comment-view.ts";
import { detailOf, FILTERS, type Filter, keyOf, listRows, subjectsOf } from "./browser-view.ts";
import { composerTitle } from "./composer-view.ts";
import { codeOf, showReactions } from "./details.ts";
import { commentInput } from "./send-text.ts";
import { subjectKeys } from "./subject-actions.ts";

const ID = "comments";
const SIDE_BY_SIDE_FROM = 130;

export const browseComments: Action = async (editor) => {
  const review = await editor.review();
  if (editor.surfaces.isOpen(ID)) return editor.surfaces.focus(ID, { pane: "list" });
  // A composer that is open has been saving its draft without the host.
  review.session.readDrafts();
  await editor.surfaces.open(new Browser(editor, review));
};

/** The list of all comments, the chosen one in full, and an input that answers it. */
class Browser implements Surface<Subject> {
  readonly id = ID;
  readonly transient = true;
  private filter: Filter = "all";
  private selected?: string;
  private code?: { of: string; lines: ThreadCode };
  /** Set while the input is for a new PR comment, whatever is selected. */
  private writesOnPr = false;
  private current?: { target: DraftTarget; input: Input<"input"> };
  /** The targets that the input has been used for, by draft key. */
  private readonly visited = new Map<string, DraftTarget>();
  private list?: { inputs: unknown[]; rows: Row<Subject>[] };

  constructor(
    private readonly editor: Editor,
    private readonly review: ActiveReview,
  ) {}

  /** The list shows drafts, so it keeps them unasked. With drafts off, it asks about each text. */
  async onClose(typed: Typed): Promise<void> {
    const { editor, review } = this;
    for (const target of this.visited.values()) {
      const input = commentInput(editor, review, { target });
      if (input.hasWords(typed)) await input.close(typed, () => this.reopen(target), { quietly: true });
      if (editor.surfaces.isOpen(ID)) return;
    }
    review.session.readDrafts();
  }

  private async reopen(target: DraftTarget): Promise<void> {
    this.review.requireRunning();
    if (target.kind === "reply") this.selected = target.threadId;
    this.filter = "all";
    this.writesOnPr = target.kind !== "reply";
    await this.editor.surfaces.open(this, { focus: { pane: "input" } });
  }

  panes(screen: Screen, folds: Folds): Pane<Subject>[] {
    const { editor, review, filter } = this;
    const { state } = review;
    const [listBox, threadBox, inputBox] = this.boxes(screen);
    const subjects = subjectsOf(state).filter(FILTERS[filter]);
    const current = review.session.thread(this.selected ?? "")?.id ?? this.selected;
    const subject = subjects.find((one) => keyOf(one) === current) ?? subjects[0];
    this.select(subject);

    const inputs = [state, filter, listBox.width, review.shownPaths.size];
    if (!this.list?.inputs.every((input, at) => input === inputs[at])) {
      this.list = {
        inputs,
        rows: withMargin(
          listRows(subjects, state, renderContextOf(editor.options, review, textWidth(listBox)), filter),
        ),
      };
    }
    const rendering = renderContextOf(editor.options, review, textWidth(threadBox), folds);
    const detail = detailOf(subject, state, rendering, this.code?.of === this.selected ? this.code?.lines : undefined);
    const { target, input } = this.inputFor(subject);
    const keys = this.keys();
    const send: Key<Subject> = {
      lhs: "<CR>",
      does: "Send (:w does too)",
      hint: "send",
      moves: true,
      run: async ({ typed }) => (await input.send(typed)) && editor.surfaces.focus(ID, { pane: "list" }),
    };
    const title = `Comments (${filter === "all" ? "" : `${filter}: `}${subjects.length})`;
    return [
      {
        name: "list",
        title,
        place: listBox,
        rows: this.list?.rows,
        cursorline: true,
        keys,
        onCursor: (item) => this.select(item),
      },
      {
        name: "thread",
        title: detail.title,
        place: threadBox,
        rows: withMargin(detail.rows),
        keys: keys.map((key) => ({ ...key, hint: undefined })),
      },
      {
        name: "input",
        title: composerTitle({ target }, review, rendering),
        place: inputBox,
        input: input.pane("input"),
        keys: [send],
      },
    ];
  }

  private boxes(screen: Screen): [Box, Box, Box] {
    const area = largeBox(screen, this.editor.options);
    const isWide = area.width >= SIDE_BY_SIDE_FROM;
    const [list, rest] = isWide
      ? splitColumns(area, Math.floor(area.width / 2))
      : splitRows(area, Math.floor(area.height * 0.37));
    return [list, ...splitRows(rest, rest.height - Math.max(4, Math.floor(rest.height / 4)))];
  }

  private select(subject: Subject | undefined): void {
    if (!subject || keyOf(subject) === this.selected) return;
    const key = keyOf(subject);
    this.selected = key;
    this.writesOnPr = false;
    const { thread, comment } = subject;
    void (async () => {
      if (thread) this.code = { of: key, lines: await codeOf(this.review, thread) };
      await this.editor.render();
      if (this.selected === key)
        await showReactions(this.editor, this.review, thread?.comments ?? (comment ? [comment] : []));
    })();
  }

  /** The input reads a draft only when its target changes. */
  private inputFor(subject: Subject | undefined): NonNullable<Browser["current"]> {
    const { thread, draft } = this.writesOnPr ? ({} as Subject) : (subject ?? {});
    const own = draft && draft.target.kind !== "submit" ? draft.target : undefined;
    const target: DraftTarget = thread ? { kind: "reply", threadId: thread.id } : (own ?? { kind: "comment" });
    if (!this.current || draftKey(this.current.target) !== draftKey(target)) {
      this.current = { target, input: commentInput(this.editor, this.review, { target }) };
      this.visited.set(draftKey(target), target);
    }
    return this.current;
  }

  private keys(): Key<Subject>[] {
    const { editor, review } = this;
    const write = (onPr: boolean) => () => {
      this.writesOnPr = onPr;
      return editor.surfaces.focus(ID, { pane: "input", insert: true });
    };
    const jump: Key<Subject>["run"] = ({ item: { thread, draft } = {} }) => {
      const anchor = thread
        ? anchorNow(review.state, thread)
        : draft && "anchor" in draft.target && draft.target.anchor;
      if (!anchor) throw new Failure("usage", "This comment is not on the code.");
      return goTo(editor, review, { anchor, excerpt: thread?.excerpt });
    };
    const nextFilter = (): Promise<void> => {
      const names = Object.keys(FILTERS) as Filter[];
      this.filter = names[(names.indexOf(this.filter) + 1) % names.length] ?? "all";
      this.selected = undefined;
      return editor.surfaces.focus(ID, { pane: "list", row: 1 });
    };
    return [
      { lhs: "<CR>", does: "Go to the code", hint: "go", moves: true, run: jump },
      { lhs: "r", does: "Reply", hint: "reply", moves: true, run: write(false) },
      { lhs: "f", does: "Filter: all, unresolved, mine, bots", hint: "filter", run: nextFilter },
      ...subjectKeys(editor, review).map((key) =>
        key.lhs === "s" && review.state.drafts.length > 0 ? { ...key, hint: "send draft" } : key,
      ),
      { lhs: "C", does: "Comment on the PR", moves: true, run: write(true) },
      { lhs: "R", does: "Reload", run: () => reloadReview(editor, review) },
    ];
  }
}
