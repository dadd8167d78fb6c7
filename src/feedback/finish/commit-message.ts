import { plainLine } from "../../base/plain-text.ts";
import { type FeedbackItem, placeOf } from "../collect/item.ts";
import { COMMIT_SUBJECT } from "../fix/marked-done.ts";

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

/** `stillFailing` is a validation command that was red before the fixes too. */
export function commitMessage(pr: number, fixed: FeedbackItem[], stillFailing?: string): string {
  const points = fixed.map((item) => `- ${withoutTriggers([placeOf(item), item.title].filter(Boolean).join(": "))}`);
  const warning = stillFailing && `\`${stillFailing}\` fails, as it did before these changes.`;
  return [`${COMMIT_SUBJECT} on #${pr}`, points.join("\n"), warning].filter(Boolean).join("\n\n");
}
