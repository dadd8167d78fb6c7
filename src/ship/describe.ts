import * as z from "zod/mini";
import { askAgent } from "../agent/ask.ts";
import { fenced } from "../agent/fenced.ts";
import type { Agent } from "../agent/resolve.ts";
import type { Description, Template } from "../github/proposal.ts";
import { Failure } from "../review/failure.ts";
import { diffText, isGenerated, numberedDiff } from "../session/diff-text.ts";
import { bodyFromCommits } from "./body.ts";
import type { Change } from "./change.ts";
import INSTRUCTIONS from "./describe.md";
import { type Depth, type Outline, outline } from "./outline.ts";
import { tidyBody, withoutEvidence } from "./tidy.ts";
import { fitTitle, TITLE_LIMIT, titleFor } from "./title.ts";

export interface DescribeOptions {
  agent?: Agent;
  /** What the user wants stressed. */
  focus?: string;
  template?: Template;
  footer?: string;
  signal?: AbortSignal;
}

const DIFF_CHARACTERS = 150_000;
const DIFF_FILES = 300;
const LENGTHS: Record<Depth, string> = {
  sentence: "The change is small: write a sentence or two.",
  paragraph: "The change is of medium size: write a short paragraph.",
  sections: "The change is large: write a summary and a few sections, well under 150 lines in all.",
};

/** The template named, else the repository's default or only one. */
export function chooseTemplate(templates: Template[], name?: string): Template | undefined {
  const called = (wanted: string): Template | undefined =>
    templates.find((one) => one.name.toLowerCase().replace(/\.md$/, "") === wanted.toLowerCase().replace(/\.md$/, ""));
  if (!name) return templates.length === 1 ? templates[0] : called("pull_request_template");
  if (called(name)) return called(name);
  const known = templates.map((one) => one.name).join(", ");
  throw new Failure(
    "usage",
    `There is no template ${name}; ${known ? `use one of ${known}` : "the repository has none"}.`,
  );
}

/** A title and a body for a change. Nothing is written anywhere. */
export async function describe(change: Change, options: DescribeOptions = {}): Promise<Description> {
  const { changes, recentTitles, branch } = change;
  const points = outline(changes, change.sizes, options.focus ?? "");
  if (!points) throw new Failure("refused", `${branch} has no commits beyond ${change.base}; commit something first.`);
  const isBreaking = [points.lead, ...points.others].some((point) => point.isBreaking);
  const paths = changes.files.map(({ path }) => path);
  const { title, body } = options.agent
    ? await askForDescription(options.agent, change, points, options)
    : {
        title: titleFor({ ...points.lead, isBreaking }, { paths, branch, recentTitles }),
        body: bodyFromCommits(points, options.template?.body),
      };
  return {
    title: fitTitle(
      isBreaking ? title.replace(/^((?:feat|fix|perf|refactor|build|chore)(?:\([^)]*\))?):/, "$1!:") : title,
    ),
    body: tidyBody(body, {
      commits: changes.commits,
      previous: change.pr?.body,
      footer: options.footer ?? change.footer,
    }),
  };
}

async function askForDescription(
  agent: Agent,
  change: Change,
  { lead, others, depth, references }: Outline,
  { focus, template, signal }: DescribeOptions,
): Promise<Description> {
  const counted = new Set([lead, ...others].map(({ sha }) => sha));
  const messages = change.changes.commits
    .filter(({ sha }) => counted.has(sha))
    .map((one) => `${one.subject}\n\n${one.body}`.trim());
  const data = {
    "Recent titles": change.recentTitles.slice(0, 15).join("\n"),
    Template: template?.body,
    "Current description": change.pr && `${change.pr.title}\n\n${withoutEvidence(change.pr.body)}`,
    "Commit messages": messages.join("\n\n---\n\n").slice(0, DIFF_CHARACTERS / 3),
    References: references.join("\n"),
    Diff: await boundedDiff(change),
  };
  const prompt = [
    INSTRUCTIONS,
    LENGTHS[depth],
    ...(focus ? [`The author asks you to stress this: ${focus}`] : []),
    ...Object.entries(data).flatMap(([label, text]) => (text ? fenced(label, text) : [])),
  ].join("\n\n");
  const text = z.string().check(z.trim(), z.minLength(1));
  return askAgent(agent, {
    prompt,
    schema: z.object({ title: text, body: text }),
    askFor: z.object({ title: z.string().check(z.maxLength(TITLE_LIMIT)), body: z.string() }),
    access: "read-only",
    signal,
  });
}

/** Smallest files first, so that one huge file does not crowd out the rest. Those left out are still named. */
async function boundedDiff({ contents, changes }: Change): Promise<string> {
  const bySize = changes.files.toSorted(
    (one, other) => one.additions + one.deletions - other.additions - other.deletions,
  );
  let room = DIFF_CHARACTERS;
  const shown: string[] = [];
  for (const [index, file] of bySize.entries()) {
    const isWanted = room > 0 && index < DIFF_FILES && !isGenerated(file.path);
    const text = isWanted ? diffText(file, await numberedDiff(contents, changes, file, 3)) : "";
    room -= text.length;
    shown.push(text && room > 0 ? text : `${diffText(file, [])} +${file.additions} -${file.deletions}, not shown`);
  }
  return shown.join("\n").slice(0, DIFF_CHARACTERS * 1.5);
}
