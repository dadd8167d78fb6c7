import { plainLines } from "../../../base/plain-text.ts";
import { type Found, searchPullRequests } from "../../../github/search.ts";
import { ROLE_SEARCHES } from "../../../session/inbox/inbox.ts";
import { openWorkspace, type Workspace } from "../../../session/workspace.ts";
import type { Action } from "../../core/editor.ts";
import { folderOf } from "../../rpc/context.ts";
import { pick, pickerWidth } from "../../ui/picker.ts";
import { padded } from "../../ui/text/cells.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { openPull } from "../checkout/checkout.ts";

type Listed = Found & { why?: string };

async function findListed({ github }: Workspace, search: string): Promise<Listed[]> {
  if (search) return searchPullRequests(github, search === "mine" ? ROLE_SEARCHES.author : search);
  const [asked, mine] = await Promise.all(
    [ROLE_SEARCHES.requested, ROLE_SEARCHES.author].map((terms) => searchPullRequests(github, terms)),
  );
  return [
    ...(asked ?? []).map((one) => ({ ...one, why: "to review" })),
    ...(mine ?? []).map((one) => ({ ...one, why: "mine" })),
  ];
}

export const listPullRequests: Action = async (editor, { arg, context }) => {
  const workspace = await openWorkspace(editor.current?.repository.root ?? folderOf(context));
  const found = await editor.task("Searching", () => findListed(workspace, arg));
  if (found.length === 0)
    return editor.notify(arg ? "No open PR matches." : "No PR awaits your review, and you have none open.");
  const spans = ({ number, title, author, isDraft, why }: Listed): Span[] =>
    separated([
      span(`#${number}`.padEnd(5), "FudeMuted"),
      span(why?.padEnd(9) ?? "", "FudeWarning"),
      span(padded(span(title).text, Math.max(pickerWidth(editor) - 28, 40))),
      span(author, "FudeAuthor"),
      span(isDraft ? "draft" : "", "FudeMuted"),
    ]);
  return pick(editor, {
    title: "Pull requests",
    items: found,
    spans,
    preview: async ({ title, body }) => [
      [span(title, "FudeTitle")],
      [],
      ...plainLines(body).map((line) => [span(line)]),
    ],
    choose: ({ number }) => openPull(editor, workspace, number, [["Read it without checking out", "read"]]),
  });
};
