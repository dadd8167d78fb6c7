// What `npm start` shows, for the demo itself and for the test that follows the guide.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { startGitHub } from "../github/index.ts";
import { addSecondRepository } from "../github/sample/second-repository.ts";
import { addStack } from "../github/sample/stack.ts";
import { createSample } from "../github/sample.ts";
import { isolatedEnv } from "../isolation.ts";
import { AGENT_SCRIPT, leaveAgentWork } from "./agent-work.ts";
import { answerReview } from "./author.ts";

/** The sample installs nothing, so it borrows our test runner. */
const VITEST = join(import.meta.dirname, "../../node_modules/vitest/vitest.mjs");

/** `env` signs `login` in, and tells `:DemoPush` in scripts/demo.lua where to reach the author. */
export async function startScene(login = "reviewer", { hasAgent = false } = {}) {
  const github = await startGitHub();
  const { repo, pr, dir } = createSample(github);
  execFileSync("git", ["config", "fude.test", `node "${VITEST}" run --reporter=tap {}`], {
    cwd: dir,
    env: isolatedEnv(dir),
  });
  addStack(repo);
  addSecondRepository(github);
  if (hasAgent) leaveAgentWork(dir);
  const firstHead = pr.head;
  const author = createServer((socket) => {
    socket.end(pr.head === firstHead ? answerReview(pr) : "The author has already pushed.");
  });
  await once(author.listen(0, "127.0.0.1"), "listening");
  const env = {
    ...github.env(login),
    FUDE_DEMO_AUTHOR: `127.0.0.1:${author.address().port}`,
    ...(hasAgent && { FUDE_DEMO_AGENT: AGENT_SCRIPT }),
  };
  const close = async () => {
    author.close();
    await github.close();
  };
  return { github, pr, dir, env, close };
}
