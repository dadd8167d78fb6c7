import { Failure } from "../../base/failure.ts";
import { plainLine } from "../../base/plain-text.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import { type FeedbackItem, placeOf } from "../collect/item.ts";
import { type Decision, decisionOn, type Plan, SECTIONS, type Section } from "./decision.ts";

const VERSION = 1;
/** No heading or yes-or-no value is longer. */
const LONGEST_KEYWORD = 200;
const QUOTED_LINES = 40;
const FIELDS = ["Fix", "Files", "Done", "Reply", "Resolve", "Note"] as const;
type PlanField = (typeof FIELDS)[number];

const GUIDE = `> Move an item, with its lines, under another heading to change what happens to it. Indent a field's further lines.
> Reply is posted; Fix (your instruction to the agent) and Note are not. Lines that start with ">" are only for reading.
> Once an item is fixed, write "Done: yes". If the fix is not only on its lines, name the Files (a.ts, or a.ts:10-12).
> Threads are resolved, except under Decline (unless "Resolve: yes"), For a person and Leave alone.
> Nothing happens until you run \`fude feedback fix\` or \`fude feedback finish\`.`;

export function renderPlan(pr: PullRequest, items: FeedbackItem[], plan: Plan): string {
  const sections = Object.entries(SECTIONS).flatMap(([section, heading]) => {
    const members = items.filter((item) => decisionOn(plan, item).section === section);
    return [`## ${heading}`, ...members.map((item) => renderItem(item, decisionOn(plan, item)))];
  });
  const header = `<!-- fude feedback plan, version ${VERSION} -->\n# Feedback on #${pr.number}: ${plainLine(pr.title)}`;
  return `${[header, GUIDE, ...sections].join("\n\n")}\n`;
}

/** What is known about an item, in one line. */
export function factsOf(item: FeedbackItem): string {
  return plainLine(
    [
      placeOf(item),
      item.severity,
      item.category !== "other" && item.category,
      `raised by ${item.authors.join(", ")}`,
      item.status !== "new" && item.status.replace("-", " a "),
      item.carried_over && "from an earlier round, code unchanged",
      item.cluster && `cluster: ${item.cluster}`,
      ...item.hints.map(({ text }) => text),
    ]
      .filter(Boolean)
      .join(" · "),
  );
}

