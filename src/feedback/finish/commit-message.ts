import { plainLine } from "../../base/plain-text.ts";
import { recentMessages } from "../../git/branch.ts";
import { capitalized, parseSubject } from "../../ship/parse-commit.ts";
import { titleFor, typeOf } from "../../ship/title.ts";
import { type FeedbackItem, placeOf } from "../collect/item.ts";
import type { FoundFixes } from "../links/fixes.ts";

/**
 * Makes someone else's text safe for a commit message, where a reference would close or link an issue, a mention would
 * notify, and a tag such as "[skip ci]" would control CI.
 */
export function withoutTriggers(text: string): string {
  return plainLine(text)
    .replace(/\b(?:https?:\/\/|www\.)\S+/gi, "(link)")
    .replace(/\/(issues|pull)\/(?=\d)/gi, " $1 ")
    .replace(/[#@](?=\w)/g, " ")
    .replace(/\b(GH|(?:clos|fix|resolv|complet)[a-z]{0,3}[: ]{1,3}[A-Z]{2,10})-(?=\d)/gi, "$1 ")
    .replace(/([\w/]\[(?!\w{0,20}skip)[\w.]{1,40}\])|[[\]]/gi, (bracket, code) => code ?? (bracket === "[" ? "(" : ")"))
    .replace(/NO_CI|skip-checks/gi, (tag) => tag.replace(/[_-]/, " "))
    .replace(/ {2,}/g, " ")
    .trim();
}

const FEWEST_EXAMPLES = 3;

/** A subject in the style of the branch's recent commits, and a list of what was fixed. */
export async function commitMessage({ round, checkout }: FoundFixes, fixed: FeedbackItem[], paths: string[]) {
  const { number, headRef } = round.source.snapshot.pr;
  const messages = await recentMessages(checkout.repository.git, checkout.head);
  const recentTitles = messages.map((text) => text.split("\n", 1).join("")).filter((text) => !/^\w+! /.test(text));
  const text = `address review feedback on #${number}`;
  const subject =
    recentTitles.length < FEWEST_EXAMPLES
      ? capitalized(text)
      : titleFor(
          { ...parseSubject(text), type: typeOf(parseSubject(text), paths) ?? "fix" },
          { paths, branch: headRef, recentTitles },
        );
  const points = fixed.map((item) => `- ${withoutTriggers([placeOf(item), item.title].filter(Boolean).join(": "))}`);
  return `${subject}\n\n${points.join("\n")}`;
}
