import strftime from "strftime";
import { plainLine } from "../../base/plain-text.ts";
import type { Reaction } from "../../review/model/pull-request.ts";
import type { MarkdownStyle } from "../ui/text/markdown.ts";
import type { Folds } from "../ui/text/spans.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Options } from "./options.ts";

/** What a view needs besides the state. */
export interface RenderContext extends MarkdownStyle {
  options: Options;
  /** Whether a bot is the user's own agent. */
  hasAgents: boolean;
  reactions: ReadonlyMap<string, Reaction[]>;
  date(iso: string | number): string;
  path(path: string): string;
}

export function renderContextOf(options: Options, review: ActiveReview, width: number, folds?: Folds): RenderContext {
  const names = ["bold", "italic", "code", "link", "link_url"] as const;
  return {
    options,
    width,
    folds,
    hasAgents: review.can.hostAgents,
    reactions: review.reactions,
    groups: Object.fromEntries(names.map((name) => [name, options[`inline.markdown_hl.${name}`]])),
    repositoryUrl: review.pullRequest?.url.replace(/\/pull\/\d+$/, ""),
    date: (iso) =>
      Number.isNaN(new Date(iso).getTime()) ? "" : plainLine(strftime(options.date_format, new Date(iso))),
    path: (path) => plainLine(review.shownPaths.get(path) ?? path),
  };
}
