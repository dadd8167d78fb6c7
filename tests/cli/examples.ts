import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { startLocalReview } from "./local-review.ts";

/** The files that a help example may name. */
const FILES = {
  "rubric.md": "Is it polite?\n\n## Fields\n\n- polite (boolean): whether it is\n",
  "items.json": '["Thank you."]',
  "demo.mp4": "\0\0\0\x18ftypisom",
  "comment.md": "Is this rounding right?\n",
};

/**
 * Makes a help example runnable in a clone of the sample: `42` is its PR, `PRRT_id` an open thread, and `PRR_id` and
 * `PRRC_id` the viewer's pending review and a draft in it. `THREAD_ID` is a thread of a local review.
 * Add here whatever else a new example needs.
 */
export async function prepareExample(example: string, { pr, dir }): Promise<string[]> {
  const draft = () =>
    pr.addThread({ author: "reviewer", path: "README.md", body: "A draft.", pending: true }).comments[0];
  const local = example.startsWith("fude local") && (await startLocalReview(dir));
  const localThread = local && (await local.comment("README.md", 1, "Why this name?"));
  const names = {
    "thread-12": () => `thread-${pr.threads.find((thread) => !thread.isResolved).comments[0].databaseId}`,
    42: () => String(pr.number),
    PRRT_id: () => pr.threads.find((thread) => !thread.isResolved).id,
    PRR_id: () => draft().review.id,
    THREAD_ID: () => localThread,
    PRRC_id: () => draft().id,
  };
  const words = [...example.matchAll(/'([^']*)'|"([^"]*)"|(\S+)/g)].map((match) => match[1] ?? match[2] ?? match[3]);
  for (const word of words) if (word in FILES) writeFileSync(join(dir, word), FILES[word]);
  return words.slice(1).map((word) => names[word]?.() ?? word);
}
