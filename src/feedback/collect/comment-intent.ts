import { type Block, parseBlocks } from "../../base/markdown-blocks.ts";
import type { FeedbackItem } from "./item.ts";

// Guesses a comment's intent from its English words. When unsure, each test leaves the comment open.

const LONGEST_PLEASANTRY = 300;

/** The writer's own sentences: no code, quotes or addresses. */
function proseOf(body: string): string {
  const within = (blocks: Block[]): string[] =>
    blocks.flatMap((block) => {
      if (block.kind === "details") return within(block.children);
      return ["text", "heading", "list"].includes(block.kind) ? block.raw : [];
    });
  return within(parseBlocks(body))
    .join("\n")
    .replace(/`[^`\n]*`|https?:\/\/\S+/g, " ");
}

const QUESTION_OPENING =
  /^(?:why|how(?! about)|what(?! about)|when (?:is|does)|any (?:reason|idea)|wdyt|question|curious|i(?:'m| am)? (?:wonder|curious|not sure)|not sure|(?:is|are|was|do|does|did|will)(?:n't)? (?:it|this|that|these|those|there|the|we|you|they)\b)/;
const REQUEST =
  /\b(?:please|(?:can|could|would|should|shall)(?:n't)? (?:you|we|it|this)|(?:how|what) about|instead|maybe)\b/;

/** Whether a comment wants an explanation and no change. "Could you rename it?" is a request. */
export function onlyAsks(body: string): boolean {
  const prose = proseOf(body).toLowerCase().replaceAll("’", "'");
  const isQuestion = (sentence: string): boolean =>
    QUESTION_OPENING.test(sentence.replace(/^[^a-z]+/, "")) || (/[?？¿؟]/.test(sentence) && !REQUEST.test(sentence));
  const sentences = prose.split(/(?<=[.!:;,?？])\s+|\n{2,}/).filter((sentence) => /\p{L}/u.test(sentence));
  return sentences.some(isQuestion) && !sentences.some((sentence) => !isQuestion(sentence) && REQUEST.test(sentence));
}

const anyOf = (...phrases: string[]): RegExp => new RegExp(`^(?:${phrases.join("|")})$`);

const FILLER =
  /@[\w-]+|:[\w+-]+:|[*_\p{Extended_Pictographic}\p{Emoji_Modifier}]|\uFE0F|\b(?:overall|really|very|so|much|just|only|now|again|otherwise|pretty|mostly|generally|a lot|to me|from me|all|though)\b/gu;
const THANKS = anyOf(
  String.raw`(?:many )?(?:thanks|thank you|thx|ty|cheers)(?: for (?:this|that|(?:the|this|your)(?: \w+){1,2}|\w+ing(?: \w+){0,2}))?`,
  "(?:that )?makes sense|got it|understood|fair enough",
);
const GOOD = "(?:good|great|fine|right|ok|okay|nice|solid|better|reasonable|awesome|excellent|perfect|cool|neat)";
const PRAISE = anyOf(
  String.raw`lgtm|sgtm|ack|\+1|ship ?it|approved?|approving|well done|love (?:it|this)|good to (?:go|merge)`,
  `${GOOD}(?: (?:work|job|catch|change|pr|stuff|one|cleanup|start|progress|thanks))?`,
  String.raw`(?:(?:this|it|that|everything|the \w+) )?(?:looks?|looking|sounds?|seems?|is) ${GOOD}`,
  "(?:(?:we're|we are|it's|this is) )?(?:(?:nearly|almost|getting) (?:there|done|ready)|(?:getting )?closer?)",
  "no (?:further |more |other )?(?:comments|concerns|objections|issues)(?: found)?",
);
const SOME_COMMENTS =
  "(?:i )?(?:left |have |added )?(?:a few|a couple(?: of)?|some|one|two|three|several|a|minor|small)(?: (?:minor|small|more|last|inline)){0,2} (?:comments?|questions?|nits?|things?|suggestions?|notes?|remarks?)";
const POINTER = anyOf(
  `${SOME_COMMENTS}(?: (?:inline|below|left)| (?:about|on)(?: \\w+){1,3})?`,
  "(?:please )?see (?:my |the )?(?:inline(?: comments?)?|below|comments?(?: inline| below)?)|comments? (?:inline|below)",
  String.raw`(?:\w+ ){1,3}needs? another look`,
);

function clausesOf(body: string): string[] | undefined {
  if (body.length > LONGEST_PLEASANTRY) return undefined;
  return body
    .toLowerCase()
    .replaceAll("’", "'")
    .replace(FILLER, " ")
    .split(/[.,;:!\n—–]| - |\b(?:and|but)\b/)
    .map((clause) => clause.trim().replace(/\s+/g, " "))
    .filter(Boolean);
}

/** Whether a comment is only thanks or praise. A review that has threads may also just point at them. */
export function asksNothing(body: string, { hasThreads = false } = {}): boolean {
  const isIdle = (clause: string): boolean =>
    THANKS.test(clause) || PRAISE.test(clause) || (hasThreads && POINTER.test(clause));
  return clausesOf(body)?.every(isIdle) ?? false;
}

/** "OK, thanks!" accepts an answer. A bare "OK" may be the go-ahead for a change. */
export function acceptsAnswer(body: string): boolean {
  return asksNothing(body) && (clausesOf(body) ?? []).some((clause) => THANKS.test(clause));
}

const COMMON_WORDS = new Set(
  "a an and are as at be by can consider could for from here if in is it its may not of on or please should so that the there this to use we when which will with would you".split(
    " ",
  ),
);
const STEM_LETTERS = 5;

type CommentText = Pick<FeedbackItem, "body" | "category">;

/** A cache, because each comment is compared with many others. */
const knownStems = new WeakMap<CommentText, Set<string>>();

function stemsOf(comment: CommentText): Set<string> {
  const known = knownStems.get(comment);
  if (known) return known;
  const words =
    proseOf(comment.body)
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  const stems = new Set(
    words.filter((word) => !COMMON_WORDS.has(word)).map((word) => word.replace(/s$/, "").slice(0, STEM_LETTERS)),
  );
  knownStems.set(comment, stems);
  return stems;
}

/** Whether two comments have the same category, and most of the shorter one's words are in the other. */
export function makeSamePoint(one: CommentText, other: CommentText): boolean {
  if (one.body === other.body) return true;
  if (one.category !== other.category) return false;
  const [ones, others] = [stemsOf(one), stemsOf(other)];
  const shared = [...ones].filter((stem) => others.has(stem)).length;
  return shared >= 2 && shared >= Math.min(ones.size, others.size) * (shared === 2 ? 1 : 0.6);
}