function renderItem(item: FeedbackItem, { section, fix, files, done, reply, resolve, note }: Decision): string {
  const body = item.body.split("\n");
  const cut = body.length > QUOTED_LINES ? [`… the rest is at ${item.url}`] : [];
  const quoted = [factsOf(item), "", ...body.slice(0, QUOTED_LINES), ...cut].map((line) => `> ${line}`.trimEnd());
  const whenFixing = section === "fix" ? "" : undefined;
  const values: Record<PlanField, string | undefined> = {
    Fix: fix ?? whenFixing,
    Files: files ? formatFiles(files) : whenFixing,
    Done: done ?? whenFixing,
    Reply: reply ?? "",
    Resolve: resolve === undefined ? "" : resolve ? "yes" : "no",
    Note: note,
  };
  const fields = FIELDS.flatMap((name) => {
    const value = values[name];
    if (value === undefined) return [];
    // Text that opens with a fence or an indent starts on a line of its own, where it reads back as it is.
    const lead = /^(\s|```|~~~)/.test(value) ? "\n" : " ";
    return `- ${name}:${`${lead}${value}`.replace(/\n(?=.)/g, "\n  ")}`.trimEnd();
  });
  return [`### [${item.id}] ${item.title}`.trimEnd(), "", ...quoted, "", ...fields].join("\n");
}

const plainWords = (text: string): string =>
  text
    .slice(0, LONGEST_KEYWORD)
    .replace(/[*_`]|\(\d+\)\s*$|(?<![#:\s])[#:\s]+$/g, "")
    .replace(/\s+/g, " ")
    .trim()
    .toLowerCase();

const FIELD = new RegExp(`^(?:[-*+]\\s+)?[*_]*(${FIELDS.join("|")})(?:[*_]*\\s*:|:[*_]+)(.*)$`, "is");
const FIELD_IN_BOLD = /^((?:[-*+]\s+)?)(\*\*|__)(\w+):\2/;

/** Parses a plan that a person may have edited. Every error names the file (`name`) and, where it can, the line. */
export function parsePlan(text: string, name: string, ids: ReadonlySet<string>): Plan {
  const version = /^[^\S\n]{0,40}<!--\s*fude feedback plan, version (\d+)\s*-->/im.exec(text)?.[1];
  if (Number(version) > VERSION) throw new Failure("usage", `${name} is from a newer fude.nvim; update to use it.`);
  if (!text.trim()) throw new Failure("usage", `${name} is empty; run \`fude feedback plan --fresh\`.`);
  const plan: Plan = new Map();
  const firstLines = new Map<string, number>();
  let section: Section | undefined;
  let item: { decision: Decision; seen: Set<PlanField> } | undefined;
  let field: { name: PlanField; at: number; lines: string[] } | undefined;
  let commentAt: number | undefined;
  const fault = (at: number, problem: string) => new Failure("usage", `${name}, line ${at}: ${problem}.`);
  const closeField = (): void => {
    const problem = item && field && setField(item.decision, field.name, joined(field.lines));
    if (problem) throw fault(field?.at ?? 0, problem);
    field = undefined;
  };

  for (const [index, raw] of text.split("\n").entries()) {
    const [at, line] = [index + 1, raw.trim()];
    if (commentAt === undefined && field && (!line || /^(\s\s|\t)/.test(raw))) {
      // Indented by an editor, a field would otherwise be posted as part of the reply above it.
      if (
        /^[-*+]\s/.test(line) &&
        /^\W+(Reply|Resolve|Done|Files|Note):/.test(line) &&
        field.name !== "Note" &&
        field.name !== "Fix"
      )
        throw fault(at, `this looks like a field but is indented as part of ${field.name}; unindent or reword it`);
      field.lines.push(raw);
      continue;
    }
    if (field && line.startsWith(">"))
      throw fault(at, `a quote after ${field.name} would be ignored; indent it to make it a part`);
    closeField();
    if (commentAt !== undefined || line.startsWith("<!--")) {
      if (/-->\s*\S/.test(line)) throw fault(at, "there is text after the comment; give it a line of its own");
      commentAt = line.includes("-->") ? undefined : (commentAt ?? at);
      continue;
    }
    if (!line || line.startsWith(">") || /^([-*_])(\s*\1){2,}$/.test(line)) continue;

    const heading = /^(#+)(?!#)\s*(?!\s)(.*)$/s.exec(line);
    const id = heading && /^[*_`\\]*\[([\w-]+)\\?\]/.exec(heading[2] ?? "")?.[1]?.toLowerCase();
    if (id) {
      if (!ids.has(id)) throw fault(at, `there is no item ${id}; restore its id or run \`fude feedback plan --fresh\``);
      if (plan.has(id)) throw fault(at, `${id} is also on line ${firstLines.get(id)}; keep one`);
      if (!section) throw fault(at, `${id} is under no section; move it below one, such as "## Fix"`);
      item = { decision: { section }, seen: new Set() };
      plan.set(id, item.decision);
      firstLines.set(id, at);
    } else if (heading) {
      const named = (Object.keys(SECTIONS) as Section[]).find(
        (key) => SECTIONS[key].toLowerCase() === plainWords(heading[2] ?? ""),
      );
      if (!named && (section || heading[1] !== "#")) {
        throw fault(
          at,
          `this heading is neither an item ("### [id] title") nor one of ${Object.values(SECTIONS).join(", ")}`,
        );
      }
      [section, item] = [named, undefined];
    } else {
      const [, label = "", value = ""] = FIELD.exec(line.replace(FIELD_IN_BOLD, "$1$3:")) ?? [];
      const known = FIELDS.find((one) => one.toLowerCase() === label.toLowerCase());
      if (!known) {
        throw fault(
          at,
          `cannot understand "${plainLine(line).slice(0, 40)}"; indent it to continue a field, or start it with one of ${FIELDS.map((one) => `"- ${one}:"`).join(" ")}`,
        );
      }
      if (!item) throw fault(at, `${known} belongs to no item; move it with its "### [id]" heading`);
      if (item.seen.has(known)) throw fault(at, `this item has ${known} twice; keep one`);
      item.seen.add(known);
      field = { name: known, at, lines: [value] };
    }
  }
  closeField();
  if (commentAt !== undefined) throw fault(commentAt, "this comment never ends; close it with -->");
  if (!section) throw new Failure("usage", `${name} has no sections; run \`fude feedback plan --fresh\`.`);
  return plan;
}

function joined([first = "", ...rest]: string[]): string {
  const lines = [first.trim(), ...rest.map((line) => line.replace(/^(\t|\s{1,2})/, ""))];
  return lines
    .join("\n")
    .replace(/^\s*\n/, "")
    .trimEnd();
}

/** Returns what is wrong with the value, if anything. */
function setField(decision: Decision, name: PlanField, value: string): string | undefined {
  if (!value) return undefined;
  const word = plainWords(value).replace(/\.$/, "");
  const flag = /^(yes|y|true|x)$/.test(word) || (/^(no|n|false)$/.test(word) ? false : undefined);
  if (name === "Resolve") {
    if (flag === undefined) return "Resolve is yes, no or empty";
    if (flag && decision.section === "escalate")
      return `what is for a person stays open; clear Resolve or move the item`;
    decision.resolve = flag;
  } else if (name === "Done") {
    if (word === "differently") decision.done = word;
    else if (flag === undefined) return "Done is yes, differently, no or empty";
    else if (flag) decision.done = "yes";
  } else if (name === "Files") {
    try {
      decision.files = parseFiles(value);
    } catch {
      return "a quoted name in Files is not a JSON string";
    }
  } else decision[({ Fix: "fix", Reply: "reply", Note: "note" } as const)[name]] = value;
  return undefined;
}

/** Names between commas or line ends. One that holds either is a JSON string. */
export function parseFiles(text: string): string[] {
  return (text.match(/\s{0,40}"(?:[^"\\]|\\.){0,4096}"|[^,\n]+/g) ?? [])
    .map((name) => name.trim())
    .map((name) =>
      name.startsWith('"') ? String(JSON.parse(name)) : name.replace(/^[-*] |`/g, "").replace(/^\.\//, ""),
    )
    .filter(Boolean);
}

export function formatFiles(files: string[]): string {
  return files.map((path) => (/^[\s*-]|\s$|[,"`\p{Cc}]/u.test(path) ? JSON.stringify(path) : path)).join(", ");
}
