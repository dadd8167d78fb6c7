// `npm start`: the sample PR on the stand-in, in a Neovim that sees nothing of the user's.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { startScene } from "./demo/scene.ts";
import { SAMPLE_FIRST_FILE } from "./github/sample.ts";
import { isolatedEnv } from "./isolation.ts";

const hasAgent = process.argv.includes("--agent");
const { github, pr, dir, env, close } = await startScene(process.env.FUDE_DEMO_LOGIN, { hasAgent });
const home = mkdtempSync(join(tmpdir(), "fude-demo-"));
const known = new Set([...pr.reviews, ...pr.threads.flatMap((thread) => thread.comments), ...pr.comments]);
const wasResolved = new Map(pr.threads.map((thread) => [thread, thread.isResolved]));

const isInInbox = process.argv.includes("--inbox");
const empty = join(home, "empty");
mkdirSync(empty);
const first = isInInbox
  ? ["--cmd", "let g:fude_demo_command = 'FudeReviewInbox'"]
  : hasAgent
    ? []
    : [SAMPLE_FIRST_FILE];
const editor = spawn(process.env.FUDE_TEST_NVIM, ["-u", resolve("scripts/demo.lua"), "-i", "NONE", ...first], {
  cwd: isInInbox ? empty : dir,
  env: isolatedEnv(home, env),
  stdio: "inherit",
});
await once(editor, "exit");

const news = [
  ...pr.threads.flatMap((thread) => {
    const place = `${thread.path}:${thread.startLine ? `${thread.startLine}-` : ""}${thread.line ?? thread.originalLine} ${thread.side}`;
    const added = thread.comments.filter((comment) => !known.has(comment));
    return [
      ...added.map(
        (comment) =>
          `${comment.state} ${comment === thread.comments[0] ? "comment" : "reply"} on ${place}: ${comment.body}`,
      ),
      ...(thread.isResolved === (wasResolved.get(thread) ?? false)
        ? []
        : [`${thread.isResolved ? "Resolved" : "Reopened"} ${place}`]),
    ];
  }),
  ...pr.comments.filter((comment) => !known.has(comment)).map((comment) => `PR comment: ${comment.body}`),
  ...pr.reviews.filter((review) => !known.has(review)).map((review) => `${review.state} review: ${review.body}`),
  ...[...github.repos.values()]
    .flatMap(({ pulls }) => pulls.filter(({ state }) => state === "MERGED"))
    .map((merged) => `Merged ${merged.repo.nameWithOwner}#${merged.number}`),
];
if (news.length > 0) console.log(`The stand-in for GitHub received:\n${news.map((line) => `  ${line}`).join("\n")}`);
await close();
rmSync(home, { recursive: true, force: true });
