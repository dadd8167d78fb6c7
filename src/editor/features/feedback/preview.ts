import { type FinishOptions, type FinishPreview, finishFeedback, type Step } from "../../../feedback/finish/finish.ts";
import * as wording from "../../../feedback/finish/wording.ts";
import type { Fixes } from "../../../feedback/links/fixes.ts";
import { accept } from "../../../feedback/plan/decide.ts";
import type { GitHubSource } from "../../../session/sources/github-source.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { showLines } from "../../ui/surfaces/text-pane.ts";
import { showSummary, withSource } from "./steps.ts";

/** What the user chooses in the preview. It is kept until the round is sent. */
type Choices = Pick<FinishOptions, "message" | "fixup" | "requestReview">;
const newChoices = (): { chosen: Choices } => ({ chosen: {} });

/** One showing of the preview. A key that changes what would be sent closes it, and leaves that change in `next`. */
class Preview {
  wasShown = false;
  next?: () => unknown;
  fixes?: Fixes;

  constructor(
    private readonly editor: Editor,
    private readonly source: GitHubSource,
    private readonly chosen: Choices,
  ) {}

  show(preview: FinishPreview, steps: Step[], signal?: AbortSignal): Promise<boolean> {
    this.wasShown = true;
    const question = wording.finishQuestion(preview, steps);
    // A long question does not fit the title of a narrow window.
    const [title, lead] = steps.length > 0 ? ["Send this?", [question, ""]] : ["There is nothing to send", []];
    const owners = [
      ...lead.map(() => ""),
      ...preview.proposals.flatMap((one) => wording.proposalLines(one).map(() => one.id)),
    ];
    return showLines(this.editor, {
      id: "feedback-approval",
      title,
      lines: [...lead, ...wording.previewLines(preview)],
      approval: signal && { does: "Approve", hint: "send", signal },
      choices: preview.failing ? [] : this.choicesFor(preview, owners),
    });
  }

  /** `owners` has, for each line, the item whose proposal it shows. */
  private choicesFor({ proposals, commits }: FinishPreview, owners: string[]) {
    const { editor, source, fixes, chosen } = this;
    const key = (lhs: string, hint: string, does: string, act: (line: number) => unknown) => ({
      ...{ lhs, hint, does },
      run: (line: number): void => {
        this.next = () => act(line);
      },
    });
    const ids = proposals.map(({ id }) => id);
    const take = (some: string[]) => fixes && accept(source, fixes, some);
    const editMessage = async (): Promise<void> => {
      const typed = await editor.input("Commit message: ", chosen.message ?? commits.at(-1)?.message.split("\n")[0]);
      if (typed !== undefined) chosen.message = typed.trim() || undefined;
    };
    const toggle = (name: "fixup" | "requestReview") => () => Object.assign(chosen, { [name]: !chosen[name] });
    return [
      ids.length > 0 && [
        key("y", "accept", "Accept the proposal under the cursor, or the first", (line) =>
          take([owners[line] || (ids[0] ?? "")]),
        ),
        key("Y", "all", "Accept all proposals", () => take(ids)),
      ],
      key("r", "re-request", "Ask the reviewers to look again, or do not", toggle("requestReview")),
      commits.length > 0 && [
        key("m", "message", "Edit the commit message", editMessage),
        key("F", "fixup", "Make a fixup for each commit that a fix belongs to, or do not", toggle("fixup")),
      ],
    ].flatMap((keys) => keys || []);
  }
}

/** Shows what would be sent until the user sends it or backs out. */
export async function runFinish(
  editor: Editor,
  review: ActiveReview,
  report: boolean,
  afterSending: () => Promise<void>,
): Promise<void> {
  const state = review.stateFor(newChoices);
  const { result, preview } = await withSource(editor, review, "Checking the plan", async (source, progress) => {
    const preview = new Preview(editor, source, state.chosen);
    const result = await finishFeedback(source, {
      ...{ ...progress, ...state.chosen, report },
      accepting: "rewrites",
      forceWithLease: true,
      onFound: (fixes) => Object.assign(preview, { fixes }),
      approve: (shown, steps) => preview.show(shown, steps, progress.signal),
    });
    return { result, preview };
  });
  const wasAsked = preview.wasShown;
  if (!wasAsked) await preview.show(result, []);
  if (preview.next) {
    await preview.next();
    return runFinish(editor, review, report, afterSending);
  }
  if (!result.ran) return wasAsked ? editor.notify("Nothing was sent.") : undefined;
  state.chosen = {};
  const lines = [
    ...wording.finishLines(result, "top"),
    ...(result.commit ? ["", "w on the board waits for the checks."] : []),
  ];
  await Promise.all([afterSending(), review.session.reload()]).finally(() => showSummary(editor, "Sent", lines));
  editor.notify(wording.sentLines(result).at(-1) ?? "");
}
