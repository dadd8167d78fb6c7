import { parseBlocks } from "../../base/markdown-blocks.ts";
import { lexBlocks } from "../../base/markdown-lexer.ts";
import { titleOf } from "../../review/bots/remark.ts";
import { asksNothing } from "./comment-intent.ts";

/** A list after these words describes one thing. */
const ONE_THING = /\b(?:steps?|repro\w*|example|options?|either|alternatives?|happens|when|tried|tested|order)\b/i;
const SEVERAL_THINGS = /\b(?:things|points|comments|nits|requests|suggestions|issues|changes|notes|to-?dos?|please)\b/i;

/** A heading, or a last sentence that ends in a colon. */
function leadInOf(text: string): string {
  const sentence = text.split(/[.!?]\s/).at(-1) ?? "";
  return (/^#+ (.*)$/.exec(text) ?? /^([^.!?]*:)\**$/.exec(sentence.trimStart()))?.[1] ?? "";
}

/** The separate requests of a comment that lists them, with any other text that asks something. Else nothing. */
export function splitRequests(body: string): { title: string; body: string }[] {
  const requests: string[] = [];
  let rest: string[] = [];
  for (const token of lexBlocks(body).filter(({ raw }) => raw.trim())) {
    const before = rest.at(-1)?.trim() ?? "";
    const leadIn = leadInOf(before.slice(-200));
    const entries: { text: string }[] = token.type === "list" ? token.items : [];
    const isList = token.type === "list" && (token.ordered || !leadIn || SEVERAL_THINGS.test(leadIn));
    if (!isList || entries.length < 2 || ONE_THING.test(leadIn)) rest.push(token.raw);
    else {
      if (leadIn) rest = rest.with(-1, before.slice(0, before.lastIndexOf(leadIn)).replace(/^[#*\s]+$/, ""));
      requests.push(...entries.map(({ text }) => text));
    }
  }
  if (requests.length === 0) return [];
  const asks = (text: string): boolean => !asksNothing(text, { hasThreads: true });
  const others = rest.map((raw) => raw.trim()).filter((text) => asks(text));
  return [...requests, others.join("\n\n")]
    .filter(asks)
    .map((text) => ({ title: titleOf(parseBlocks(text)), body: text.trim() }));
}
