import { opensFence } from "../base/fences.ts";
import { isComment, joinBlocks, type MarkdownBlock, sectionsOf } from "./markdown.ts";
import type { Outline, OutlinePoint } from "./outline.ts";
import { capitalized } from "./parse-commit.ts";
import { imperative } from "./title.ts";

/** The parts of a description, each with our heading and a pattern for the template headings that ask for it. */
const PARTS = {
  breaking: { heading: "Breaking changes", asked: /breaking|migrat/i },
  testing: { heading: "Tests", asked: /\btest|verif|\bqa\b|テスト|確認/i },
  references: { heading: undefined, asked: /issue|ticket|related|references|関連/i },
  summary: { heading: "Summary", asked: /summary|descri|overview|what|about|purpose|why|motivation|概要|目的/i },
  details: { heading: "Other changes", asked: /^(?!.*(type|kind)).*(changes|details)|変更/i },
};
type BodyPart = keyof typeof PARTS;
const ORDER: BodyPart[] = ["summary", "details", "breaking", "testing", "references"];
const PARAGRAPHS = { sentence: 1, paragraph: 2, sections: Number.POSITIVE_INFINITY };
const SENTENCES_A_PARAGRAPH = 6;
// A description shorter than this many characters gets no headings.
const WORTH_HEADINGS = 500;

function sentence({ type, scope, text }: OutlinePoint): string {
  const words = imperative(text);
  // "fix: crash on start" has its verb in the type.
  const isBare = type === "fix" && /^(\S+ ){0,2}(crash|error|bug|leak|race|typo|regression|issue)s?\b/i.test(words);
  const whole =
    isBare && !/^(avoid|prevent|handle|fix|correct|show|throw|report)/i.test(words) ? `fix ${words}` : words;
  const placed = scope && !whole.toLowerCase().includes(scope.toLowerCase()) ? `${whole} (${scope})` : whole;
  return capitalized(placed).replace(/(?<![.!?。])$/, ".");
}

/** The first paragraphs, each with the list or code that follows it. */
function opening(blocks: string[], paragraphs: number): string[] {
  let seen = 0;
  return blocks.filter((block) => {
    if (!/^(\s|[-*+] |\d+[.)] |>|\|)/.test(block) && !opensFence(block)) seen++;
    return seen <= paragraphs;
  });
}

/** Turns points into paragraphs. A subject starts its commit's explanation; subjects with none share a paragraph. */
function prose(points: OutlinePoint[], paragraphs: number): string[] {
  const told: string[] = [];
  const bare: string[][] = [];
  for (const point of points) {
    const [first, ...rest] = opening(point.blocks, paragraphs);
    if (first)
      told.push(
        ...(/^[\p{L}`"'](?!``)/u.test(first) ? [`${sentence(point)} ${capitalized(first)}`] : [sentence(point), first]),
        ...rest,
      );
    else if ((bare.at(-1)?.length ?? SENTENCES_A_PARAGRAPH) < SENTENCES_A_PARAGRAPH) bare.at(-1)?.push(sentence(point));
    else bare.push([sentence(point)]);
  }
  return [...told, ...bare.map((group) => group.join(" "))];
}

function partsOf({ lead, others, depth, references }: Outline, asksForTests: boolean): Record<BodyPart, string[]> {
  const isTest = ({ kind }: OutlinePoint): boolean => kind !== lead.kind && kind === "test";
  const tests = others.filter(({ kind }) => kind === "test" && (asksForTests || depth === "sections"));
  const rest = others.filter((point) => !tests.includes(point) && (point.isBreaking || !isTest(point)));
  // The title already gives the subject, so it is left out if the explanation makes sense without it.
  const told = opening(lead.blocks, PARAGRAPHS[depth]);
  const standsAlone =
    /^[A-Z]\S* .{40}/.test(told[0] ?? "") &&
    !/^(It|This(?! (commit|change|patch|PR))|See|As|Also|And|But|Otherwise|Instead)\b/.test(told[0] ?? "");
  const isOneParagraph =
    told.length === 0 && rest.length < SENTENCES_A_PARAGRAPH && rest.every(({ blocks }) => blocks.length === 0);
  const summary = standsAlone
    ? told
    : prose([{ ...lead, scope: undefined }, ...(isOneParagraph ? rest : [])], PARAGRAPHS[depth]);
  const details = isOneParagraph ? [] : prose(rest, 1);
  const said = [...summary, ...details].join("\n").toLowerCase();
  return {
    summary,
    details,
    breaking: [lead, ...others].flatMap((point) =>
      point.isBreaking ? capitalized(point.breaks ?? sentence(point)) : [],
    ),
    testing: prose(tests, 1),
    references: [[...references.values()].filter((line) => !said.includes(line.toLowerCase())).join("\n")].filter(
      Boolean,
    ),
  };
}

const isChecklist = ({ type, raw }: MarkdownBlock): boolean =>
  type === "list" && /^[ \t]*([-*+]|\d+[.)]) +\[[ xX]\]/m.test(raw);

/** A body made of the commits' own words. Of a template it keeps the headings that it can fill, and the checklists. */
export function bodyFromCommits(outline: Outline, template = ""): string {
  const sections = sectionsOf(template);
  const templateSections = new Map<BodyPart, (typeof sections)[number]>();
  for (const section of sections) {
    const asked = (Object.keys(PARTS) as BodyPart[]).filter((part) => PARTS[part].asked.test(section.title ?? ""));
    const part = asked.find((one) => !templateSections.has(one));
    if (part && !/type of|kind of|checklist/i.test(section.title ?? "")) templateSections.set(part, section);
  }
  const parts = partsOf(outline, templateSections.has("testing"));
  const hasHeadings =
    outline.depth === "sections" &&
    Object.values(parts).join("").length > WORTH_HEADINGS &&
    ORDER.some((part) => part !== "summary" && PARTS[part].heading && parts[part].length > 0);
  const level = "#".repeat(templateSections.get("summary")?.blocks[0]?.depth ?? 2);
  const unplaced = ORDER.filter((part) => !templateSections.has(part) && parts[part].length > 0).flatMap((part) => {
    const { heading } = PARTS[part];
    if (part === "breaking" && !hasHeadings) return parts[part].map((text) => `**Breaking:** ${text}`);
    return [hasHeadings && heading ? `${level} ${heading}` : "", ...parts[part]];
  });
  return joinBlocks(
    sections.flatMap((section) => {
      const own = ORDER.filter((part) => templateSections.get(part) === section).flatMap((part) => parts[part]);
      const [heading] = section.title === undefined ? [] : section.blocks;
      const hasChecklist = section.blocks.some(isChecklist);
      const kept = hasChecklist ? section.blocks.filter((block) => block !== heading && !isComment(block)) : [];
      return [
        heading,
        ...own,
        ...(section === (templateSections.get("summary") ?? sections[0]) ? unplaced : []),
        ...kept,
      ];
    }),
  );
}
